package mixer

import (
	"math"
	"math/cmplx"
	"slices"
)

// BaseRate is the sample rate of the narrowest carrier.
const BaseRate = 1_920_000

// Shape is what all carriers of a stream have in common.
type Shape struct {
	// CarrierRate is a carrier's own sample rate, a multiple of BaseRate. Factor times that is the stream's.
	CarrierRate, Factor int
	// OccupiedHz is the width of a carrier's signal, less than CarrierRate.
	OccupiedHz float64
}

// stopbandDB is the rejection of images and aliases, about the range of a 12-bit converter.
const stopbandDB = 72

// Delay is the filter's delay in samples of the stream. The order is Kaiser's estimate for
// a transition from the carrier's edge to the edge of its first image.
func (s Shape) Delay() int {
	if s.Factor == 1 {
		return 0
	}
	transition := 2 * math.Pi * (float64(s.CarrierRate) - s.OccupiedHz) / float64(s.CarrierRate*s.Factor)
	return int(math.Ceil((stopbandDB - 7.95) / (2.285 * transition) / 2))
}

func (s Shape) subframe() int { return s.CarrierRate / 1000 }

// lane is the length of each of a subframe's parts, at the carrier's rate.
func (s Shape) lane() int { return s.subframe() / lanes }

// block is how many rows at the carrier's rate go through all steps at once, so that
// those of the stream stay in the first-level cache.
func (s Shape) block() int { return min(wholeGroups(max(256/s.Factor, 32)), s.lane()) }

// oscillator turns the samples of a stream by an offset. A sample's phasor is the product
// of one for its place in a block and one for the start of that block in its lane.
type oscillator struct {
	byRow  []complex64
	byLane []row
}

// oscillator is at phase 0 at sample origin of the stream. Its blocks begin history samples early.
func (s Shape) oscillator(offsetKHz, origin, history int) oscillator {
	o := oscillator{byRow: make([]complex64, history+s.block()*s.Factor)}
	for i := range o.byRow {
		o.byRow[i] = s.phasor(offsetKHz, i-history)
	}
	for start := 0; start < s.lane(); start += s.block() {
		var r row
		for j := range r {
			r[j] = s.phasor(offsetKHz, (start+j*s.lane())*s.Factor-origin)
		}
		o.byLane = append(o.byLane, r)
	}
	return o
}

// phasor is the turn of an offset in n samples of the stream.
func (s Shape) phasor(offsetKHz, n int) complex64 {
	return complex64(cmplx.Rect(1, 2*math.Pi*float64(offsetKHz)*float64(n)/float64(s.subframe()*s.Factor)))
}

// branch is every Factor-th tap of the filter, the one for the oldest sample first.
type branch struct {
	// reach is the delay of that tap in samples of the stream.
	reach int
	taps  []float32
}

// branches is a Kaiser-windowed low-pass filter with the given gain. Branch p has the delays p, p+Factor and so on.
func (s Shape) branches(gain float64) []branch {
	const beta = 0.1102 * (stopbandDB - 8.7)
	delay := s.Delay()
	lowPass := make([]float64, 2*delay+1)
	var sum float64
	for i := range lowPass {
		lowPass[i] = besselI0(beta)
		if n := float64(i - delay); n != 0 {
			x, edge := math.Pi*n/float64(s.Factor), n/float64(delay)
			lowPass[i] = math.Sin(x) / x * besselI0(beta*math.Sqrt(1-edge*edge))
		}
		sum += lowPass[i]
	}
	branches := make([]branch, s.Factor)
	for i, h := range slices.Backward(lowPass) {
		// Every Factor-th tap is a zero of the sinc, and is left out of the work.
		if n, b := i-delay, &branches[i%s.Factor]; n == 0 || n%s.Factor != 0 {
			b.reach, b.taps = max(b.reach, i), append(b.taps, float32(h*gain/sum))
		}
	}
	return branches
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
