package mixer

import "math"

// FullScale is the largest I or Q of a 12-bit converter.
const FullScale = 2047.0 / 2048

// Limit holds I and Q within FullScale, and returns how many samples were at it or beyond.
func Limit(samples []complex64) (clipped int) {
	for {
		samples = samples[below(samples, FullScale):]
		if len(samples) == 0 {
			return clipped
		}
		// Where one sample clips, more will.
		near := samples[:min(64, len(samples))]
		for i, v := range near {
			if re, im := real(v), imag(v); re*re >= FullScale*FullScale || im*im >= FullScale*FullScale {
				near[i] = complex(min(max(re, -FullScale), FullScale), min(max(im, -FullScale), FullScale))
				clipped++
			}
		}
		samples = samples[len(near):]
	}
}

// Silent reports whether all samples are zero. It reads no further than the first that is not.
func Silent(samples []complex64) bool {
	return below(samples, math.SmallestNonzeroFloat32) == len(samples)
}

// below is the number of leading samples whose I and Q are both smaller in magnitude than a positive limit.
func below(samples []complex64, limit float32) int {
	const sign = 1 << 31
	bits := math.Float32bits(limit)
	for i := belowSIMD(samples, bits); i < len(samples); i++ {
		if v := samples[i]; max(math.Float32bits(real(v))&^sign, math.Float32bits(imag(v))&^sign) >= bits {
			return i
		}
	}
	return len(samples)
}
