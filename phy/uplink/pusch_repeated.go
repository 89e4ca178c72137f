package uplink

import (
	"math"
	"slices"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

const (
	// smoothingSlots is how many slots either way go into the channel of a repetition.
	smoothingSlots = 8
	// bundleEvidence is the energy over the noise that a repeated PUSCH must show at its
	// best delay and frequency. Noise alone has some 200 tries at it.
	bundleEvidence = 13
)

// puschRepeats holds the subframes of a repeated PUSCH. They are decoded together after
// the last, because one alone may be too faint to show its channel.
type puschRepeats struct {
	subframes []puschRepeat
	received  []complex64
}

type puschRepeat struct {
	at lte.Subframe
	rv int
}

// bundleReceiver takes the channel to be flat over the allocation but for one delay, and
// to change slowly but for one frequency offset.
type bundleReceiver struct {
	pending []*gathering[puschRepeats]
	// raw has the received over the sent reference signal of every slot, and gains its mean.
	raw, gains []complex64
	// sums adds up the soft bits of each redundancy version.
	sums [4][]int16
}

func (r *puschReceiver) decodeRepeated(g *phy.Grid, at lte.Subframe, p *phy.PUSCH, l *puschLayout) {
	s, fresh := gather(&r.bundles.pending, at, int(p.RNTI), p.Bundle)
	if fresh || len(s.received) != len(s.subframes)*phy.SymbolsPerSubframe*l.rows {
		s.subframes, s.received = s.subframes[:0], s.received[:0]
	}
	s.subframes = append(s.subframes, puschRepeat{at, p.RV})
	for symbol := range phy.SymbolsPerSubframe {
		s.received = append(s.received, g.Symbol(symbol)[l.first:][:l.rows]...)
	}
	if at == p.Bundle.Last && r.estimateRepeated(s, p, l) {
		r.combine(s, p, l)
	}
}

// slot is the place in time of slot i of those held.
func (s *puschRepeats) slot(i int) float64 {
	return float64(slotsPerSubframe*int(s.subframes[i/slotsPerSubframe].at-s.subframes[0].at) + i%slotsPerSubframe)
}

// estimateRepeated fills in p.Quality, the channel's slope, turn and noise, and the gains
// without that turn. It reports whether there is a transmission.
func (r *puschReceiver) estimateRepeated(s *puschRepeats, p *phy.PUSCH, l *puschLayout) bool {
	b, c, slots := &r.bundles, &r.channel, slotsPerSubframe*len(s.subframes)
	level := energy(s.received) / float64(len(s.received))
	gain, ok := unitGain(level)
	if !ok {
		return false
	}
	dsp.Scale(s.received, s.received, gain)
	c.rows = l.rows
	b.raw, b.gains = slices.Grow(b.raw[:0], slots*l.rows)[:slots*l.rows], slices.Grow(b.gains[:0], slots)[:slots]
	for i := range slots {
		c.puschReference(c.reference[:l.rows], s.subframes[i/slotsPerSubframe].at, i%slotsPerSubframe, p.CyclicShift)
		dsp.MulConj(b.raw[i*l.rows:][:l.rows], s.received[(i*phy.SymbolsPerSlot+referenceSymbol)*l.rows:], c.reference)
	}

	best, step := -1.0, math.Pi/float64(l.rows)
	for i := -int(puschReach / step); i <= int(puschReach/step); i++ {
		if turn, peak := r.findTurn(s, float64(i)*step); peak > best {
			best, c.slope, c.turn = peak, float64(i)*step, turn
		}
	}
	mean := c.raw[:l.rows]
	clear(mean)
	for i := range slots {
		dsp.AddScaled(mean, b.raw[i*l.rows:], complex64(phasor(-c.turn*s.slot(i))))
	}
	c.slope = fitSlope(mean, l.rows, c.slope, -puschReach, puschReach)
	c.turn, best = r.findTurn(s, c.slope)

	onPath := float64(l.rows) * energy(b.gains)
	c.noise = max((energy(b.raw)-onPath)/float64(slots*(l.rows-1)), 1/maxSNR)
	// The second test passes a device whose phase jumps between subframes.
	if best*float64(l.rows)/float64(slots) < bundleEvidence*c.noise && onPath < energyLimit(slots, bundleEvidence)*c.noise {
		return false
	}
	for i := range b.gains {
		b.gains[i] *= complex64(phasor(-c.turn * s.slot(i)))
	}
	power := max(onPath/float64(slots)-c.noise, best*float64(l.rows)/float64(slots*slots)) / float64(l.rows)
	p.Quality = phy.Quality{
		Detected: true, Power: float32(power * level), SNR: decibels(power, c.noise),
		Delay: slopeTs(c.slope), FrequencyOffset: float32(c.offsetHz()),
	}
	return true
}

// findTurn sets the gains for a slope, and returns the change of phase from slot to slot
// under which their sum is strongest, with the square of that sum.
func (r *puschReceiver) findTurn(s *puschRepeats, slope float64) (turn, peak float64) {
	b, rows := &r.bundles, r.channel.rows
	path := r.channel.scratch[:rows]
	for k := range path {
		path[k] = complex(1/float32(rows), 0)
	}
	dsp.Rotate(path, path, 0, slope)
	for i := range b.gains {
		b.gains[i] = dsp.Dot(b.raw[i*rows:][:rows], path)
	}
	steps := 4 * int(s.slot(len(b.gains)-1)+1)
	for n := -steps; n < steps; n++ {
		trial := math.Pi * float64(n) / float64(steps)
		var sum complex128
		step, w, at := phasor(-trial), complex(1, 0), 0.0
		for i, g := range b.gains {
			for ; at < s.slot(i); at++ {
				w *= step
			}
			sum += complex128(g) * w
		}
		if norm(sum) > peak {
			turn, peak = trial, norm(sum)
		}
	}
	return turn, peak
}

// gainOf is the channel of subframe i without the turn. The fainter the signal, the more
// slots around it are averaged: as many as bring the error to -15 dB.
func (r *puschReceiver) gainOf(i int, snr float64) complex128 {
	gains := r.bundles.gains
	reach := int(min(16/(snr*float64(r.channel.rows)), smoothingSlots))
	var sum complex128
	window := gains[max(slotsPerSubframe*i-reach, 0):min(slotsPerSubframe*(i+1)+reach, len(gains))]
	for _, g := range window {
		sum += complex128(g)
	}
	return sum / complex(float64(len(window)), 0)
}

func (r *puschReceiver) combine(s *puschRepeats, p *phy.PUSCH, l *puschLayout) {
	b, c := &r.bundles, &r.channel
	for rv := range b.sums {
		b.sums[rv] = b.sums[rv][:0]
	}
	c.gain = 1
	for i, repeat := range s.subframes {
		for symbol := range c.symbols {
			c.symbols[symbol] = s.received[(i*phy.SymbolsPerSubframe+symbol)*l.rows:][:l.rows]
		}
		gain := r.gainOf(i, math.Pow(10, float64(p.SNR)/10)) * phasor(c.turn*s.slot(slotsPerSubframe*i))
		response := c.response[:l.rows]
		for k := range response {
			response[k] = complex64(gain)
		}
		dsp.Rotate(response, response, 0, c.slope)
		ordered := r.demap(l, r.equalize(l), c.puschScrambling(repeat.at, p.RNTI))
		if sum := &b.sums[repeat.rv]; len(*sum) == 0 {
			*sum = append(*sum, ordered...)
		} else {
			for j, v := range ordered {
				(*sum)[j] = min(max((*sum)[j]+v, -255), 255)
			}
		}
	}
	harq := p.Soft
	if harq == nil {
		harq = &r.ownSoft
		harq.Reset()
	}
	for rv, sum := range b.sums {
		if l.transport.RV = rv; len(sum) > 0 && !p.Decoded {
			p.Decoded = r.decoder.Decode(p.Payload, sum, l.transport, harq)
		}
	}
}
