// Package mixer puts several carriers into one stream of samples at a multiple of their
// rate, and takes them out again, a subframe at a time.
//
// Each direction is a polyphase filter with real taps, and an oscillator at the stream's rate.
// Offsets are whole kilohertz: every oscillator is at the same phase when a subframe starts,
// and subframes may be skipped.
//
// The filters work on eight parts of a subframe side by side, one in each lane of a vector.
// Delay, interpolation and decimation then move whole vectors, whatever the ratio of the rates.
// The plain Go is the definition of the assembly generated from _asm.
//
// It may import dsp and simd.
package mixer

//go:generate go run -C _asm . -set avx2 -out ../kernels_avx2_amd64.s -stubs ../kernels_avx2_gen.go -pkg mixer
//go:generate go run -C _asm . -set avx512 -out ../kernels_avx512_amd64.s -stubs ../kernels_avx512_gen.go -pkg mixer
