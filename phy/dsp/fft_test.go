package dsp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

// fftSizes returns every supported size up to 2048, which covers OFDM and transform
// precoding, and the sizes of PRACH from 3.84 to 61.44 Msps.
func fftSizes() (sizes []int) {
	for a := 1; a <= 2048; a *= 2 {
		for b := a; b <= 2048; b *= 3 {
			for n := b; n <= 2048; n *= 5 {
				sizes = append(sizes, n)
			}
		}
	}
	for _, n := range []int{256, 384, 512, 768, 1024, 1280, 1536, 2048, 4096} {
		sizes = append(sizes, 12*n)
	}
	return sizes
}

func TestFFTAgainstGonum(t *testing.T) {
	eachLevel(t, func(t *testing.T, r *rand.Rand) {
		for _, n := range fftSizes() {
			f, err := NewFFT(n)
			if err != nil {
				t.Fatal(err)
			}
			x, reference := fenced(t, randomSamples(r, n)), fourier.NewCmplxFFT(n)
			original := widen(x)
			for _, c := range []struct {
				name      string
				transform func(dst, src []complex64)
				want      []complex128
			}{
				{"Forward", f.Forward, reference.Coefficients(nil, original)},
				{"Inverse", f.Inverse, reference.Sequence(nil, original)},
			} {
				tolerance := 1.5e-6 * math.Sqrt(float64(n)) // 120 dB below the output
				y := fenced(t, make([]complex64, n))
				f.Prefetch(y[n/2:])
				c.transform(y, x)
				checkClose(t, c.name, y, c.want, tolerance)
				checkClose(t, "input of "+c.name, x, original, 0)
				copy(y, x)
				c.transform(y, y)
				checkClose(t, c.name+" in place", y, c.want, tolerance)
			}
		}
	})
}

func TestNewFFTRefuses(t *testing.T) {
	for n, want := range map[int]string{
		0:       "FFT size 0 is outside 1 to 4194304",
		-8:      "FFT size -8 is outside 1 to 4194304",
		1 << 30: "FFT size 1073741824 is outside 1 to 4194304",
		84:      "FFT size 84 has the factor 7: use a product of 2, 3 and 5",
	} {
		if _, err := NewFFT(n); fmt.Sprint(err) != want {
			t.Errorf("NewFFT(%d): %v, want %s", n, err, want)
		}
	}
}
