package uplink

import (
	"math"

	"ltebench/phy/dsp"
)

// offsetLoss is the share of a weak path's power that a search without frequency offset is taken to find.
const offsetLoss = 0.9

// gridLoss is the least that a peak keeps of its power when the correlation is sampled at so many points.
func gridLoss(points int) float64 {
	x := math.Pi * prachLength / float64(2*points)
	return math.Pow(math.Sin(x)/x, 2)
}

// search returns the root and lag at which d.bins correlates best, unless no path can explain
// more energy than limit. Nearly every occasion ends here, after one short transform for each root.
func (d *prachDetector) search(limit float64) (root int, lag float64, found bool) {
	work := d.band.work
	needed := offsetLoss * prachLength * limit
	best := float32(d.fineLoss * needed)
	for r := range d.roots {
		if float64(d.screen(r)) <= d.coarseLoss*needed {
			continue
		}
		for half := range 2 {
			d.correlate(r, half)
			if peakPower(work) <= best {
				continue
			}
			for i, v := range work {
				if power := real(v)*real(v) + imag(v)*imag(v); power > best {
					best, root, lag, found = power, r, d.lagAt(2*i+half), true
				}
			}
		}
	}
	return root, lag, found
}

// screen returns the highest power of the correlation with a root, on the coarse grid.
func (d *prachDetector) screen(root int) float32 {
	work := d.band.work
	if root > 0 && d.roots[root-1].doppler+d.roots[root].doppler == prachLength {
		// But for a lag, this root's spectrum is the conjugate of the last one's, which is in the cache.
		dsp.Mul(work[:prachLength], d.roots[root-1].spectrum, occupied(d.bins))
	} else {
		dsp.MulConj(work[:prachLength], d.roots[root].spectrum, occupied(d.bins))
	}
	d.transformProduct()
	return peakPower(work)
}

// correlate sets d.band.work to the conjugate of the correlation with a root,
// at the even points of the fine grid if half is 0, and at the odd if it is 1.
func (d *prachDetector) correlate(root, half int) {
	product := d.band.work[:prachLength]
	dsp.MulConj(product, d.roots[root].spectrum, occupied(d.bins))
	if half == 1 {
		dsp.Rotate(product, product, 0, -2*math.Pi/float64(d.finePoints()))
	}
	d.transformProduct()
}

// transformProduct goes forward, like the band's transform, so that the two use the same twiddles.
func (d *prachDetector) transformProduct() {
	clear(d.band.work[prachLength:])
	d.band.fft.Forward(d.band.work, d.band.work)
}

func (d *prachDetector) finePoints() int { return 2 * len(d.band.work) }

func (d *prachDetector) lagAt(finePoint int) float64 {
	return float64(finePoint) * prachLength / float64(d.finePoints())
}
