package mixer

import "ltebench/internal/simd"

// Each function on rows runs the active instruction set's kernel, or reports that there is none.

func gatherSIMD(dst []row, src []complex64, stride int, byLane *row, byRow []complex64) bool {
	switch simd.Active() {
	case simd.AVX512:
		gatherAVX512(dst, src, stride, byLane, byRow)
	case simd.AVX2:
		gatherAVX2(dst, src, stride, byLane, byRow)
	default:
		return false
	}
	return true
}

func scatterSIMD(dst []complex64, stride int, src []row, byLane *row) bool {
	switch simd.Active() {
	case simd.AVX512:
		scatterAVX512(dst, stride, src, byLane)
	case simd.AVX2:
		scatterAVX2(dst, stride, src, byLane)
	default:
		return false
	}
	return true
}

func filterSIMD(dst []row, dstStep int, src []row, srcStep, n int, taps []float32, byRow []complex64, add bool) bool {
	switch simd.Active() {
	case simd.AVX512:
		filterAVX512(dst, dstStep, src, srcStep, n, taps, byRow, add)
	case simd.AVX2:
		filterAVX2(dst, dstStep, src, srcStep, n, taps, byRow, add)
	default:
		return false
	}
	return true
}

// belowSIMD passes over whole runs of samples only.
func belowSIMD(samples []complex64, limit uint32) int {
	switch simd.Active() {
	case simd.AVX512:
		return belowAVX512(samples, limit)
	case simd.AVX2:
		return belowAVX2(samples, limit)
	}
	return 0
}
