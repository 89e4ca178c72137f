package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (k kernels) fft() {
	k.firstPass("firstPass", k.widest, 4, 8)
	if k.widest == ymm {
		k.firstPass("firstPassNarrow", xmm, 4) // for 12 points: one resource block
	}
	k.laterPass()
}

// rows addresses up to eight runs of samples, a fixed number of bytes apart.
type rows struct{ start, step, step3 reg.Register }

func newRows(param string, step, step3 reg.Register) rows { return rows{integer(param), step, step3} }

func triple(step reg.Register) reg.Register {
	result := GP64()
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, result)
	return result
}

// addresses returns where the first n rows are now.
func (r rows) addresses(n int) []Mem {
	four := func(from reg.Register) []Mem {
		return []Mem{
			{Base: from},
			{Base: from, Index: r.step, Scale: 1},
			{Base: from, Index: r.step, Scale: 2},
			{Base: from, Index: r.step3, Scale: 1},
		}
	}
	fifth := Mem{Base: r.start, Index: r.step, Scale: 4}
	if n <= 5 {
		return append(four(r.start), fifth)
	}
	upper := GP64()
	LEAQ(fifth, upper)
	return append(four(r.start), four(upper)...)
}

// cover runs body along a run of at least one vector. A run that is not whole
// vectors ends with one that overlaps the one before: a pass never works in place,
// so computing a sample twice does no harm. advance moves on by that many bytes.
func (w width) cover(runBytes reg.Register, body func(), advance func(bytes reg.Register)) {
	top, done := newLabel("vector"), newLabel("covered")
	left, step := GP64(), GP64()
	LEAQ(Mem{Base: runBytes, Disp: -int(w)}, left)
	Label(top)
	body()
	TESTQ(left, left)
	JZ(LabelRef(done))
	MOVQ(U32(w), step)
	CMPQ(left, step)
	CMOVQLT(left, step)
	SUBQ(step, left)
	advance(step)
	JMP(LabelRef(top))
	Label(done)
}

// firstPass has stride 1, so a vector holds neighbouring groups, each with its own
// twiddles, and the outputs are transposed on their way out.
func (k kernels) firstPass(name string, w width, radices ...int) {
	k.begin(name, "func(dst, src, twiddles *complex64, radix, groups int, sign float32)")
	b, rowBytes, dst := newButterfly(w), integer("groups"), Mem{Base: integer("dst")}
	SHLQ(U8(3), rowBytes)
	rowBytes3 := triple(rowBytes)
	src, twiddles := newRows("src", rowBytes, rowBytes3), newRows("twiddles", rowBytes, rowBytes3)
	for _, radix := range radices {
		branch(integer("radix"), radix, func() {
			w.cover(rowBytes, func() {
				in, twiddle, y := src.addresses(radix), twiddles.addresses(radix-1), make([]vec, radix)
				b.dft(radix, func(j int) vec { return w.load(in[j]) }, func(k int, v vec) {
					if y[k] = v; k > 0 {
						y[k] = w.times(v, w.split(twiddle[k-1]))
					}
				})
				w.storeTransposed(y, dst)
			}, func(bytes reg.Register) {
				ADDQ(bytes, src.start)
				ADDQ(bytes, twiddles.start)
				LEAQ(dst.Idx(bytes, uint8(radix)), dst.Base)
			})
			end()
		})
	}
	end()
}

// storeTransposed stores sample 0 of every y, then sample 1 of every y, and so on.
func (w width) storeTransposed(y []vec, dst Mem) {
	// After unpacking, 128-bit lane n of all the vectors, in turn, is samples 2n and 2n+1.
	half := len(y) / 2
	pairs := make([]vec, len(y))
	for i := range half {
		pairs[i], pairs[half+i] = w.op(VUNPCKLPD, y[2*i+1], y[2*i]), w.op(VUNPCKHPD, y[2*i+1], y[2*i])
	}
	lanes := int(w / xmm)
	for i := 0; i < len(y); i += lanes {
		for n, v := range w.transposeLanes(pairs[i : i+lanes]) {
			VMOVUPS(v, dst.Offset((n*len(y)+i)*int(xmm)))
		}
	}
}

// transposeLanes transposes a square of 128-bit lanes.
func (w width) transposeLanes(v []vec) []vec {
	switch w {
	case ymm:
		low, high := w.new(), w.new()
		VINSERTF128(U8(1), v[1].AsX(), v[0], low)
		VPERM2F128(U8(0x31), v[1], v[0], high)
		return []vec{low, high}
	case zmm:
		evens := func(a, b vec) vec { return w.op(VSHUFF64X2, U8(0x88), b, a) }
		odds := func(a, b vec) vec { return w.op(VSHUFF64X2, U8(0xdd), b, a) }
		for range 2 {
			v = []vec{evens(v[0], v[1]), evens(v[2], v[3]), odds(v[0], v[1]), odds(v[2], v[3])}
		}
	}
	return v
}

const lineBytes = 64

// laterPass has a stride of at least one vector, whose samples share their twiddles. On its
// way it prefetches half as many samples as it transforms, which need not all exist.
func (k kernels) laterPass() {
	k.begin("laterPass", "func(dst, src, twiddles *complex64, radix, groups, stride int, sign float32, ahead *complex64)")
	w := k.widest
	b, groups, outBytes, inBytes := newButterfly(w), integer("groups"), integer("stride"), GP64()
	SHLQ(U8(3), outBytes)
	MOVQ(outBytes, inBytes)
	IMULQ(groups, inBytes)
	src, dst := newRows("src", inBytes, triple(inBytes)), newRows("dst", outBytes, triple(outBytes))
	twiddles, ahead := Mem{Base: integer("twiddles")}, Mem{Base: integer("ahead")}

	group := func(radix int, twiddled bool) {
		w.cover(outBytes, func() {
			in, out := src.addresses(radix), dst.addresses(radix)
			b.dft(radix, func(j int) vec { return w.load(in[j]) }, func(k int, y vec) {
				if twiddled && k > 0 {
					twiddle := twiddles.Offset((k - 1) * sampleBytes)
					y = w.times(y, factor{w.broadcast(twiddle), w.broadcast(twiddle.Offset(4))})
				}
				VMOVUPS(y, out[k])
			})
			share := radix * int(w) / 2
			for line := 0; line < share; line += lineBytes {
				PREFETCHT1(ahead.Offset(line))
			}
			ADDQ(U32(share), ahead.Base)
		}, func(bytes reg.Register) {
			ADDQ(bytes, src.start)
			ADDQ(bytes, dst.start)
		})
	}
	for _, radix := range []int{8, 4, 3, 5, 2} {
		branch(integer("radix"), radix, func() {
			// The twiddles of group 0 are all 1, and the last pass has no other group.
			top, done := newLabel("group"), newLabel("done")
			group(radix, false)
			Label(top)
			DECQ(groups)
			JZ(LabelRef(done))
			skip := GP64()
			IMUL3Q(U8(radix-1), outBytes, skip)
			LEAQ(Mem{Base: dst.start, Index: skip, Scale: 1, Disp: int(w)}, dst.start)
			ADDQ(U8(w), src.start)
			ADDQ(U8((radix-1)*sampleBytes), twiddles.Base)
			group(radix, true)
			JMP(LabelRef(top))
			Label(done)
			end()
		})
	}
	end()
}
