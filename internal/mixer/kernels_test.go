package mixer

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"ltebench/internal/simd"
	"ltebench/phy/dsp"
)

func noise(seed uint64, n int) []complex64 {
	samples := make([]complex64, n)
	dsp.NewNoise(seed).Add(samples, 1)
	return samples
}

func noiseRows(seed uint64, n int) []row {
	rows := make([]row, n)
	dsp.NewNoise(seed).Add(flatten(rows), 1)
	return rows
}

// agree runs a kernel under each instruction set. Its result has room around what may be written.
func agree(t *testing.T, name string, kernel func() []complex64) {
	t.Helper()
	var want []complex64
	for _, level := range simd.Supported() {
		restore := simd.Force(level)
		got := kernel()
		if restore(); level == simd.Generic {
			want = got
		}
		for i := range want {
			if !(cmplx.Abs(complex128(got[i]-want[i])) < 1e-4) {
				t.Fatalf("%s with %v: sample %d is %v, want %v", name, level, i, got[i], want[i])
			}
		}
	}
}

func TestTranspositionsAgreeWithPlainGo(t *testing.T) {
	const room = 300
	for _, n := range []int{8, 24} {
		for _, stride := range []int{24, 37} {
			for _, byLane := range []*row{nil, &noiseRows(1, 1)[0]} {
				name := fmt.Sprintf("%d rows, stride %d, by lane %t", n, stride, byLane != nil)
				agree(t, "gather of "+name, func() []complex64 {
					dst := noiseRows(2, n+2)
					gather(dst[1:][:n], noise(3, room)[1:], stride, byLane, noise(4, n))
					return flatten(dst)
				})
				agree(t, "scatter of "+name, func() []complex64 {
					dst := noise(2, room)
					scatter(dst[1:], stride, noiseRows(3, n), byLane)
					return dst
				})
			}
		}
	}
}

func TestFilterAgreesWithPlainGo(t *testing.T) {
	const n, room = 16, 200
	var taps []float32
	for _, v := range noise(1, 13) {
		taps = append(taps, real(v))
		for _, steps := range [][2]int{{1, 1}, {3, 1}, {1, 5}} {
			for _, byRow := range [][]complex64{nil, noise(2, room)} {
				for _, add := range []bool{false, true} {
					agree(t, fmt.Sprintf("%d taps, steps %v, by row %t, add %t", len(taps), steps, byRow != nil, add), func() []complex64 {
						dst := noiseRows(3, room)
						filter(dst[1:], steps[0], noiseRows(4, room), steps[1], n, taps, byRow, add)
						return flatten(dst)
					})
				}
			}
		}
	}
}

func TestOneSampleIsFoundAnywhere(t *testing.T) {
	nan, under := float32(math.NaN()), math.Nextafter32(FullScale, 0)
	for _, level := range simd.Supported() {
		restore := simd.Force(level)
		for _, c := range []struct {
			sample  complex64
			clipped int
			silent  bool
		}{
			{complex(float32(math.Copysign(0, -1)), 0), 0, true},
			{complex(0, -math.SmallestNonzeroFloat32), 0, false},
			{complex(under, -under), 0, false},
			{complex(nan, 0), 0, false},
			{-FullScale, 1, false},
			{complex(0, FullScale), 1, false},
			{complex(float32(math.Inf(1)), -2), 1, false},
		} {
			for i := range 101 {
				samples := make([]complex64, 101)
				samples[i] = c.sample
				if silent, clipped := Silent(samples), Limit(samples); silent != c.silent || clipped != c.clipped {
					t.Errorf("%v, %v at %d: silent %t, %d clipped", level, c.sample, i, silent, clipped)
				}
			}
		}
		restore()
	}
}
