package mixer

import "unsafe"

// lanes is the number of parts of a subframe that are filtered side by side. The kernels
// also take rows in groups of this many.
const lanes = 8

// row holds one sample of each lane.
type row = [lanes]complex64

func flatten(rows []row) []complex64 { return unsafe.Slice(&rows[0][0], len(rows)*lanes) }

func wholeGroups(rows int) int { return (rows + lanes - 1) / lanes * lanes }

// gather sets dst[i][j] to src[i+j·stride], times byLane[j] or, if byLane is nil, byRow[i].
func gather(dst []row, src []complex64, stride int, byLane *row, byRow []complex64) {
	need(len(dst), len(src) >= len(dst)+(lanes-1)*stride && (byLane != nil || len(byRow) >= len(dst)))
	if gatherSIMD(dst, src, stride, byLane, byRow) {
		return
	}
	for j := range lanes {
		for i, v := range src[j*stride:][:len(dst)] {
			if byLane != nil {
				dst[i][j] = mul(v, byLane[j])
			} else {
				dst[i][j] = mul(v, byRow[i])
			}
		}
	}
}

// scatter sets dst[i+j·stride] to src[i][j], times byLane[j] unless byLane is nil.
func scatter(dst []complex64, stride int, src []row, byLane *row) {
	need(len(src), len(dst) >= len(src)+(lanes-1)*stride)
	if scatterSIMD(dst, stride, src, byLane) {
		return
	}
	for j := range lanes {
		lane := dst[j*stride:][:len(src)]
		for i := range lane {
			if lane[i] = src[i][j]; byLane != nil {
				lane[i] = mul(lane[i], byLane[j])
			}
		}
	}
}

// filter sets dst[i·dstStep], or adds to it, for each i below n: the sum of taps[t]·src[(i+t)·srcStep],
// times byRow[i·dstStep] unless byRow is nil.
func filter(dst []row, dstStep int, src []row, srcStep, n int, taps []float32, byRow []complex64, add bool) {
	last := (n - 1) * dstStep
	need(n, len(dst) > last && len(src) > (n+len(taps)-2)*srcStep && (byRow == nil || len(byRow) > last))
	if filterSIMD(dst, dstStep, src, srcStep, n, taps, byRow, add) {
		return
	}
	for i := range n {
		sum, to := convolve(src[i*srcStep:], srcStep, taps), &dst[i*dstStep]
		for j, v := range &sum {
			if byRow != nil {
				v = mul(v, byRow[i*dstStep])
			}
			if add {
				v += to[j]
			}
			to[j] = v
		}
	}
}

// convolve is the sum of taps[t]·src[t·step]. It takes four lanes at a time, whose sums fit in registers.
func convolve(src []row, step int, taps []float32) (sum row) {
	for j := 0; j < lanes; j += 4 {
		var a, b, c, d complex64
		for t, tap := range taps {
			v := (*[4]complex64)(src[t*step][j:])
			a, b, c, d = a+times(v[0], tap), b+times(v[1], tap), c+times(v[2], tap), d+times(v[3], tap)
		}
		sum[j], sum[j+1], sum[j+2], sum[j+3] = a, b, c, d
	}
	return sum
}

func times(a complex64, g float32) complex64 { return complex(real(a)*g, imag(a)*g) }

// mul is a*b without the compiler's detour through double precision.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// need stands in for the bounds checks that assembly lacks.
func need(rows int, inBounds bool) {
	if rows%lanes != 0 || !inBounds {
		panic("mixer: a slice does not fit the operation")
	}
}
