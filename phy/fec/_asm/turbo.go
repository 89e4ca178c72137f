package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat constants of package fec.
const (
	rowBytes       = 64
	softLimit      = 500
	extrinsicLimit = 1500
	extrinsicGain  = 3 << 13
)

// trellis emits the recursions of the constituent code. They need all sixteen
// registers of AVX2, so it allocates them itself.
type trellis struct {
	isa
	free  []reg.VecPhysical
	home  [8]reg.VecPhysical // where the metrics are between steps
	state Mem

	u, p, sum reg.VecPhysical // the input, the parity, and both
}

func (set isa) newTrellis() *trellis {
	t := &trellis{isa: set, state: pointer("state")}
	t.free = []reg.VecPhysical{
		reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7,
		reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15,
	}
	if set == avx512 {
		for i, y := range t.free {
			t.free[i] = y.AsZ().(reg.VecPhysical)
		}
	}
	for s := range t.home {
		t.home[s] = t.take()
		t.move(t.state.Offset(s*rowBytes), t.home[s])
	}
	t.u, t.p, t.sum = t.take(), t.take(), t.take()
	return t
}

func (t *trellis) take() reg.VecPhysical {
	r := t.free[0]
	t.free = t.free[1:]
	return r
}

func (t *trellis) release(r reg.VecPhysical) { t.free = append(t.free, r) }

// run emits the loop over the rows. step turns the metrics at home into the next ones.
func (t *trellis) run(direction int, step func() [8]reg.VecPhysical) {
	input, parity, n := pointer("input"), pointer("parity"), integer("n")
	Label("step")
	t.move(input, t.u)
	t.move(parity, t.p)
	VPADDW(t.u, t.p, t.sum)
	t.goHome(step())
	advance(input, direction*rowBytes)
	advance(parity, direction*rowBytes)
	DECQ(n)
	TESTQ(U32(3), n)
	JNZ(LabelRef("step"))

	Comment("Normalise every fourth step, and after the last.")
	for s := 7; s >= 0; s-- {
		VPSUBW(t.home[0], t.home[s], t.home[s])
	}
	TESTQ(n, n)
	JNZ(LabelRef("step"))
	for s, r := range t.home {
		t.move(r, t.state.Offset(s*rowBytes))
	}
	finish()
}

// goHome moves the metrics back to their registers, breaking cycles through u.
func (t *trellis) goHome(at [8]reg.VecPhysical) {
	for at != t.home {
		before := at
		for s, home := range t.home {
			if !slices.Contains(at[:], home) {
				t.move(at[s], home)
				at[s] = home
			}
		}
		for s := 0; at == before; s++ {
			if at[s] != t.home[s] {
				t.move(at[s], t.u)
				at[s] = t.u
			}
		}
	}
}

// butterfly j joins states j and j+4 to 2j and 2j+1, in either direction, and
// consumes a and b. visit sees each branch, as the side it leads to, its input
// bit, and the metric that includes it.
func (t *trellis) butterfly(j int, a, b reg.VecPhysical, visit func(side, bit int, metric reg.VecPhysical)) (first, second reg.VecPhysical) {
	branches := [4]reg.VecPhysical{t.sum, t.u, t.p, nil}
	straight, cross, bit := branches[j], branches[3-j], j>>1
	if straight == nil {
		first, second = t.take(), t.take()
		VPADDW(cross, b, first)
		VPADDW(cross, a, second)
		visit(0, bit, a)
		visit(0, 1-bit, first)
		visit(1, bit, b)
		visit(1, 1-bit, second)
		VPMAXSW(a, first, a)
		VPMAXSW(b, second, b)
		t.release(first)
		t.release(second)
		return a, b
	}
	first, other := t.take(), t.take()
	VPADDW(straight, a, first)
	VPADDW(straight, b, other)
	if cross != nil {
		VPADDW(cross, a, a)
		VPADDW(cross, b, b)
	}
	visit(0, bit, first)
	visit(0, 1-bit, b)
	visit(1, bit, other)
	visit(1, 1-bit, a)
	VPMAXSW(first, b, b)
	VPMAXSW(other, a, a)
	t.release(first)
	t.release(other)
	return b, a
}

func ignore(int, int, reg.VecPhysical) {}

func (set isa) forward() {
	set.function("forward", "state, alpha, input, parity *int16, n int")
	t, alpha := set.newTrellis(), pointer("alpha")
	t.run(1, func() (next [8]reg.VecPhysical) {
		for s, r := range t.home {
			t.move(r, alpha.Offset(s*set.bytes))
		}
		advance(alpha, 8*set.bytes)
		for j := range 4 {
			next[2*j], next[2*j+1] = t.butterfly(j, t.home[j], t.home[j+4], ignore)
		}
		return next
	})
}

// skip is forward without the record.
func (set isa) skip() {
	set.function("skip", "state, input, parity *int16, n int")
	t := set.newTrellis()
	t.run(1, func() (next [8]reg.VecPhysical) {
		for j := range 4 {
			next[2*j], next[2*j+1] = t.butterfly(j, t.home[j], t.home[j+4], ignore)
		}
		return next
	})
}

func (set isa) backward() {
	set.function("backward", "state, input, parity *int16, n int")
	t := set.newTrellis()
	t.run(-1, func() (next [8]reg.VecPhysical) {
		for j := range 4 {
			next[j], next[j+4] = t.butterfly(j, t.home[2*j], t.home[2*j+1], ignore)
		}
		return next
	})
}

func (set isa) extrinsic() {
	gain, high, low := words(extrinsicGain), words(extrinsicLimit), words(-extrinsicLimit)
	set.function("extrinsic", "state, out, alpha, input, parity *int16, n int")
	t, out, alpha := set.newTrellis(), pointer("out"), pointer("alpha")
	t.run(-1, func() (next [8]reg.VecPhysical) {
		var best [2]reg.VecPhysical
		for j := range 4 {
			next[j], next[j+4] = t.butterfly(j, t.home[2*j], t.home[2*j+1], func(side, bit int, metric reg.VecPhysical) {
				path := t.take()
				VPADDW(alpha.Offset((j+4*side)*set.bytes), metric, path)
				if best[bit] == nil {
					best[bit] = path
					return
				}
				VPMAXSW(path, best[bit], best[bit])
				t.release(path)
			})
		}
		x := best[0]
		VPSUBW(best[1], x, x)
		VPSUBW(t.u, x, x)
		VPMULHRSW(gain, x, x)
		VPMINSW(high, x, x)
		VPMAXSW(low, x, x)
		t.move(x, out)
		advance(out, -rowBytes)
		advance(alpha, -8*set.bytes)
		return next
	})
}

// sourceRow reads the next row number from order, and addresses that row of src.
func sourceRow(src, order Mem, shift uint8) Mem {
	i := GP64()
	MOVBQZX(order, i)
	INCQ(order.Base)
	SHLQ(U8(shift), i)
	return src.Idx(i, 1)
}

func permuteRowsAVX512() {
	avx512.function("permuteRows", "dst, src *int16, rows, lanes *uint8, n int")
	dst, src, rows, lanes := pointer("dst"), pointer("src"), pointer("rows"), pointer("lanes")
	repeat(integer("n"), func() {
		x := ZMM()
		VPMOVZXBW(lanes, x)
		VPERMW(sourceRow(src, rows, 6), x, x)
		VMOVDQU64(x, dst)
		advance(lanes, 32)
		advance(dst, rowBytes)
	})
	finish()
}

// permuteRowsAVX2 fills half of each row: it shuffles each quarter of the source
// row, and chooses among the four by the top two bits of the lane number.
func permuteRowsAVX2() {
	double, odd := words(0x0202), words(0x0100)
	avx2.function("permuteRows", "dst, src *int16, rows, lanes *uint8, n int")
	dst, src, rows, lanes := pointer("dst"), pointer("src"), pointer("rows"), pointer("lanes")
	repeat(integer("n"), func() {
		control, choice := YMM(), YMM()
		VPMOVZXBW(lanes, control)
		VPMULLW(double, control, control)
		VPADDW(odd, control, control)
		row := sourceRow(src, rows, 6)
		var q [4]reg.VecVirtual
		for i := range q {
			q[i] = YMM()
			VBROADCASTI128(row.Offset(16*i), q[i])
			VPSHUFB(control, q[i], q[i])
		}
		VPSLLW(U8(3), control, choice)
		VPBLENDVB(choice, q[1], q[0], q[0])
		VPBLENDVB(choice, q[3], q[2], q[2])
		VPSLLW(U8(2), control, choice)
		VPBLENDVB(choice, q[2], q[0], q[0])
		VMOVDQU(q[0], dst)
		advance(lanes, 32)
		advance(dst, rowBytes)
	})
	finish()
}

// signBits returns a bit for each of 32 words: whether it is negative.
func signBits(low, high reg.VecVirtual) reg.GPVirtual {
	x, mask := YMM(), GP32()
	VPACKSSWB(high, low, x)
	VPERMQ(U8(0b11011000), x, x)
	VPMOVMSKB(x, mask)
	return mask
}

func decideAVX2() {
	minusOne := words(-1)
	avx2.function("decide", "dst *uint8, a, b *int16, n int")
	dst, a, b := pointer("dst"), pointer("a"), pointer("b")
	bias := avx2.load(minusOne)
	repeat(integer("n"), func() {
		halves := [2]reg.VecVirtual{YMM(), YMM()}
		for i, x := range halves {
			VPADDW(a.Offset(32*i), bias, x)
			VPADDW(b.Offset(32*i), x, x)
		}
		MOVL(signBits(halves[0], halves[1]), dst)
		advance(dst, 4)
		advance(a, rowBytes)
		advance(b, rowBytes)
	})
	finish()
}

func decideAVX512() {
	zeros := words(0)
	avx512.function("decide", "dst *uint8, a, b *int16, n int")
	dst, a, b, zero := pointer("dst"), pointer("a"), pointer("b"), avx512.load(zeros)
	repeat(integer("n"), func() {
		const lessOrEqual = U8(2)
		x, ones := avx512.load(a), K()
		VPADDW(b, x, x)
		VPCMPW(lessOrEqual, zero, x, ones)
		KMOVD(ones, dst)
		advance(dst, 4)
		advance(a, rowBytes)
		advance(b, rowBytes)
	})
	finish()
}
