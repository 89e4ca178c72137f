package kernel

import "math"

const (
	// spacing is that of one port's reference signals in a symbol.
	spacing = 6
	// block is the subcarriers of a resource block.
	block = 12
)

// MulScaled sets dst[i] = a[i]·b[i]·g for all of dst, which may be a or b.
func MulScaled(dst, a, b []complex64, g complex64) {
	need(min(len(a), len(b)), len(dst))
	for i := mulScaledSIMD(dst, a, b, g); i < len(dst); i++ {
		dst[i] = mul(a[i], mul(b[i], g))
	}
}

// ScaleReals multiplies all of dst by g.
func ScaleReals(dst []float32, g float32) {
	for i := scaleRealsSIMD(dst, g); i < len(dst); i++ {
		dst[i] *= g
	}
}

// AddSpaced adds g·src[i] to dst[6i] for all of src.
func AddSpaced(dst, src []complex64, g float32) {
	need(len(dst), spacing*(len(src)-1)+1)
	for i := addSpacedSIMD(dst, src, g); i < len(src); i++ {
		dst[spacing*i] += times(src[i], g)
	}
}

// Filter sets dst[i] to the sum of taps[j]·src[i+j] for all of dst, which may not overlap src.
func Filter(dst, src []complex64, taps *[16]float32) {
	need(len(src), len(dst)+len(taps)-1)
	for i := filterSIMD(dst, src, taps); i < len(dst); i++ {
		var sum complex64
		for j, tap := range taps {
			sum += times(src[i+j], tap)
		}
		dst[i] = sum
	}
}

// AddMisses adds to sums[i], for all the symbols, gains[i] times the squared distance from
// symbol i to the nearest point whose I and Q are odd multiples of unit, up to ±peak.
func AddMisses(sums []float32, symbols []complex64, gains []float32, unit, peak float32) {
	need(min(len(sums), len(gains)), len(symbols))
	perUnit := 1 / unit
	miss := func(x float32) float32 {
		x = math.Float32frombits(math.Float32bits(x) &^ (1 << 31))
		if x < peak {
			return x - unit*float32(int(x*perUnit)|1)
		}
		return x - peak
	}
	for i := addMissesSIMD(sums, symbols, gains, unit, perUnit, peak); i < len(symbols); i++ {
		sums[i] += gains[i] * norm(complex(miss(real(symbols[i])), miss(imag(symbols[i]))))
	}
}

// WindowMisfit returns the sum of |(ahead[i]-behind[i])·scale - a[i]|² over all of a.
// With two running sums, that is how far a moving average lies from a.
func WindowMisfit(a, ahead, behind []complex64, scale float32) float32 {
	need(min(len(ahead), len(behind)), len(a))
	i, head := windowMisfitSIMD(a, ahead, behind, scale)
	sum := float64(head)
	for ; i < len(a); i++ {
		sum += float64(norm(times(ahead[i]-behind[i], scale) - a[i]))
	}
	return float32(sum)
}

// Spread returns the sum of |a[i]-centre|².
func Spread(a []complex64, centre complex64) float32 {
	i, head := spreadSIMD(a, &centre)
	sum := float64(head)
	for ; i < len(a); i++ {
		sum += float64(norm(a[i] - centre))
	}
	return float32(sum)
}

// NoiseShares returns the sum of noise/(|h[i]|²+noise), where noise is above 0.
func NoiseShares(h []complex64, noise float32) float32 {
	i, head := noiseSharesSIMD(h, noise)
	sum := float64(head)
	for ; i < len(h); i++ {
		sum += float64(noise / (norm(h[i]) + noise))
	}
	return float32(sum)
}

// BlockSums sets dst[i] to the sum of the 12 values from src[12i] on, for all of
// dst, which may start where src does.
func BlockSums(dst, src []complex64) {
	need(len(src), block*len(dst))
	for i := blockSumsSIMD(dst, src); i < len(dst); i++ {
		z := (*[block]complex64)(src[block*i:])
		dst[i] = z[0] + z[1] + z[2] + (z[3] + z[4] + z[5]) + (z[6] + z[7] + z[8] + (z[9] + z[10] + z[11]))
	}
}

// mul is a*b without the compiler's detour through double precision.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func times(a complex64, g float32) complex64 { return complex(real(a)*g, imag(a)*g) }

func norm(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }

// need stands in for the bounds checks that assembly lacks.
func need(have, want int) {
	if have < want {
		panic("kernel: a slice is shorter than the operation")
	}
}
