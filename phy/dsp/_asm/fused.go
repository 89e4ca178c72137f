package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// fused generates package kernel.
func (k kernels) fused() {
	k.mulScaled()
	k.scaleReals()
	k.addSpaced()
	k.filter()
	k.addMisses()
	k.windowMisfit()
	k.spread()
	k.noiseShares()
	k.blockSums()
}

func (k kernels) mulScaled() {
	k.begin("mulScaled", "func(dst, a, b []complex64, gain complex64)")
	dst, a, b, g := samples("dst"), samples("a"), samples("b"), k.widest.complexParam("gain")
	k.each(length("dst"), []stream{dst, a, b}, func(w width) {
		VMOVUPS(w.times(w.load(a.Mem), w.split(w.times(w.load(b.Mem), w.narrow(g)))), dst.Mem)
	})
	end()
}

func (k kernels) scaleReals() {
	k.begin("scaleReals", "func(dst []float32, gain float32)")
	dst, left, gain := reals("dst"), length("dst"), k.widest.floatParam("gain")
	for w := k.widest; w >= xmm; w /= 2 {
		loop(left, int(w)/dst.bytes, []stream{dst}, func() { VMOVUPS(w.mul(w.view(gain), dst.Mem), dst.Mem) })
	}
	end()
}

// addSpaced has no use for wide vectors, so one version serves both instruction sets.
func (k kernels) addSpaced() {
	if k.widest != ymm {
		return
	}
	const spacing = 6
	k.begin("addSpaced", "func(dst, src []complex64, gain float32)")
	dst, src, gain := stream{base("dst"), spacing * sampleBytes}, samples("src"), xmm.floatParam("gain")
	loop(length("src"), xmm.samples(), []stream{dst, src}, func() {
		second, x := dst.Offset(dst.bytes), XMM()
		VMOVSD(dst.Mem, x)
		VMOVHPS(second, x, x)
		x = xmm.add(x, xmm.mul(gain, src.Mem))
		VMOVLPS(x, dst.Mem)
		VMOVHPS(x, second)
	})
	end()
}

func (k kernels) filter() {
	const tapCount = 16
	k.begin("filter", "func(dst, src []complex64, taps *[16]float32)")
	dst, src, taps := samples("dst"), samples("src"), Mem{Base: integer("taps")}
	k.each(length("dst"), []stream{dst, src}, func(w width) {
		// Two sums hide the latency of the addition.
		sums := [2]vec{w.zero(), w.zero()}
		for i := range tapCount {
			VFMADD231PS(src.Offset(i*sampleBytes), w.broadcast(taps.Offset(4*i)), sums[i%2])
		}
		VMOVUPS(w.add(sums[0], sums[1]), dst.Mem)
	})
	end()
}

func (k kernels) addMisses() {
	k.begin("addMisses", "func(sums []float32, symbols []complex64, gains []float32, unit, perUnit, peak float32)")
	sums, symbols, gains := reals("sums"), samples("symbols"), reals("gains")
	unit, perUnit, peak := k.widest.floatParam("unit"), k.widest.floatParam("perUnit"), k.widest.floatParam("peak")
	k.each(length("symbols"), []stream{sums, symbols, gains}, func(w width) {
		x := w.and(w.word(signBit-1), symbols.Mem)
		level := w.op(VCVTTPS2DQ, w.mul(w.op(VMINPS, w.view(peak), x), w.view(perUnit)))
		VFNMADD231PS(w.op(VCVTDQ2PS, w.op(VORPS, w.word(1), level)), w.view(unit), x)
		sum := w.loadReals(sums.Mem)
		VFMADD231PS(w.norm(x), w.loadReals(gains.Mem), sum)
		w.storeReals(sum, sums.Mem)
	})
	end()
}

func (k kernels) windowMisfit() {
	k.begin("windowMisfit", "func(a, ahead, behind []complex64, scale float32) float32")
	a, ahead, behind, scale := samples("a"), samples("ahead"), samples("behind"), k.widest.floatParam("scale")
	returnBoth(k.sum([]stream{a, ahead, behind}, func(w width, offset int, total vec) {
		x := w.sub(w.load(ahead.Offset(offset)), behind.Offset(offset))
		VFMSUB213PS(a.Offset(offset), w.view(scale), x)
		VFMADD231PS(x, x, total)
	}))
}

func (k kernels) spread() {
	k.begin("spread", "func(a []complex64, centre *complex64) float32")
	a, centre := samples("a"), k.widest.op(VBROADCASTSD, Mem{Base: integer("centre")})
	returnBoth(k.sum([]stream{a}, func(w width, offset int, total vec) {
		x := w.sub(w.view(centre), a.Offset(offset))
		VFMADD231PS(x, x, total)
	}))
}

func (k kernels) noiseShares() {
	k.begin("noiseShares", "func(a []complex64, noise float32) float32")
	a, noise := samples("a"), k.widest.floatParam("noise")
	total := k.sum([]stream{a}, func(w width, offset int, total vec) {
		VADDPS(w.div(w.view(noise), w.add(w.norm(w.load(a.Offset(offset))), w.view(noise))), total, total)
	})
	VZEROUPPER()
	Store(total, ReturnIndex(0))
	RET()
}

// blockSums is like addSpaced: a block is three vectors of AVX2.
func (k kernels) blockSums() {
	if k.widest != ymm {
		return
	}
	k.begin("blockSums", "func(dst, src []complex64)")
	dst, src := samples("dst"), stream{base("src"), 3 * int(ymm)}
	loop(length("dst"), 1, []stream{dst, src}, func() {
		x := ymm.fold(ymm.add(ymm.add(ymm.load(src.Mem), src.Offset(int(ymm))), src.Offset(2*int(ymm))))
		VMOVLPS(xmm.add(x, xmm.op(VPERMILPS, U8(0x4e), x)), dst.Mem)
	})
	end()
}
