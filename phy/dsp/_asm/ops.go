package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// width is the size of a vector register in bytes. Its methods emit an operation
// and return a new register, unless they say that they overwrite an argument.
type width int

const (
	xmm width = 16
	ymm width = 32
	zmm width = 64
)

const sampleBytes = 8

type vec = reg.VecVirtual

func (w width) samples() int { return int(w) / sampleBytes }

func (w width) new() vec {
	switch w {
	case xmm:
		return XMM()
	case ymm:
		return YMM()
	}
	return ZMM()
}

// view returns the low part of a register that may be wider.
func (w width) view(v vec) Op {
	switch w {
	case xmm:
		return v.AsX()
	case ymm:
		return v.AsY()
	}
	return v.AsZ()
}

// op emits an instruction whose last operand is a new register. The operands are
// in the assembler's order, which is the reverse of the manual's.
func (w width) op(instruction func(...Op), operands ...Op) vec {
	result := w.new()
	instruction(append(operands, result)...)
	return result
}

func (w width) load(from Op) vec      { return w.op(VMOVUPS, from) }
func (w width) broadcast(from Op) vec { return w.op(VBROADCASTSS, from) }
func (w width) add(a, b Op) vec       { return w.op(VADDPS, b, a) }
func (w width) sub(a, b Op) vec       { return w.op(VSUBPS, b, a) }
func (w width) mul(a, b Op) vec       { return w.op(VMULPS, b, a) }
func (w width) div(a, b Op) vec       { return w.op(VDIVPS, b, a) }
func (w width) and(a, b Op) vec       { return w.op(VANDPS, b, a) }
func (w width) xor(a, b Op) vec       { return w.op(VXORPS, b, a) }

func (w width) shiftLeft(a Op, bits uint8) vec  { return w.op(VPSLLD, U8(bits), a) }
func (w width) shiftRight(a Op, bits uint8) vec { return w.op(VPSRLD, U8(bits), a) }

func (w width) zero() vec {
	v := w.new()
	VXORPS(v, v, v)
	return v
}

// clamp gives no particular result for what is not a number.
func (w width) clamp(x Op, limit float32) vec {
	if w == zmm {
		const leastMagnitudeWithSignOfFirst = U8(0b0010)
		return w.op(VRANGEPS, leastMagnitudeWithSignOfFirst, w.float(limit), x)
	}
	return w.op(VMAXPS, w.float(-limit), w.op(VMINPS, w.float(limit), x))
}

// Predicates of VCMPPS.
const (
	ordered        = U8(0x07)
	greaterOrEqual = U8(0x1d)
)

// keepIf returns x where a and b satisfy the predicate, and 0 elsewhere.
func (w width) keepIf(x, a Op, predicate U8, b Op) vec {
	if w != zmm {
		return w.and(x, w.op(VCMPPS, predicate, b, a))
	}
	mask, result := K(), w.new()
	VCMPPS(predicate, b, a, mask)
	VMOVAPS_Z(x, mask, result)
	return result
}

// polynomial evaluates c[0] + c[1]·x + c[2]·x² and so on.
func (w width) polynomial(x Op, c ...float32) vec {
	sum := w.float(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		VFMADD213PS(w.float(c[i]), x, sum)
	}
	return sum
}

// swap exchanges I and Q.
func (w width) swap(a Op) vec { return w.op(VPERMILPS, U8(0xb1), a) }

// factor is a complex multiplier with each part repeated under both I and Q.
type factor struct{ re, im Op }

func (w width) split(b Op) factor { return factor{w.op(VMOVSLDUP, b), w.op(VMOVSHDUP, b)} }

func (w width) narrow(f factor) factor { return factor{w.view(f.re.(vec)), w.view(f.im.(vec))} }

// times returns a·b.
func (w width) times(a Op, b factor) vec {
	product := w.mul(w.swap(a), b.im)
	VFMADDSUB231PS(b.re, a, product)
	return product
}

// timesConj returns a·conj(b).
func (w width) timesConj(a Op, b factor) vec {
	product := w.mul(w.swap(a), b.im)
	VFMSUBADD231PS(b.re, a, product)
	return product
}

// norm returns |a|² under both I and Q.
func (w width) norm(a Op) vec {
	squares := w.mul(a, a)
	return w.add(squares, w.swap(squares))
}

// loadReals loads one float for each sample and repeats it under I and Q.
func (w width) loadReals(from Mem) vec { return w.op(VMOVSLDUP, w.op(VPMOVZXDQ, from)) }

// storeReals is the reverse of loadReals.
func (w width) storeReals(v vec, to Mem) {
	if w == zmm {
		VPMOVQD(v, to)
		return
	}
	VMOVUPS(xmm.op(VSHUFPS, U8(0x88), w.upperHalf(v), v.AsX()), to)
}

func (w width) upperHalf(v vec) vec {
	half := (w / 2).new()
	if w == zmm {
		VEXTRACTF32X8(U8(1), v, half)
	} else {
		VEXTRACTF128(U8(1), v, half)
	}
	return half
}

// fold adds the two halves of v.
func (w width) fold(v vec) vec { return (w / 2).add((w / 2).view(v), w.upperHalf(v)) }
