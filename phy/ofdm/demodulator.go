package ofdm

import (
	"math"
	"math/cmplx"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

// Demodulator recovers the resource grid of one carrier. It holds scratch
// space, so each goroutine needs its own.
//
// Its FFT window opens a third of a cyclic prefix early. Paths that arrive up to
// 1.56 µs (48 Ts) early or 3.13 µs (96 Ts) late then cause no interference
// between symbols; the margin is uneven because echoes come late. The phase
// ramp of the early window is removed, so the grid shows only the true delay.
type Demodulator struct {
	layout
	// advance is how many samples before the end of the prefix the window opens.
	advance int
	bins    []complex64
	shift   tone
	// correction undoes, for each subcarrier, the advance and the gain of the FFT.
	correction []complex64
}

// NewDemodulator returns a demodulator for prb resource blocks, with an FFT size
// as for NewModulator. On a wider downlink carrier it yields the 12·prb
// subcarriers around the centre.
func NewDemodulator(dir lte.Direction, prb, fftSize int) (*Demodulator, error) {
	c, err := newLayout(dir, prb, fftSize)
	if err != nil {
		return nil, err
	}
	d := &Demodulator{
		layout:     c,
		advance:    PrefixLength(fftSize, 1) / 3,
		bins:       make([]complex64, fftSize),
		correction: make([]complex64, 2*c.half),
	}
	if c.uplink {
		d.shift = c.halfShift(-d.advance, -1)
	}
	for k := range d.correction {
		bin := k - c.half
		if bin >= 0 {
			bin += c.upperBin
		}
		angle := 2 * math.Pi * float64(bin*d.advance) / float64(fftSize)
		d.correction[k] = complex64(cmplx.Rect(1/float64(fftSize), angle))
	}
	return d, nil
}

// Demodulate fills g, which has the demodulator's bandwidth, from the subframe
// that starts at samples[0].
func (d *Demodulator) Demodulate(g *phy.Grid, samples []complex64) {
	d.DemodulateSymbols(g, samples, 0, phy.SymbolsPerSubframe)
}

// DemodulateSymbols is Demodulate for count symbols from first on; the rest of g
// is left as it is. The subframe still starts at samples[0], but samples need
// only reach the end of the last symbol asked for.
func (d *Demodulator) DemodulateSymbols(g *phy.Grid, samples []complex64, first, count int) {
	d.check(g, len(samples), SymbolStart(d.size, first+count))
	for l := first; l < first+count; l++ {
		end := SymbolStart(d.size, l+1) - d.advance
		window := samples[end-d.size : end]
		if d.uplink {
			d.shift.mix(d.bins, window)
			window = d.bins
		}
		subcarriers := g.Symbol(l)
		d.fft.Prefetch(subcarriers)
		d.fft.Forward(d.bins, window)
		dsp.Mul(subcarriers[:d.half], d.lower(d.bins), d.correction[:d.half])
		dsp.Mul(subcarriers[d.half:], d.upper(d.bins), d.correction[d.half:])
	}
}
