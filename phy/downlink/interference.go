package downlink

import (
	"math"

	"ltebench/internal/kernel"
	"ltebench/phy/dsp"
)

// An idle neighbour on the same timing hits a PDSCH only with its reference signals
// and its control region, and our own reference signals see neither. Elements that
// it would hit together form a class, whose noise is measured on the data itself.
const (
	// The first classes are the six places of a port's reference signals.
	controlClass = crsSpacing
	classes      = controlClass + 4
)

// exposed reports whether a symbol has classes.
func exposed(l int) bool { return l < classes-controlClass || l == 4 || l == 7 || l == 11 }

func classOf(l, k int) int {
	switch l {
	case 4, 11:
		return (k + 3) % crsSpacing
	case 7:
		return k % crsSpacing
	}
	return controlClass + l
}

// classCycle has the classes of the n elements that a run has in six subcarriers.
type classCycle struct {
	classes [crsSpacing]uint8
	n       int
}

func (r run) classCycle() (c classCycle) {
	for k := range crsSpacing {
		if r.crs>>k&1 == 0 {
			c.classes[c.n] = uint8(classOf(r.symbol, k))
			c.n++
		}
	}
	return c
}

// constellation describes a modulation to the slicer.
type constellation struct {
	// unit and peak are the least and the greatest amplitude on an axis.
	unit, peak float32
	// understatement is about how much the distance to the nearest point hides of strong interference.
	understatement float32
}

func constellationOf(m dsp.Modulation) constellation {
	levels := 1 << (m / 2)
	unit := float32(math.Sqrt(1.5 / float64(levels*levels-1)))
	return constellation{unit: unit, peak: unit * float32(levels-1), understatement: float32(levels*levels) / 4}
}

// missPeriod is a whole number of vectors, and of the 4, 5 or 6 elements in six subcarriers.
const missPeriod = 120

// misses sums the squared distances from the symbols to their nearest points, each times
// its gain, separately for each remainder of the index by period.
func (c constellation) misses(symbols []complex64, gains []float32, period int) (sums [crsSpacing]float32) {
	var partial [missPeriod]float32
	for i := 0; i < len(symbols); i += missPeriod {
		kernel.AddMisses(partial[:], symbols[i:min(i+missPeriod, len(symbols))], gains[i:], c.unit, c.peak)
	}
	for i := 0; i < min(len(symbols), missPeriod); i += period {
		for j, v := range partial[i : i+period] {
			sums[j] += v
		}
	}
	return sums
}

// weigh turns the channel gains of a PDSCH's symbols into the reciprocals of their noise.
func weigh(gains []float32, symbols []complex64, runs []run, m dsp.Modulation, ch *channel) {
	points := constellationOf(m)
	// Below this noise the soft bits would saturate, and so lose their ranking.
	noise := max(ch.noise, ch.strength*points.unit*points.unit/4)

	var missed, count [classes]float32
	forExposed(runs, func(first, end int, cycle classCycle) {
		sums := points.misses(symbols[first:end], gains[first:end], cycle.n)
		for i, class := range cycle.classes[:cycle.n] {
			missed[class] += sums[i]
			count[class] += float32((end - first) / cycle.n)
		}
	})
	var discount [classes]float32
	hit := false
	for class := range discount {
		discount[class] = 1
		if missed[class] > 2*noise*count[class] {
			discount[class], hit = noise*count[class]/(missed[class]*points.understatement), true
		}
	}
	if hit {
		forExposed(runs, func(first, end int, cycle classCycle) {
			for i, class := range cycle.classes[:cycle.n] {
				for j := first + i; j < end && discount[class] != 1; j += cycle.n {
					gains[j] *= discount[class]
				}
			}
		})
	}
	kernel.ScaleReals(gains, 1/noise)
}

// forExposed visits each run whose elements have classes, with their indices and the cycle in which the classes recur.
func forExposed(runs []run, visit func(first, end int, cycle classCycle)) {
	first := 0
	for _, r := range runs {
		end := first + r.elements()
		if exposed(r.symbol) {
			visit(first, end, r.classCycle())
		}
		first = end
	}
}
