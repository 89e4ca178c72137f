package uplink

// kernelBlock is the number of samples in the widest vector.
const kernelBlock = 8

// decimate sets dst[i] to the sum of taps[k]·src[i·step+k]. The lengths of dst
// and taps are positive multiples of kernelBlock.
func decimate(dst, src, taps []complex64, step int) {
	// This stands in for the bounds checks that assembly lacks.
	_ = src[(len(dst)-1)*step+len(taps)-1]
	if decimateSIMD(dst, src, taps, step) {
		return
	}
	for i := range dst {
		var re, im float32
		for k, x := range src[i*step:][:len(taps)] {
			re += real(x)*real(taps[k]) - imag(x)*imag(taps[k])
			im += real(x)*imag(taps[k]) + imag(x)*real(taps[k])
		}
		dst[i] = complex(re, im)
	}
}

// peakPower returns the largest |a[i]|² that is a number. The length of a is a positive multiple of 2·kernelBlock.
func peakPower(a []complex64) float32 {
	best, done := peakSIMD(a)
	if done {
		return best
	}
	for _, v := range a {
		if power := real(v)*real(v) + imag(v)*imag(v); power > best {
			best = power
		}
	}
	return best
}
