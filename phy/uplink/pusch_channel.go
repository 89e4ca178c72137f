package uplink

import (
	"math"
	"math/bits"
	"math/cmplx"

	"ltebench/internal/kernel"
	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

const (
	// puschReach is the largest phase step per subcarrier searched for: a delay of 192 Ts either way.
	puschReach = 2 * math.Pi * 192 / symbolTs
	// puschFalseAlarm is how often noise may pass for a PUSCH. Its soft bits are small and
	// do little harm, while a stricter test would drop weak transmissions that HARQ could use.
	puschFalseAlarm = 1e-3
	// windowLead is the part of a symbol by which the window of ofdm.Demodulator opens early.
	windowLead = 48.0 / symbolTs
)

// puschChannel estimates the channel of one transmission from its two reference symbols.
// It takes the channel to be steady over the subframe, but for the frequency offset.
type puschChannel struct {
	*carrier
	// wide holds transforms of 2^i points.
	wide [13]*dsp.FFT

	rows int
	// symbols are the allocation's, in the caller's memory or, once corrected, in despilled.
	// Their mean square is level, which gain brings to 1.
	symbols   [phy.SymbolsPerSubframe][]complex64
	despilled []complex64
	level     float64
	gain      complex64
	// reference and raw hold both slots: what was sent, and the received over the sent.
	reference, raw []complex64
	scratch        []complex64
	sums, blocks   []complex64
	// powers holds each slot's delay profile, as far as it is searched.
	powers [slotsPerSubframe][]float32

	// response is the channel at the first reference symbol, noise the variance of all it does not explain.
	response []complex64
	noise    float64
	// slope is the phase step per subcarrier, and turn the one from slot to slot.
	slope, turn float64
}

func newPUSCHChannel(c *carrier) puschChannel {
	rows := c.cell.PRB * phy.SubcarriersPerPRB
	ch := puschChannel{
		carrier:   c,
		despilled: make([]complex64, phy.SymbolsPerSubframe*rows),
		reference: make([]complex64, slotsPerSubframe*rows),
		raw:       make([]complex64, slotsPerSubframe*rows),
		response:  make([]complex64, rows),
		sums:      make([]complex64, rows+1),
		blocks:    make([]complex64, slotsPerSubframe*c.cell.PRB),
		scratch:   make([]complex64, 1<<wideOrder(rows)),
	}
	for slot := range ch.powers {
		ch.powers[slot] = make([]float32, rows)
	}
	for order := wideOrder(phy.SubcarriersPerPRB); order <= wideOrder(rows); order++ {
		ch.wide[order] = mustFFT(1 << order)
	}
	return ch
}

// wideOrder gives a power of two with ample room for zeros after the subcarriers.
func wideOrder(rows int) int { return bits.Len(uint(rows + rows/2 + 24)) }

// estimate reports whether there is a transmission, and if so fills in the channel.
func (c *puschChannel) estimate(g *phy.Grid, at lte.Subframe, l *puschLayout, grantShift int) bool {
	c.rows = l.rows
	c.level = 0
	for s := range c.symbols {
		c.symbols[s] = g.Symbol(s)[l.first:][:c.rows]
		c.level += energy(c.symbols[s]) / float64(phy.SymbolsPerSubframe*c.rows)
	}
	var ok bool
	if c.gain, ok = unitGain(c.level); !ok {
		return false
	}
	for slot := range slotsPerSubframe {
		c.puschReference(c.reference[slot*c.rows:][:c.rows], at, slot, grantShift)
	}
	c.divide()
	c.findDelay()
	if c.flatten(); !c.present() {
		return false
	}
	c.measure()
	// An offset of ε subcarriers spills (πε)²/3 of the power into the others.
	offset := c.offsetHz() / subcarrierHz
	if spill := math.Pi * math.Pi * offset * offset / 3; spill > max(c.noise/20, 1e-4) {
		c.removeSpill(offset)
		c.divide()
		c.flatten()
		c.measure()
	}
	return true
}

func (c *puschChannel) offsetHz() float64 { return c.turn / (2 * math.Pi * slotSeconds) }

// divide fills c.raw.
func (c *puschChannel) divide() {
	for slot := range slotsPerSubframe {
		raw := c.raw[slot*c.rows:][:c.rows]
		dsp.MulConj(raw, c.symbols[slot*phy.SymbolsPerSlot+referenceSymbol], c.reference[slot*c.rows:])
		dsp.Scale(raw, raw, c.gain)
	}
}

// findDelay sets c.slope to that of the strongest path.
func (c *puschChannel) findDelay() {
	order := wideOrder(c.rows)
	n := 1 << order
	step := 2 * math.Pi / float64(n)
	reach := int(puschReach / step)
	profile := c.scratch[:n]
	for slot, powers := range c.powers {
		clear(profile[copy(profile, c.raw[slot*c.rows:][:c.rows]):])
		c.wide[order].Forward(profile, profile)
		dsp.Norm(powers[:reach], profile[n-reach:])
		dsp.Norm(powers[reach:2*reach+1], profile)
	}
	best, peak := float32(-1), 0
	for i, first := range c.powers[0][:2*reach+1] {
		if power := first + c.powers[1][i]; power > best {
			best, peak = power, i
		}
	}
	c.slope = float64(peak-reach) * step
	c.refineDelay()
}

// refineDelay takes c.slope from the nearest bin to the peak.
func (c *puschChannel) refineDelay() {
	const block, manyBlocks = phy.SubcarriersPerPRB, 10
	raw, blocks := c.raw[:slotsPerSubframe*c.rows], c.rows/block
	if blocks < manyBlocks {
		c.slope = fitSlope(raw, c.rows, c.slope, -puschReach, puschReach)
		return
	}
	// What is left of the slope turns a block by so little that its sum will do.
	for slot := range slotsPerSubframe {
		dsp.Rotate(c.scratch[:c.rows], raw[slot*c.rows:], 0, -c.slope)
		kernel.BlockSums(c.blockSums(slot), c.scratch)
	}
	c.slope += fitSlope(c.blocks[:slotsPerSubframe*blocks], blocks, 0, block*(-puschReach-c.slope), block*(puschReach-c.slope)) / block
}

// flatten takes the slope out of c.raw, and sums its blocks.
func (c *puschChannel) flatten() {
	for slot := range slotsPerSubframe {
		raw := c.raw[slot*c.rows:][:c.rows]
		dsp.Rotate(raw, raw, 0, -c.slope)
		kernel.BlockSums(c.blockSums(slot), raw)
	}
}

func (c *puschChannel) blockSums(slot int) []complex64 {
	n := c.rows / phy.SubcarriersPerPRB
	return c.blocks[slot*n:][:n]
}

// present tests the share of the reference symbols' energy that lies on the strongest
// path. For noise of any level, and one delay, that share follows Beta(2, 2·rows-2).
func (c *puschChannel) present() bool {
	var onPath float64
	for slot := range slotsPerSubframe {
		var sum complex64
		for _, v := range c.blockSums(slot) {
			sum += v
		}
		onPath += norm(complex128(sum))
	}
	total := float64(c.rows) * float64(dsp.Energy(c.raw[:slotsPerSubframe*c.rows]))
	if total == 0 {
		return false
	}
	share, b := min(onPath/total, 1), float64(2*c.rows-2)
	// Each resolvable delay gives noise about three and a half chances.
	chances := 1 + 3.5*float64(c.rows)*puschReach/math.Pi
	return chances*math.Pow(1-share, b)*(1+b*share) < puschFalseAlarm
}

// measure derives turn, response and noise from what flatten left, and spoils c.raw.
func (c *puschChannel) measure() {
	// Summing a block's subcarriers first keeps the product of two noises small.
	c.turn = cmplx.Phase(complex128(dsp.Dot(c.blockSums(1), c.blockSums(0))))

	// Half the difference of the slots has the same noise as their mean, and no signal.
	mean, difference := c.raw[:c.rows], c.raw[c.rows:][:c.rows]
	dsp.Scale(difference, difference, complex64(phasor(-c.turn)))
	dsp.AddScaled(difference, mean, -1)
	dsp.AddScaled(mean, difference, 0.5)
	variance := float64(dsp.Energy(difference)) / float64(4*c.rows)

	width, misfit := c.smooth(mean, variance)
	c.noise = (variance + misfit) / (1 - 0.5/float64(width))
	// The data also meet the error of the estimate itself.
	c.noise *= 1 + 0.5/float64(width)
	dsp.Rotate(c.response[:c.rows], c.response, 0, c.slope)
}

// smooth sets c.response to a moving average of mean, whose noise has the given variance.
// Of several widths it takes the one with the least error by Stein's unbiased estimate,
// and returns it with the mean square by which the average differs from mean.
func (c *puschChannel) smooth(mean []complex64, variance float64) (width int, misfit float64) {
	sums := c.sums[:len(mean)+1]
	var sum complex64
	for k, v := range mean {
		sum += v
		sums[k+1] = sum
	}
	// Near an edge the window stays where it last fitted.
	parts := func(z []complex64, w int) (low, inner, high []complex64) {
		end := w/2 + len(z) - w + 1
		return z[:w/2], z[w/2 : end], z[end:]
	}
	average := func(from, w int) complex64 { return (sums[from+w] - sums[from]) * complex(1/float32(w), 0) }
	width = 1
	least := 2 * variance
	for w := 1; w < c.rows; {
		w = min(3*w, c.rows)
		low, inner, high := parts(mean, w)
		off := kernel.Spread(low, average(0, w)) + kernel.WindowMisfit(inner, sums[w:], sums, 1/float32(w)) + kernel.Spread(high, average(c.rows-w, w))
		m := float64(off) / float64(c.rows)
		if risk := m + 2*variance/float64(w); risk <= least {
			least, width, misfit = risk, w, m
		}
	}
	if width == 1 {
		copy(c.response, mean)
		return width, misfit
	}
	low, inner, high := parts(c.response[:c.rows], width)
	dsp.Scale(inner, sums[width:], complex(1/float32(width), 0))
	dsp.AddScaled(inner, sums, complex(-1/float32(width), 0))
	fill(low, inner[0])
	fill(high, inner[len(inner)-1])
	return width, misfit
}

// removeSpill undoes the rotation, within each symbol, of an offset given in subcarriers.
// It goes back to the time domain, with zeros on both sides so that nothing wraps round.
func (c *puschChannel) removeSpill(offset float64) {
	order := wideOrder(c.rows)
	n := 1 << order
	signal := c.scratch[:n]
	for s := range phy.SymbolsPerSubframe {
		dsp.Rotate(signal[:c.rows], c.symbols[s], 0, -2*math.Pi*windowLead)
		clear(signal[c.rows:])
		c.wide[order].Inverse(signal, signal)
		// Sample 0 is where the window's two ends meet, and their rotations cancel.
		step := -2 * math.Pi * offset / float64(n)
		dsp.Rotate(signal[1:], signal[1:], math.Pi*offset+step, step)
		c.wide[order].Forward(signal, signal)
		c.symbols[s] = c.despilled[s*c.rows:][:c.rows]
		dsp.Rotate(c.symbols[s], signal, 0, 2*math.Pi*windowLead)
	}
	c.gain /= complex(float32(n), 0)
}
