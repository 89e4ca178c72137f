// Package kernel holds vector kernels that each do, in one pass over memory, a step of
// a transmitter or a receiver. They are too special to be in the API of package dsp,
// whose rules they follow and whose generator writes their assembly.
//
// It imports only internal/simd from the project.
package kernel

//go:generate go run -C ../../phy/dsp/_asm . -fused -set avx2 -out ../../../internal/kernel/kernels_avx2_amd64.s -stubs ../../../internal/kernel/kernels_avx2_gen.go -pkg kernel
//go:generate go run -C ../../phy/dsp/_asm . -fused -set avx512 -out ../../../internal/kernel/kernels_avx512_amd64.s -stubs ../../../internal/kernel/kernels_avx512_gen.go -pkg kernel
