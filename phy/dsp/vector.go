package dsp

import (
	"math"

	"ltebench/internal/kernel"
)

// Every kernel here lets the assembly take as many leading elements as it can
// and finishes the rest itself. Where there is a dst, its length is the length
// of the operation; the other slices must be at least as long, and any of them
// may be dst itself, but may not overlap it in another way.

// Scale sets dst[i] = g·src[i] for all of dst.
func Scale(dst, src []complex64, g complex64) {
	need(len(src), len(dst))
	for i := scaleSIMD(dst, src, g); i < len(dst); i++ {
		dst[i] = mul(src[i], g)
	}
}

// AddScaled adds g·src[i] to dst[i] for all of dst.
func AddScaled(dst, src []complex64, g complex64) {
	need(len(src), len(dst))
	for i := addScaledSIMD(dst, src, g); i < len(dst); i++ {
		dst[i] += mul(src[i], g)
	}
}

// ScaleEach sets dst[i] = g[i]·src[i] for all of dst.
func ScaleEach(dst, src []complex64, g []float32) {
	need(min(len(src), len(g)), len(dst))
	for i := scaleEachSIMD(dst, src, g); i < len(dst); i++ {
		dst[i] = times(src[i], g[i])
	}
}

// Mul sets dst[i] = a[i]·b[i] for all of dst.
func Mul(dst, a, b []complex64) {
	need(min(len(a), len(b)), len(dst))
	for i := mulSIMD(dst, a, b); i < len(dst); i++ {
		dst[i] = mul(a[i], b[i])
	}
}

// MulConj sets dst[i] = a[i]·conj(b[i]) for all of dst.
func MulConj(dst, a, b []complex64) {
	need(min(len(a), len(b)), len(dst))
	for i := mulConjSIMD(dst, a, b); i < len(dst); i++ {
		dst[i] = mulConj(a[i], b[i])
	}
}

// Dot returns the sum of a[i]·conj(b[i]) over all of a.
func Dot(a, b []complex64) complex64 {
	need(len(b), len(a))
	i, head := dotSIMD(a, b)
	sum := complex128(head)
	for ; i < len(a); i++ {
		sum += complex128(mulConj(a[i], b[i]))
	}
	return complex64(sum)
}

// Energy returns the sum of |a[i]|².
func Energy(a []complex64) float32 {
	i, head := energySIMD(a)
	sum := float64(head)
	for ; i < len(a); i++ {
		sum += float64(norm(a[i]))
	}
	return float32(sum)
}

// Norm sets dst[i] = |a[i]|² for all of dst.
func Norm(dst []float32, a []complex64) {
	need(len(a), len(dst))
	for i := normSIMD(dst, a); i < len(dst); i++ {
		dst[i] = norm(a[i])
	}
}

// Equalize undoes the channel h on the received values y: for all of dst it sets
// dst[i] = y[i]·conj(h[i])/(|h[i]|²+noise) and gain[i] = |h[i]|². A noise of 0
// gives zero forcing. Where the divisor is 0, or too small to have a reciprocal,
// dst[i] is 0.
func Equalize(dst []complex64, gain []float32, y, h []complex64, noise float32) {
	need(min(len(gain), len(y), len(h)), len(dst))
	for i := equalizeSIMD(dst, gain, y, h, noise); i < len(dst); i++ {
		gain[i] = norm(h[i])
		if divisor := gain[i] + noise; divisor >= smallestNormal {
			dst[i] = times(mulConj(y[i], h[i]), 1/divisor)
		} else {
			dst[i] = 0
		}
	}
}

const smallestNormal = 0x1p-126

// Rotate sets dst[i] = src[i]·exp(j(phase + i·step)) for all of dst, with both
// angles in radians. Its error does not grow with the length.
func Rotate(dst, src []complex64, phase, step float64) {
	need(len(src), len(dst))

	// One block of the ramp serves for all, turned by a phasor kept in double precision.
	const seedLength, blockLength = 16, 256
	var ramp [blockLength]complex64
	turn, unit := complex128(1), phasor(step)
	for i := range seedLength {
		ramp[i] = complex64(turn)
		turn *= unit
	}
	for n := seedLength; n < min(len(dst), blockLength); n *= 2 {
		Scale(ramp[n:2*n], ramp[:n], complex64(turn))
		turn *= turn
	}

	start := phasor(phase)
	for i := 0; i < len(dst); i += blockLength {
		kernel.MulScaled(dst[i:min(i+blockLength, len(dst))], src[i:], ramp[:], complex64(start))
		start *= turn
	}
}

func phasor(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

// mul is a*b without the compiler's detour through double precision.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func mulConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

func times(a complex64, g float32) complex64 { return complex(real(a)*g, imag(a)*g) }

func norm(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }

// need stands in for the bounds checks that assembly lacks.
func need(have, want int) {
	if have < want {
		panic("dsp: a slice is shorter than the operation")
	}
}
