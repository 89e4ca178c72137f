package uplink

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"ltebench/internal/simd"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

func eachLevel(t *testing.T, test func(t *testing.T, random func(n int) []complex64)) {
	for _, level := range simd.Supported() {
		t.Run(level.String(), func(t *testing.T) {
			defer simd.Force(level)()
			noise := dsp.NewNoise(1)
			test(t, func(n int) []complex64 {
				x := make([]complex64, n)
				noise.Add(x, 1)
				return x
			})
		})
	}
}

func TestDecimate(t *testing.T) {
	eachLevel(t, func(t *testing.T, random func(int) []complex64) {
		for step := 1; step <= 25; step++ {
			outputs, taps := kernelBlock*(1+step%3), random(kernelBlock*(1+step%7))
			src, dst := random((outputs-1)*step+len(taps)), make([]complex64, outputs+1)
			decimate(dst[:outputs], src, taps, step)
			for i, got := range dst {
				var want complex128
				for k := 0; k < len(taps) && i < outputs; k++ {
					want += complex128(taps[k]) * complex128(src[i*step+k])
				}
				if !(cmplx.Abs(complex128(got)-want) < 1e-4) {
					t.Fatalf("step %d: output %d is %v, want %v", step, i, got, want)
				}
			}
		}
	})
}

func TestPeakPower(t *testing.T) {
	eachLevel(t, func(t *testing.T, random func(int) []complex64) {
		const n = 6 * kernelBlock
		for i := range n {
			a := random(n + 1)
			a[i], a[(i+2*kernelBlock)%n], a[n] = 30-40i, complex(float32(math.NaN()), 0), 100
			if got := peakPower(a[:n]); got != 2500 {
				t.Errorf("with the peak at %d: got %g, want 2500", i, got)
			}
		}
	})
}

// White noise over the whole sample rate puts something into every alias.
func TestPRACHBandIsPartOfTheDFT(t *testing.T) {
	eachLevel(t, func(t *testing.T, random func(int) []complex64) {
		for _, c := range []struct{ prb, fftSize int }{
			{6, 128}, {15, 256}, {25, 384}, {25, 512}, {50, 640}, {50, 768}, {50, 1024}, {75, 1152},
			{100, 1280}, {100, 1536}, {100, 1920}, {100, 2048}, {6, 2048}, {100, 4096},
		} {
			for _, offset := range []int{0, c.prb/2 - 3, c.prb - 6} {
				f, err := newPRACHFormat(c.prb, phy.PRACHConfig{FrequencyOffset: offset, ZeroCorrelationZone: 1}, c.fftSize)
				if err != nil {
					t.Fatal(err)
				}
				window, got := random(f.sequence), make([]complex64, prachBins)
				newPRACHBand(&f).extract(got, window)
				f.fft.Forward(f.spectrum, window)
				worst, mean := 0.0, 0.0
				for k, want := range slices.Concat(f.band()) {
					off := norm(complex128(got[k]-want)) / float64(f.sequence)
					worst, mean = max(worst, off), mean+off/prachBins
				}
				if !(worst < linear(-33) && mean < linear(-52)) {
					t.Errorf("%+v, offset %d: the bins are off by %.0f dB, and one by %.0f", c, offset, 10*math.Log10(mean), 10*math.Log10(worst))
				}
			}
		}
	})
}

// The search skips a root by its screen, which must not be below the true peak by more than the grid loses.
func TestPRACHScreenLosesNoPeak(t *testing.T) {
	for _, root := range []int{22, 23, 837} {
		cfg := testConfig()
		cfg.PRACH.RootSequenceIndex = root
		l := newLink(t, 25, 1, cfg)
		d := l.rx.preambles
		for i := range 500 {
			r := i % len(d.roots)
			dsp.Rotate(occupied(d.bins), d.roots[r].spectrum, 0, l.between(-math.Pi, math.Pi))
			if kept := float64(d.screen(r)) / (prachLength * prachLength); kept < d.coarseLoss-1e-3 || kept > 1.001 {
				t.Fatalf("root %d keeps %.3f of a peak, want %.3f to 1", root+r, kept, d.coarseLoss)
			}
		}
	}
}
