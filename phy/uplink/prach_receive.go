package uplink

import (
	"math"
	"slices"

	"ltebench/phy"
	"ltebench/phy/dsp"
)

const (
	// A lag is one element of the sequence: 0.95 µs.
	lagTs = float64(prachSequenceTs) / prachLength
	// The FFT window opens prachLeadTs before the prefix ends, for early arrivals.
	// What is left of the prefix equals the guard time.
	prachLeadTs = 192
	// prachRange is how far below the strongest a path is still believed. A device may
	// send its own mirror image at -25 dB (TS 36.101 6.5.2.3), and that is a preamble of the next root.
	prachRange = 0.01
	maxPaths   = 24
	// Frequency offsets, in PRACH subcarriers: the largest followed, and the spread expected.
	maxOffset     = 0.75
	typicalOffset = 0.2
	// besideReferences is the share of the threshold that a path must reach without the two symbols of
	// a PUSCH's reference signal. A preamble at the threshold has 0.81 there, so this costs it about 0.02 dB.
	besideReferences = 0.65
)

// prachDetector finds preambles one path at a time: it takes the highest peak of any
// root, fits its delay and frequency offset, subtracts it, and looks again. Sidelobes
// and the peaks that an offset raises in other preambles' zones go with their source.
//
// A peak is measured against all the energy left in the band. Another root, which
// correlates equally with every lag, thus raises the threshold as much as any peak.
type prachDetector struct {
	*prachFormat
	threshold float64
	// early is how many lags of each zone lie before the nominal arrival.
	early float64
	// What a peak keeps on the two grids of the search.
	coarseLoss, fineLoss float64
	band                 *prachBand
	bandFFT              *dsp.FFT
	bins, signal         []complex64 // what is not yet explained, over frequency and time
	product, model       []complex64
	paths                []prachPath
	// level is the mean square that d.bins had before it was scaled to 1, or 0 after silence.
	level   float64
	pending []*gathering[prachRepeats]
}

type prachPath struct {
	root int
	// lag is the delay from the window's start less the cyclic shift, and offset is in PRACH subcarriers.
	lag, offset float64
	gain        complex128
}

func newPRACHDetector(f *prachFormat) *prachDetector {
	band := newPRACHBand(f)
	return &prachDetector{
		prachFormat: f,
		// Noise passes T about 10·exp(-T) times per lag, given the freedom in delay
		// and frequency. This T makes that 2 in 100000 occasions.
		threshold:  math.Log(10 * float64(preambles*f.zone) / 2e-5),
		early:      min(float64(f.zone)/4, prachLeadTs/lagTs),
		coarseLoss: gridLoss(len(band.work)),
		fineLoss:   gridLoss(2 * len(band.work)),
		band:       band,
		bandFFT:    mustFFT(prachBins),
		bins:       make([]complex64, prachBins),
		signal:     make([]complex64, prachBins),
		product:    make([]complex64, prachBins),
		model:      make([]complex64, prachBins),
		paths:      make([]prachPath, 0, maxPaths),
	}
}

// occupied returns the subcarriers of the sequence, without the guard bands.
func occupied(bins []complex64) []complex64 { return bins[prachGuard : prachGuard+prachLength] }

func (d *prachDetector) detect(found []phy.Preamble, samples []complex64) []phy.Preamble {
	d.level = 0
	d.band.extract(d.bins, samples[d.prefix-d.sequence*prachLeadTs/prachSequenceTs:][:d.sequence])
	level := energy(occupied(d.bins)) / prachLength
	gain, ok := unitGain(level)
	if !ok {
		return found
	}
	dsp.Scale(d.bins, d.bins, gain)

	d.paths, d.level = d.paths[:0], level
	for range maxPaths {
		if !d.extractPath() {
			break
		}
	}

	noise := float64(dsp.Energy(occupied(d.bins))) / prachLength
	for i, p := range d.paths {
		index, delay := d.preamble(p)
		if index < 0 || d.isEcho(i) || slices.ContainsFunc(found, func(q phy.Preamble) bool { return q.Index == index }) {
			continue
		}
		found = append(found, phy.Preamble{
			Index: index,
			Delay: float32(d.firstArrival(p, index, delay) * lagTs),
			Power: float32(norm(p.gain) * level * prachLength / float64(d.sequence*d.sequence)),
			SNR:   decibels(norm(p.gain), noise),
		})
	}
	return found
}

// firstArrival is the least delay among the strong paths of a preamble. In fading the
// strongest of the moment may be a late echo, and timing by that would cut into the symbols.
func (d *prachDetector) firstArrival(strongest prachPath, index int, delay float64) float64 {
	const strong = 0.1
	for _, p := range d.paths {
		if i, own := d.preamble(p); i == index && norm(p.gain) >= strong*norm(strongest.gain) {
			delay = min(delay, own)
		}
	}
	return delay
}

// extractPath takes the strongest path out of d.bins, if there is one. Unless it is a PUSCH's, it goes to d.paths.
func (d *prachDetector) extractPath() bool {
	// Both limits are on the energy that the path explains.
	total := float64(dsp.Energy(occupied(d.bins)))
	limit := d.threshold * total / prachLength
	if len(d.paths) > 0 {
		limit = max(limit, prachRange*prachLength*norm(d.paths[0].gain))
	}
	root, lag, found := d.search(limit)
	if !found {
		return false
	}
	d.bandFFT.Inverse(d.signal, d.bins)
	p := d.fit(root, lag, 0)
	if prachLength*norm(p.gain) <= limit {
		return false
	}
	// Near half a subcarrier of offset, the same samples fit another lag with the offset's
	// other sign. Only the subcarriers at the band's edges, and the smaller offset, tell which.
	if math.Abs(p.offset) > 1-maxOffset {
		side := math.Copysign(1, p.offset)
		other := d.fit(root, p.lag+side*float64(d.roots[root].doppler), p.offset-side)
		noise := max(float64(dsp.Energy(d.bins))-prachLength*norm(p.gain), total/1e3) / prachBins
		if other.likelihood(noise) > p.likelihood(noise) {
			p = other
		}
	}
	d.render(p)
	dsp.Rotate(d.model, d.model, 0, 2*math.Pi*p.offset/prachBins)
	lasts := d.energyBesideReferences() > besideReferences*limit
	// Sample 0 is where the window's two ends meet.
	d.model[0] *= complex64(1+phasor(2*math.Pi*p.offset)) / 2
	d.bandFFT.Forward(d.model, d.model)
	dsp.Scale(d.model, d.model, complex64(p.gain/prachBins))
	if prachLength*norm(p.gain) < total/8 && !d.fillsBand() {
		return false
	}
	dsp.AddScaled(d.bins, d.model, -1)
	if lasts {
		d.paths = append(d.paths, p)
	}
	return true
}

// energyBesideReferences is the energy that the signal in d.model explains outside the fourth symbol
// of each slot. Another cell's device may send its PUSCH over this cell's PRACH, and its reference
// signal there is a Zadoff-Chu sequence too, which for some widths and roots sweeps the band as a preamble does.
func (d *prachDetector) energyBesideReferences() float64 {
	const (
		slotTs, referenceTs, lengthTs = 15360, 160 + symbolTs + 2*(144+symbolTs), 144 + symbolTs
		// marginTs allows for that device's timing.
		marginTs = 40
		length   = (lengthTs + 2*marginTs) * prachBins / prachSequenceTs
	)
	sum := dsp.Dot(d.signal, d.model)
	for slot := range slotsPerSubframe {
		from := (slot*slotTs + referenceTs - marginTs - (prachPrefixTs - prachLeadTs)) * prachBins / prachSequenceTs
		sum -= dsp.Dot(d.signal[from:from+length], d.model[from:])
	}
	return norm(complex128(sum)) / (prachLength * prachBins * (prachBins - slotsPerSubframe*length))
}

// fillsBand reports whether most of the 6 PRB hold the spectrum in d.model. A root that
// sweeps the band slowly can meet a narrow PUCCH or PUSCH often enough to raise a weak peak.
func (d *prachDetector) fillsBand() bool {
	const width = prachBins / phy.PRACHBlocks
	filled := 0
	for from := 0; from < prachBins; from += width {
		model := d.model[from : from+width]
		if real(dsp.Dot(d.bins[from:from+width], model)) > dsp.Energy(model)/4 {
			filled++
		}
	}
	return filled > phy.PRACHBlocks/2
}

// likelihood is in nats, up to a constant.
func (p prachPath) likelihood(noise float64) float64 {
	return prachLength*norm(p.gain)/noise - p.offset*p.offset/(2*typicalOffset*typicalOffset)
}

// fit refines a path's lag and offset and measures its gain.
func (d *prachDetector) fit(root int, lag, offset float64) prachPath {
	const perLag, perOffset = -2 * math.Pi / prachLength, 2 * math.Pi / prachBins
	p := prachPath{root: root, lag: lag, offset: offset}
	z := d.product
	for range 2 {
		dsp.Rotate(z, d.signal, 0, -perOffset*p.offset)
		d.bandFFT.Forward(z, z)
		dsp.MulConj(occupied(z), occupied(z), d.roots[root].spectrum)
		slope := perLag * p.lag
		p.lag = fitSlope(occupied(z), prachLength, slope, slope+perLag, slope-perLag) / perLag

		d.render(p)
		dsp.MulConj(z, d.signal, d.model)
		p.offset = fitSlope(z, prachBins, perOffset*p.offset, -perOffset*maxOffset, perOffset*maxOffset) / perOffset
	}
	dsp.Rotate(d.model, d.model, 0, perOffset*p.offset)
	p.gain = complex128(dsp.Dot(d.signal, d.model)) / (prachLength * prachBins)
	return p
}

// render sets d.model to a path's signal over time, without gain and offset.
func (d *prachDetector) render(p prachPath) {
	clear(d.model)
	dsp.Rotate(occupied(d.model), d.roots[p.root].spectrum, 0, -2*math.Pi*p.lag/prachLength)
	d.bandFFT.Inverse(d.model, d.model)
}

// preamble returns the preamble in whose zone a path lies, or -1, and the delay in lags.
func (d *prachDetector) preamble(p prachPath) (index int, delay float64) {
	zone := float64(d.zone)
	// Zone v holds the lags from -v·zone-early on.
	back := math.Mod(zone-d.early-(p.lag-prachLeadTs/lagTs), prachLength)
	if back < 0 {
		back += prachLength
	}
	v := int(back / zone)
	if index = p.root*d.perRoot + v; v >= d.perRoot || index >= preambles {
		return -1, 0
	}
	return index, float64(v+1)*zone - d.early - back
}

// isEcho reports whether path i is what the subtraction of a stronger one left behind:
// a reflection too close to resolve, or the image that a drifting phase throws.
func (d *prachDetector) isEcho(i int) bool {
	p := d.paths[i]
	for _, q := range d.paths[:i] {
		if q.root != p.root {
			continue
		}
		for image := -2; image <= 2; image++ {
			apart := math.Remainder(p.lag-q.lag-float64(image*d.roots[p.root].doppler), prachLength)
			if math.Abs(apart) < 3 && (image == 0 || norm(p.gain) < norm(q.gain)/4) {
				return true
			}
		}
	}
	return false
}
