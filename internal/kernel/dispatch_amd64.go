package kernel

import "ltebench/internal/simd"

// Each function here runs the active instruction set's kernel on as many leading
// elements as it takes, and returns their number.

// vectorPart is how many of n elements the kernels take: whole groups of four.
func vectorPart(n int) int {
	if simd.Active() == simd.Generic {
		return 0
	}
	return n &^ 3
}

func mulScaledSIMD(dst, a, b []complex64, g complex64) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		mulScaledAVX512(dst[:n], a, b, g)
	case simd.AVX2:
		mulScaledAVX2(dst[:n], a, b, g)
	}
	return n
}

func scaleRealsSIMD(dst []float32, g float32) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		scaleRealsAVX512(dst[:n], g)
	case simd.AVX2:
		scaleRealsAVX2(dst[:n], g)
	}
	return n
}

func filterSIMD(dst, src []complex64, taps *[16]float32) int {
	n := vectorPart(len(dst))
	switch simd.Active() {
	case simd.AVX512:
		filterAVX512(dst[:n], src, taps)
	case simd.AVX2:
		filterAVX2(dst[:n], src, taps)
	}
	return n
}

func addMissesSIMD(sums []float32, symbols []complex64, gains []float32, unit, perUnit, peak float32) int {
	n := vectorPart(len(symbols))
	switch simd.Active() {
	case simd.AVX512:
		addMissesAVX512(sums, symbols[:n], gains, unit, perUnit, peak)
	case simd.AVX2:
		addMissesAVX2(sums, symbols[:n], gains, unit, perUnit, peak)
	}
	return n
}

func windowMisfitSIMD(a, ahead, behind []complex64, scale float32) (n int, sum float32) {
	n = vectorPart(len(a))
	switch simd.Active() {
	case simd.AVX512:
		sum = windowMisfitAVX512(a[:n], ahead, behind, scale)
	case simd.AVX2:
		sum = windowMisfitAVX2(a[:n], ahead, behind, scale)
	}
	return n, sum
}

func spreadSIMD(a []complex64, centre *complex64) (n int, sum float32) {
	n = vectorPart(len(a))
	switch simd.Active() {
	case simd.AVX512:
		sum = spreadAVX512(a[:n], centre)
	case simd.AVX2:
		sum = spreadAVX2(a[:n], centre)
	}
	return n, sum
}

func noiseSharesSIMD(h []complex64, noise float32) (n int, sum float32) {
	n = vectorPart(len(h))
	switch simd.Active() {
	case simd.AVX512:
		sum = noiseSharesAVX512(h[:n], noise)
	case simd.AVX2:
		sum = noiseSharesAVX2(h[:n], noise)
	}
	return n, sum
}

func addSpacedSIMD(dst, src []complex64, g float32) int {
	n := vectorPart(len(src))
	if n > 0 {
		addSpacedAVX2(dst, src[:n], g)
	}
	return n
}

func blockSumsSIMD(dst, src []complex64) int {
	if simd.Active() == simd.Generic {
		return 0
	}
	blockSumsAVX2(dst, src)
	return len(dst)
}
