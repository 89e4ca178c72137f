package uplink

import (
	"math"

	"ltebench/phy/dsp"
)

const (
	// leastPoints is the smallest transform that leaves the filter room beside the 6 PRB.
	leastPoints = 1024
	// filterSpan is the filter's length in outputs. It keeps aliases more than 50 dB down on average,
	// and 35 dB at the band's very edges. A PUSCH's own sidelobes put more than that into the band.
	filterSpan = 6
)

// prachBand takes the 6 PRB of the PRACH out of a window's DFT without computing the rest.
// It filters the window as if that were periodic, keeps one sample in step, and transforms
// those. A short filter will do, since its gain is undone bin by bin and it must only stop
// what would alias into the band.
type prachBand struct {
	step int
	// taps is centred on its element len/2, and empty if step is 1.
	taps []complex64
	// seam is where the window's two ends are joined.
	seam []complex64
	// The band begins at firstBin of fft, and correction undoes the filter there.
	firstBin   int
	correction []float32
	fft        *dsp.FFT
	// work has as many points as fft.
	work []complex64
}

func newPRACHBand(f *prachFormat) *prachBand {
	b := &prachBand{step: f.sequence / leastPoints, correction: make([]float32, prachBins)}
	for f.sequence%(b.step*2*kernelBlock) != 0 {
		b.step--
	}
	points := f.sequence / b.step
	b.firstBin, b.fft, b.work = f.firstBin%points, mustFFT(points), make([]complex64, points)

	shape := []float64{1}
	if b.step > 1 {
		shape = kaiserShape(filterSpan*b.step/2, math.Pi*filterSpan*(1-float64(prachBins)/float64(2*points)))
		b.taps = make([]complex64, (2*len(shape)+kernelBlock-1)/kernelBlock*kernelBlock)
		b.seam = make([]complex64, (kernelBlock-1)*b.step+len(b.taps))
		perSample := 2 * math.Pi * float64(f.firstBin+prachBins/2) / float64(f.sequence)
		for n := 1 - len(shape); n < len(shape); n++ {
			b.taps[len(b.taps)/2+n] = complex64(complex(shape[max(n, -n)], 0) * phasor(-perSample*float64(n)))
		}
	}
	for k := range b.correction {
		gain, w, turn := -shape[0], complex(1, 0), phasor(2*math.Pi*float64(k-prachBins/2)/float64(f.sequence))
		for _, v := range shape {
			gain += 2 * v * real(w)
			w *= turn
		}
		b.correction[k] = float32(float64(b.step) / gain)
	}
	return b
}

// kaiserShape returns n values of a Kaiser window from its middle outwards, the first being 1.
func kaiserShape(n int, beta float64) []float64 {
	bessel := func(x float64) (sum float64) {
		for k, term := 1.0, 1.0; term > 1e-12*sum; k++ {
			sum += term
			term *= x * x / (4 * k * k)
		}
		return sum
	}
	shape := make([]float64, n)
	for i := range shape {
		shape[i] = bessel(beta*math.Sqrt(1-float64(i*i)/float64(n*n))) / bessel(beta)
	}
	return shape
}

// extract sets bins to the band's part of the DFT of window.
func (b *prachBand) extract(bins, window []complex64) {
	if b.step > 1 {
		// The outputs within so many of either end come from the seam.
		const edge = kernelBlock / 2
		last, half := len(b.work)-edge, len(b.taps)/2
		decimate(b.work[edge:last], window[edge*b.step-half:], b.taps, b.step)
		var ends [kernelBlock]complex64
		copy(b.seam[copy(b.seam, window[last*b.step-half:]):], window)
		decimate(ends[:], b.seam, b.taps, b.step)
		copy(b.work, ends[copy(b.work[last:], ends[:]):])
		window = b.work
	}
	b.fft.Forward(b.work, window)
	low := min(prachBins, len(b.work)-b.firstBin)
	dsp.ScaleEach(bins[:low], b.work[b.firstBin:], b.correction)
	dsp.ScaleEach(bins[low:], b.work, b.correction[low:])
}
