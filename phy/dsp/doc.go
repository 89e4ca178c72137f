// Package dsp holds the arithmetic of the physical layer: the FFT, the
// modulation mapper of TS 36.211 7.1 and its soft inverse, kernels on vectors
// of samples, and a noise source.
//
// The plain Go in each file is the definition. On amd64 the AVX2 or AVX-512
// assembly generated from _asm does the bulk of each call, and agrees with the
// plain Go to rounding error. Nothing allocates after its constructor, and a
// slice that is too short for a call is a bug in the caller and panics.
//
// It imports only internal/simd and internal/kernel from the project.
package dsp

//go:generate go run -C _asm . -set avx2 -out ../kernels_avx2_amd64.s -stubs ../kernels_avx2_gen.go -pkg dsp
//go:generate go run -C _asm . -set avx512 -out ../kernels_avx512_amd64.s -stubs ../kernels_avx512_gen.go -pkg dsp
