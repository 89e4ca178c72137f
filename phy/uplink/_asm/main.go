// Command _asm generates the assembly of package uplink. Each kernel is written once, for
// either register width, and prach_kernels.go has the plain Go that defines it.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const sampleBytes = 8

type vec = reg.VecVirtual

// set is an instruction set, whose registers hold so many samples.
type set struct {
	suffix  string
	samples int
	new     func() vec
}

func main() {
	ConstraintExpr("amd64")
	for _, s := range []set{{"AVX2", 4, YMM}, {"AVX512", 8, ZMM}} {
		s.decimate()
		s.peak()
	}
	Generate()
}

func (s set) bytes() int { return s.samples * sampleBytes }

// op emits an instruction whose last operand is a new register.
func (s set) op(instruction func(...Op), operands ...Op) vec {
	result := s.new()
	instruction(append(operands, result)...)
	return result
}

func (s set) zero() vec {
	v := s.new()
	VXORPS(v, v, v)
	return v
}

// swap exchanges I and Q.
func (s set) swap(v vec) vec { return s.op(VPERMILPS, U8(0xb1), v) }

// decimate makes a vector of outputs at a time, so that they share the loads of the taps and the final sums.
func (s set) decimate() {
	TEXT("decimate"+s.suffix, NOSPLIT, "func(dst, src, taps []complex64, step int)")
	Pragma("noescape")
	dst, left := Load(Param("dst").Base(), GP64()), Load(Param("dst").Len(), GP64())
	src, step := Load(Param("src").Base(), GP64()), Load(Param("step"), GP64())
	SHLQ(U8(3), step)
	threeSteps := GP64()
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, threeSteps)

	Label("outputs")
	byReal, byImag := make([]vec, s.samples), make([]vec, s.samples)
	for i := range byReal {
		byReal[i], byImag[i] = s.zero(), s.zero()
	}
	tap, tapsLeft := Load(Param("taps").Base(), GP64()), Load(Param("taps").Len(), GP64())
	// One pointer reaches the samples of four outputs.
	var pointers []reg.Register
	var inputs []Mem
	for range s.samples / 4 {
		p := GP64()
		MOVQ(src, p)
		LEAQ(Mem{Base: src, Index: step, Scale: 4}, src)
		pointers = append(pointers, p)
		inputs = append(inputs, Mem{Base: p}, Mem{Base: p, Index: step, Scale: 1},
			Mem{Base: p, Index: step, Scale: 2}, Mem{Base: p, Index: threeSteps, Scale: 1})
	}

	Label("taps")
	re, im := s.op(VMOVSLDUP, Mem{Base: tap}), s.op(VMOVSHDUP, Mem{Base: tap})
	for i, input := range inputs {
		x := s.op(VMOVUPS, input)
		VFMADD231PS(x, re, byReal[i])
		VFMADD231PS(x, im, byImag[i])
	}
	for _, p := range append(pointers, tap) {
		ADDQ(U8(s.bytes()), p)
	}
	SUBQ(U8(s.samples), tapsLeft)
	JG(LabelRef("taps"))

	sum := s.totals(byReal)
	ones := s.op(VBROADCASTSS, one)
	VFMADDSUB213PS(s.swap(s.totals(byImag)), ones, sum)
	VMOVUPS(sum, Mem{Base: dst})
	ADDQ(U8(s.bytes()), dst)
	SUBQ(U8(s.samples), left)
	JG(LabelRef("outputs"))
	VZEROUPPER()
	RET()
}

var one = ConstData("one", F32(1))

// totals returns a vector whose sample i is the sum of the samples of v[i].
func (s set) totals(v []vec) vec {
	merge := func(halves func(a, b vec) (vec, vec)) {
		var merged []vec
		for i := 0; i < len(v); i += 2 {
			low, high := halves(v[i], v[i+1])
			merged = append(merged, s.op(VADDPS, low, high))
		}
		v = merged
	}
	merge(func(a, b vec) (vec, vec) { return s.op(VUNPCKLPD, b, a), s.op(VUNPCKHPD, b, a) })
	for len(v) > 1 {
		merge(func(a, b vec) (even, odd vec) {
			if s.samples == 8 {
				return s.op(VSHUFF32X4, U8(0x88), b, a), s.op(VSHUFF32X4, U8(0xdd), b, a)
			}
			even, odd = s.new(), s.new()
			VPERM2F128(U8(0x20), b, a, even)
			VPERM2F128(U8(0x31), b, a, odd)
			return even, odd
		})
	}
	return v[0]
}

func (s set) peak() {
	TEXT("peak"+s.suffix, NOSPLIT, "func(a []complex64) float32")
	Pragma("noescape")
	a, left := Load(Param("a").Base(), GP64()), Load(Param("a").Len(), GP64())
	best := s.zero()
	Label("samples")
	x, y := s.op(VMOVUPS, Mem{Base: a}), s.op(VMOVUPS, Mem{Base: a, Disp: s.bytes()})
	re, im := s.op(VSHUFPS, U8(0x88), y, x), s.op(VSHUFPS, U8(0xdd), y, x)
	power := s.op(VMULPS, re, re)
	VFMADD231PS(im, im, power)
	// With the operands in this order, a NaN leaves best as it is.
	VMAXPS(best, power, best)
	ADDQ(U32(2*s.bytes()), a)
	SUBQ(U8(2*s.samples), left)
	JG(LabelRef("samples"))

	if s.samples == 8 {
		VMAXPS(s.op(VSHUFF32X4, U8(0x4e), best, best), best, best)
	}
	other := XMM()
	VEXTRACTF128(U8(1), best.AsY(), other)
	VMAXPS(other, best.AsX(), best.AsX())
	for _, order := range []U8{0x4e, 0xb1} {
		VPERMILPS(order, best.AsX(), other)
		VMAXPS(other, best.AsX(), best.AsX())
	}
	VZEROUPPER()
	Store(best.AsX(), ReturnIndex(0))
	RET()
}
