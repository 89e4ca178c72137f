package tap

import (
	"math"

	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

// floor stands for no power at all, which has no level.
const floor lte.DBm = -200

// Analyser measures spectra, for one goroutine.
type Analyser struct {
	reference     lte.DBm
	fft           *dsp.FFT
	window        []float32
	gain          float64
	segment, bins []complex64
	power         []float64
}

// NewAnalyser returns one for samples of a format.
func NewAnalyser(format sdr.Format) (*Analyser, error) {
	n := format.FFTSize()
	fft, err := dsp.NewFFT(n)
	if err != nil {
		return nil, err
	}
	a := &Analyser{
		reference: format.Reference, fft: fft, window: make([]float32, n),
		segment: make([]complex64, n), bins: make([]complex64, n), power: make([]float64, n),
	}
	for i := range a.window {
		w := math.Pow(math.Sin(math.Pi*float64(i)/float64(n)), 2)
		a.window[i], a.gain = float32(w), a.gain+w*w
	}
	return a, nil
}

// AppendSpectrum appends the power in each 15 kHz of a subframe, from the lowest frequency up, so
// that the carrier is at half the length. It averages half-overlapping Hann windows.
func (a *Analyser) AppendSpectrum(levels []lte.DBm, samples []complex64) []lte.DBm {
	n, segments := len(a.window), 0
	clear(a.power)
	for ; len(samples) >= n; samples = samples[n/2:] {
		dsp.ScaleEach(a.segment, samples, a.window)
		a.fft.Forward(a.bins, a.segment)
		for k, x := range a.bins {
			a.power[k] += float64(real(x))*float64(real(x)) + float64(imag(x))*float64(imag(x))
		}
		segments++
	}
	for k := range n {
		level := lte.PowerOf(a.power[(k+n/2)%n]/(a.gain*float64(n*segments)), a.reference)
		if level > floor && level < -floor {
			levels = append(levels, lte.DBm(math.Round(10*float64(level))/10))
		} else {
			levels = append(levels, floor)
		}
	}
	return levels
}
