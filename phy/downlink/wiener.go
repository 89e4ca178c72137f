package downlink

import (
	"math"
	"sync"

	"ltebench/internal/kernel"
)

const (
	// pilotSpacing is the distance in subcarriers between the samples of the channel.
	pilotSpacing = 3
	wienerTaps   = 16
	// wienerLead is the number of pilots in the window before the one it is centred on.
	wienerLead = wienerTaps/2 - 1
)

// wiener interpolates and smooths a channel whose paths lie around delay 0. Row
// k+2 gives the channel k subcarriers above the first of a window of pilots.
type wiener [pilotSpacing*wienerTaps + 2][wienerTaps]float32

// wienerBank runs from the filter for one path in much noise to the one for paths
// all over the cyclic prefix in none.
var wienerBank = sync.OnceValue(func() []*wiener {
	return []*wiener{
		newWiener(0.05e-6, 1e-1),
		newWiener(0.5e-6, 3e-2),
		newWiener(1.2e-6, 1e-2),
		newWiener(2.5e-6, 3e-3),
		newWiener(4e-6, 1e-3),
		newWiener(5.5e-6, 1e-4),
	}
})

// newWiener designs for paths spread evenly over ±reach seconds, and for the given
// ratio of noise to signal.
func newWiener(reach, noise float64) *wiener {
	correlation := func(subcarriers int) float64 {
		if subcarriers == 0 {
			return 1
		}
		x := 2 * math.Pi * reach * subcarrierHz * float64(subcarriers)
		return math.Sin(x) / x
	}
	var w wiener
	// The normal equations, with one right-hand side for each row of the filter.
	var system [wienerTaps][wienerTaps + len(w)]float64
	for i := range system {
		for j := range wienerTaps {
			system[i][j] = correlation(pilotSpacing * (i - j))
		}
		system[i][i] += noise
		for row := range w {
			system[i][wienerTaps+row] = correlation(pilotSpacing*i - (row - 2))
		}
	}
	// The matrix is positive definite, so elimination needs no pivoting.
	for i := range system {
		for j := range system {
			if j == i {
				continue
			}
			factor := system[j][i] / system[i][i]
			for k := range system[j] {
				system[j][k] -= factor * system[i][k]
			}
		}
	}
	for row := range w {
		sum := 0.0
		for i := range system {
			sum += system[i][wienerTaps+row] / system[i][i]
		}
		// A gain of 1 for the main path keeps the QAM decision levels right.
		for i := range system {
			w[row][i] = float32(system[i][wienerTaps+row] / system[i][i] / sum)
		}
	}
	return &w
}

// apply sets dst[n] to the channel shift subcarriers above pilot n, for a shift of -2 to 2.
func (w *wiener) apply(dst, pilots []complex64, shift int) {
	last := len(pilots) - wienerTaps
	kernel.Filter(dst[wienerLead:wienerLead+last+1], pilots, &w[pilotSpacing*wienerLead+shift+2])
	for n := range wienerLead {
		dst[n] = w.one(pilots, n, shift)
	}
	for n := wienerLead + 1; n < wienerTaps; n++ {
		dst[last+n] = w.one(pilots[last:], n, shift)
	}
}

func (w *wiener) one(window []complex64, n, shift int) (sum complex64) {
	window = window[:wienerTaps]
	for i, tap := range &w[pilotSpacing*n+shift+2] {
		sum += scaled(window[i], tap)
	}
	return sum
}

// trace is the sum of the weights that so many pilots have in their own estimates,
// which is about the number of pilots whose noise gets through.
func (w *wiener) trace(pilots int) float32 {
	sum := float32(pilots-wienerTaps) * w[pilotSpacing*wienerLead+2][wienerLead]
	for n := range wienerTaps {
		sum += w[pilotSpacing*n+2][n]
	}
	return sum
}
