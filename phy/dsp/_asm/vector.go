package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func (k kernels) vector() {
	k.scale("scale", false)
	k.scale("addScaled", true)
	k.scaleEach()
	k.product("mul", width.times)
	k.product("mulConj", width.timesConj)
	k.dot()
	k.energy()
	k.norm()
	k.equalize()
}

func (k kernels) scale(name string, accumulate bool) {
	k.begin(name, "func(dst, src []complex64, gain complex64)")
	dst, src, g := samples("dst"), samples("src"), k.widest.complexParam("gain")
	k.each(length("dst"), []stream{dst, src}, func(w width) {
		y := w.times(w.load(src.Mem), w.narrow(g))
		if accumulate {
			y = w.add(y, dst.Mem)
		}
		VMOVUPS(y, dst.Mem)
	})
	end()
}

func (k kernels) scaleEach() {
	k.begin("scaleEach", "func(dst, src []complex64, gain []float32)")
	dst, src, gain := samples("dst"), samples("src"), reals("gain")
	k.each(length("dst"), []stream{dst, src, gain}, func(w width) {
		VMOVUPS(w.mul(w.loadReals(gain.Mem), src.Mem), dst.Mem)
	})
	end()
}

func (k kernels) product(name string, multiply func(width, Op, factor) vec) {
	k.begin(name, "func(dst, a, b []complex64)")
	dst, a, b := samples("dst"), samples("a"), samples("b")
	k.each(length("dst"), []stream{dst, a, b}, func(w width) {
		VMOVUPS(multiply(w, w.load(a.Mem), w.split(w.load(b.Mem))), dst.Mem)
	})
	end()
}

// sum adds up the vectors of a stream, or what accumulate makes of them, and
// returns the total of I and of Q in the first sample of a register.
func (k kernels) sum(streams []stream, accumulate func(w width, offset int, total vec)) vec {
	// Four totals hide the latency of the addition.
	w, left := k.widest, length("a")
	totals := []vec{w.zero(), w.zero(), w.zero(), w.zero()}
	loop(left, len(totals)*w.samples(), streams, func() {
		for i, total := range totals {
			accumulate(w, i*int(w), total)
		}
	})
	total := w.add(w.add(totals[0], totals[1]), w.add(totals[2], totals[3]))
	for ; w >= ymm; w /= 2 {
		loop(left, w.samples(), streams, func() { accumulate(w, 0, total) })
		total = w.fold(total)
	}
	return xmm.add(total, xmm.op(VPERMILPS, U8(0x4e), total))
}

func (k kernels) dot() {
	k.begin("dot", "func(a, b []complex64) (re, im float32)")
	a, b := samples("a"), samples("b")
	total := k.sum([]stream{a, b}, func(w width, offset int, total vec) {
		VADDPS(w.timesConj(w.load(a.Offset(offset)), w.split(w.load(b.Offset(offset)))), total, total)
	})
	VZEROUPPER()
	Store(total, Return("re"))
	Store(xmm.swap(total), Return("im"))
	RET()
}

func (k kernels) energy() {
	k.begin("energy", "func(a []complex64) float32")
	a := samples("a")
	total := k.sum([]stream{a}, func(w width, offset int, total vec) {
		x := w.load(a.Offset(offset))
		VFMADD231PS(x, x, total)
	})
	returnBoth(total)
}

// returnBoth returns the sum of I and Q.
func returnBoth(total vec) {
	VZEROUPPER()
	Store(xmm.add(total, xmm.swap(total)), ReturnIndex(0))
	RET()
}

func (k kernels) norm() {
	k.begin("norm", "func(dst []float32, a []complex64)")
	dst, a := reals("dst"), samples("a")
	k.each(length("dst"), []stream{dst, a}, func(w width) {
		w.storeReals(w.norm(w.load(a.Mem)), dst.Mem)
	})
	end()
}

func (k kernels) equalize() {
	const smallestNormal = 0x1p-126
	k.begin("equalize", "func(dst []complex64, gain []float32, y, h []complex64, noise float32)")
	dst, gain, y, h := samples("dst"), reals("gain"), samples("y"), samples("h")
	noise := k.widest.floatParam("noise")
	k.each(length("dst"), []stream{dst, gain, y, h}, func(w width) {
		channel := w.load(h.Mem)
		power := w.norm(channel)
		w.storeReals(power, gain.Mem)
		divisor := w.add(power, w.view(noise))
		quotient := w.div(w.timesConj(w.load(y.Mem), w.split(channel)), divisor)
		VMOVUPS(w.keepIf(quotient, divisor, greaterOrEqual, w.float(smallestNormal)), dst.Mem)
	})
	end()
}
