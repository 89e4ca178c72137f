package dsp

import "ltebench/internal/simd"

// Each function here runs the active instruction set's kernel on as many leading
// elements as it takes, and returns their number. The calls are direct because a
// table of functions would force the callers' buffers onto the heap.

// vectorPart is how many of n samples the kernels take: whole groups of four.
func vectorPart(n int) int {
	if simd.Active() == simd.Generic {
		return 0
	}
	return n &^ 3
}

func scaleSIMD(dst, src []complex64, g complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		scaleAVX512(dst[:n], src, g)
	case simd.AVX2:
		scaleAVX2(dst[:n], src, g)
	}
	return n
}

func addScaledSIMD(dst, src []complex64, g complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		addScaledAVX512(dst[:n], src, g)
	case simd.AVX2:
		addScaledAVX2(dst[:n], src, g)
	}
	return n
}

func scaleEachSIMD(dst, src []complex64, g []float32) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		scaleEachAVX512(dst[:n], src, g)
	case simd.AVX2:
		scaleEachAVX2(dst[:n], src, g)
	}
	return n
}

func mulSIMD(dst, a, b []complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		mulAVX512(dst[:n], a, b)
	case simd.AVX2:
		mulAVX2(dst[:n], a, b)
	}
	return n
}

func mulConjSIMD(dst, a, b []complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		mulConjAVX512(dst[:n], a, b)
	case simd.AVX2:
		mulConjAVX2(dst[:n], a, b)
	}
	return n
}

func dotSIMD(a, b []complex64) (int, complex64) {
	n := vectorPart(len(a))
	var re, im float32
	switch simd.Active() {
	case simd.AVX512:
		re, im = dotAVX512(a[:n], b)
	case simd.AVX2:
		re, im = dotAVX2(a[:n], b)
	}
	return n, complex(re, im)
}

func energySIMD(a []complex64) (n int, sum float32) {
	n = vectorPart(len(a))
	switch simd.Active() {
	case simd.AVX512:
		sum = energyAVX512(a[:n])
	case simd.AVX2:
		sum = energyAVX2(a[:n])
	}
	return n, sum
}

func normSIMD(dst []float32, a []complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		normAVX512(dst[:n], a)
	case simd.AVX2:
		normAVX2(dst[:n], a)
	}
	return n
}

func equalizeSIMD(dst []complex64, gain []float32, y, h []complex64, noise float32) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		equalizeAVX512(dst[:n], gain, y, h, noise)
	case simd.AVX2:
		equalizeAVX2(dst[:n], gain, y, h, noise)
	}
	return n
}

func mapSIMD(dst []complex64, bits []byte, m Modulation, amplitude *[8]float32) int {
	// The kernels load eight bytes at a time, which must all lie inside bits.
	const lookAhead = 7
	n := vectorPart(min(len(dst), max(len(bits)-lookAhead, 0)*8/int(m)))
	switch simd.Active() {
	case simd.AVX512:
		mapAVX512(dst[:n], bits, int(m), amplitude)
	case simd.AVX2:
		mapAVX2(dst[:n], bits, int(m), amplitude)
	}
	return n
}

func demapSIMD(dst []int16, symbols []complex64, weight []float32, m Modulation, toGrid, toLLR float32) int {
	n := vectorPart(len(symbols))
	switch simd.Active() {
	case simd.AVX512:
		demapAVX512(dst, symbols[:n], weight, int(m), toGrid, toLLR)
	case simd.AVX2:
		demapAVX2(dst, symbols[:n], weight, int(m), toGrid, toLLR)
	}
	return n
}

func demapUniformSIMD(dst []int16, symbols []complex64, m Modulation, toGrid, toLLR float32) int {
	n := vectorPart(len(symbols))
	switch simd.Active() {
	case simd.AVX512:
		demapUniformAVX512(dst, symbols[:n], int(m), toGrid, toLLR)
	case simd.AVX2:
		demapUniformAVX2(dst, symbols[:n], int(m), toGrid, toLLR)
	}
	return n
}

// noiseSIMD is given whole blocks.
func noiseSIMD(dst []complex64, state *[4][noiseLanes]uint32, rms float32) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		noiseAVX512(dst[:n], state, rms)
	case simd.AVX2:
		noiseAVX2(dst[:n], state, rms)
	}
	return n
}

// passSIMD runs a whole pass with the widest vectors that its runs fill, or
// reports that there are none. A later pass prefetches from ahead on.
func passSIMD(dst, src []complex64, p *pass, ahead *complex64) bool {
	level, y, x, w := simd.Active(), &dst[0], &src[0], &p.twiddles[0]
	first := p.stride == 1 && p.radix%4 == 0
	switch {
	case level == simd.Generic:
		return false
	case p.stride >= 8 && level == simd.AVX512:
		laterPassAVX512(y, x, w, p.radix, p.groups, p.stride, p.sign, ahead)
	case p.stride >= 4:
		laterPassAVX2(y, x, w, p.radix, p.groups, p.stride, p.sign, ahead)
	case first && p.groups >= 8 && level == simd.AVX512:
		firstPassAVX512(y, x, w, p.radix, p.groups, p.sign)
	case first && p.groups >= 4:
		firstPassAVX2(y, x, w, p.radix, p.groups, p.sign)
	case first && p.groups >= 2 && p.radix == 4:
		firstPassNarrowAVX2(y, x, w, p.radix, p.groups, p.sign)
	default:
		return false
	}
	return true
}
