package ofdm

import (
	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

// Modulator generates the baseband signal of one carrier. It holds scratch
// space, so each goroutine needs its own.
type Modulator struct {
	layout
	// bins is never written outside the carrier, so the guard bands stay zero.
	bins  []complex64
	shift tone
}

// NewModulator returns a modulator for prb resource blocks. The FFT size is a
// multiple of 128 above 12·prb, with no prime factor above 5.
func NewModulator(dir lte.Direction, prb, fftSize int) (*Modulator, error) {
	c, err := newLayout(dir, prb, fftSize)
	if err != nil {
		return nil, err
	}
	m := &Modulator{layout: c, bins: make([]complex64, fftSize)}
	if c.uplink {
		m.shift = c.halfShift(0, +1)
	}
	return m, nil
}

// Modulate overwrites the first 15·fftSize samples of dst with the subframe in
// g, which has the modulator's bandwidth. Empty symbols cost next to nothing.
func (m *Modulator) Modulate(dst []complex64, g *phy.Grid) {
	m.check(g, len(dst), SymbolStart(m.size, phy.SymbolsPerSubframe))
	for l := range phy.SymbolsPerSubframe {
		m.fft.Prefetch(dst[SymbolStart(m.size, l+1):SymbolStart(m.size, phy.SymbolsPerSubframe)])
		m.modulateSymbol(dst[SymbolStart(m.size, l):SymbolStart(m.size, l+1)], g.Symbol(l))
	}
}

func (m *Modulator) modulateSymbol(dst, subcarriers []complex64) {
	if subcarriers[0] == 0 && dsp.Energy(subcarriers) == 0 {
		clear(dst)
		return
	}
	copy(m.lower(m.bins), subcarriers[:m.half])
	copy(m.upper(m.bins), subcarriers[m.half:])
	prefix, body, tail := dst[:len(dst)-m.size], dst[len(dst)-m.size:], dst[m.size:]
	m.fft.Inverse(body, m.bins)
	if !m.uplink {
		copy(prefix, tail)
		return
	}
	// The shift turns by π over one FFT length, so the prefix is the tail negated.
	m.shift.mix(body, body)
	dsp.Scale(prefix, tail, -1)
}
