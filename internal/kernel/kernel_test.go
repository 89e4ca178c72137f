package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"ltebench/internal/simd"
)

// eachCase runs a test under each instruction set, at every length that ends a vector loop in its own way.
func eachCase(t *testing.T, test func(t *testing.T, n int, random func(n int) []complex64)) {
	for _, level := range simd.Supported() {
		t.Run(level.String(), func(t *testing.T) {
			defer simd.Force(level)()
			r := rand.New(rand.NewPCG(1, 2))
			for n := range 80 {
				test(t, n, func(n int) []complex64 {
					x := make([]complex64, n)
					for i := range x {
						x[i] = complex(float32(r.NormFloat64()), float32(r.NormFloat64()))
					}
					return x
				})
			}
		})
	}
}

func check(t *testing.T, what string, n int, got complex64, want complex128) {
	t.Helper()
	if !(cmplx.Abs(complex128(got)-want) <= 3e-6*(1+cmplx.Abs(want))) {
		t.Fatalf("%s, length %d: got %v, want %v", what, n, got, want)
	}
}

func square(x complex128) complex128 { return x * cmplx.Conj(x) }

func magnitudes(x []complex64) []float32 {
	m := make([]float32, len(x))
	for i, v := range x {
		m[i] = float32(cmplx.Abs(complex128(v)))
	}
	return m
}

// Each dst is one longer than the operation, to show a write past its end.
func TestKernelsThatWriteSamples(t *testing.T) {
	eachCase(t, func(t *testing.T, n int, random func(int) []complex64) {
		const g = 0.75 - 1.25i
		a, b := random(n+1), random(12*n+1)
		products, sums, spaced := append([]complex64{}, a...), append([]complex64{}, b...), append([]complex64{}, b...)
		MulScaled(products[:n], products, b, g)
		BlockSums(sums[:n], sums)
		AddSpaced(spaced, a[:n], 0.75)
		for i := range n {
			check(t, "MulScaled", n, products[i], complex128(a[i])*complex128(b[i])*g)
			var sum complex128
			for _, v := range b[12*i:][:12] {
				sum += complex128(v)
			}
			check(t, "BlockSums", n, sums[i], sum)
		}
		check(t, "after MulScaled", n, products[n], complex128(a[n]))
		check(t, "after BlockSums", n, sums[n], complex128(b[n]))
		for i, v := range b {
			if i%6 == 0 && i/6 < n {
				v += 0.75 * a[i/6]
			}
			check(t, "AddSpaced", n, spaced[i], complex128(v))
		}
	})
}

func TestFilter(t *testing.T) {
	eachCase(t, func(t *testing.T, n int, random func(int) []complex64) {
		src, taps, dst := random(n+15), [16]float32(magnitudes(random(16))), make([]complex64, n+1)
		Filter(dst[:n], src, &taps)
		for i := range n {
			var sum complex128
			for j, tap := range taps {
				sum += complex128(src[i+j]) * complex(float64(tap), 0)
			}
			check(t, "Filter", n, dst[i], sum)
		}
		check(t, "after Filter", n, dst[n], 0)
	})
}

func TestKernelsThatWriteReals(t *testing.T) {
	eachCase(t, func(t *testing.T, n int, random func(int) []complex64) {
		for _, levels := range []int{2, 4, 8} {
			unit := math.Sqrt(1.5 / float64(levels*levels-1))
			start, symbols, gains := random(n+1), random(n), magnitudes(random(n))
			sums, scaled := magnitudes(start), magnitudes(start)
			AddMisses(sums, symbols, gains, float32(unit), float32(unit)*float32(levels-1))
			ScaleReals(scaled[:n], 3)
			for i, before := range magnitudes(start) {
				sum, product := float64(before), float64(before)
				if i < n {
					nearest := math.Inf(1)
					for p := range levels * levels {
						point := complex(unit*float64(p/levels*2+1-levels), unit*float64(p%levels*2+1-levels))
						nearest = min(nearest, real(square(complex128(symbols[i])-point)))
					}
					sum, product = sum+nearest*float64(gains[i]), 3*product
				}
				check(t, "AddMisses", n, complex(sums[i], 0), complex(sum, 0))
				check(t, "ScaleReals", n, complex(scaled[i], 0), complex(product, 0))
			}
		}
	})
}

func TestSums(t *testing.T) {
	eachCase(t, func(t *testing.T, n int, random func(int) []complex64) {
		const centre, scale, noise = 0.5 - 2i, 0.25, 0.125
		a, ahead, behind := random(n + 1)[:n], random(n), random(n)
		var misfit, spread, shares complex128
		for i, v := range a {
			misfit += square((complex128(ahead[i])-complex128(behind[i]))*scale - complex128(v))
			spread += square(complex128(v) - centre)
			shares += noise / (square(complex128(v)) + noise)
		}
		check(t, "WindowMisfit", n, complex(WindowMisfit(a, ahead, behind, scale), 0), misfit)
		check(t, "Spread", n, complex(Spread(a, centre), 0), spread)
		check(t, "NoiseShares", n, complex(NoiseShares(a, noise), 0), shares)
	})
}

func TestShortSlicesPanic(t *testing.T) {
	x, r := make([]complex64, 48), make([]float32, 48)
	for name, call := range map[string]func(){
		"MulScaled":    func() { MulScaled(x, x, x[:47], 1) },
		"AddSpaced":    func() { AddSpaced(x[:42], x[:8], 1) },
		"Filter":       func() { Filter(make([]complex64, 34), x, new([16]float32)) },
		"AddMisses":    func() { AddMisses(r[:47], x, r, 1, 1) },
		"WindowMisfit": func() { WindowMisfit(x, x[:47], x, 1) },
		"BlockSums":    func() { BlockSums(x[:4], x[:47]) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
