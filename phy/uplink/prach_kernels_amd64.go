package uplink

import "ltebench/internal/simd"

//go:generate go run -C _asm . -out ../prach_kernels_amd64.s -stubs ../prach_kernels_gen.go -pkg uplink

// Each function here runs the active instruction set's kernel, or reports that there is none.

func decimateSIMD(dst, src, taps []complex64, step int) bool {
	switch simd.Active() {
	case simd.AVX512:
		decimateAVX512(dst, src, taps, step)
	case simd.AVX2:
		decimateAVX2(dst, src, taps, step)
	default:
		return false
	}
	return true
}

func peakSIMD(a []complex64) (float32, bool) {
	switch simd.Active() {
	case simd.AVX512:
		return peakAVX512(a), true
	case simd.AVX2:
		return peakAVX2(a), true
	}
	return 0, false
}
