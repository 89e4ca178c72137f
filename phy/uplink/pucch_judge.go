package uplink

import (
	"math"

	"ltebench/phy"
	"ltebench/phy/dsp"
)

// The evidence for a transmission is its energy over the noise per element, summed over
// the slots, less the surprise of its delay and frequency offset. How much is needed
// follows from what it costs when noise passes.
const (
	// A false ACK loses a block and hides that the device has gone, so noise gives one less than
	// once in 10000 times. TS 36.104 8.3.1 allows once in 100.
	format1aEvidence = 13.7
	// A device repeats a scheduling request that was missed, while its idle resource is judged
	// in every period. Noise passes about 3 times in 100000.
	format1Evidence = 15.5
	// It takes two reports in a row to convince the MAC that a device is there. Noise passes
	// less than once in 1000 times, where TS 36.104 8.3.8 allows once in 10.
	format2Evidence = 11.2
	// evidencePerBit pays for the doubling of the codewords that noise may resemble.
	evidencePerBit = 0.75
	// otherCellEvidence is added under another cell's PUCCH, which resembles ours more often than noise does.
	otherCellEvidence = 4
)

const (
	// A connected device is kept within a step or two of timing advance, and within 0.1 ppm of
	// the carrier (TS 36.101 6.5.1). These are 25 Ts and 200 Hz, as standard deviations.
	typicalSlope = 2 * math.Pi * 25 / symbolTs
	typicalTurn  = 2 * math.Pi * 200 * symbolSeconds
	// maxSurprise bounds what a device loses by being far from both: less than 1.5 dB.
	maxSurprise = 5
	// noiseSpread is how far by chance a slot's noise lies from that of the subframe. Within
	// it the subframe's is the better estimate; beyond it, the slots have different interference.
	noiseSpread = 1.2
)

// noise returns the variance per element of what no user explains in a slot.
func (r *pucchReceiver) noise(slot int) float64 {
	// Each fit took a gain for the slot, and half a share of a delay and an offset.
	freedom := float64(slotElements)
	for i := range r.users[:r.fitted] {
		if u := &r.users[i]; u.report && !u.listed {
			freedom -= phy.SymbolsPerSlot
		} else {
			freedom -= 1.5
		}
	}
	return float64(dsp.Energy(r.block.rest[slot*slotElements:][:slotElements])) / max(freedom, 12)
}

// leakage is the share of another user's energy that counts as noise for u in a slot. Echoes
// reach the shifts nearby, and an unsteady gain or phase the other covers of the same shift.
func (u *pucchUser) leakage(other *pucchUser, slot int) float64 {
	if u.shift[slot] == other.shift[slot] {
		return 1e-3
	}
	apart := math.Remainder(float64(u.shift[slot]-other.shift[slot])+(u.slope-other.slope)/shiftStep, cyclicShifts)
	nearness := 1 / max(apart*apart, 0.2)
	switch {
	case u.report || other.report:
		return 1.5e-3 * nearness
	case u.cover[slot] == other.cover[slot]:
		return 4e-3 * nearness
	default:
		return 1e-4 * (1 + nearness)
	}
}

// surprise is how much less likely, in nats, a user's delay and frequency offset are for a device
// than none at all. Noise peaks anywhere in the search, so this lets the thresholds be lower.
func (u *pucchUser) surprise(evidence float64) float64 {
	// The variance of an estimated slope over n points is 6/((n²-1)·evidence), and adds to the device's.
	nats := func(slope, typical, n float64) float64 {
		return slope * slope / (2 * (typical*typical + 6/((n*n-1)*evidence)))
	}
	return min(nats(u.slope, typicalSlope, phy.SubcarriersPerPRB)+nats(u.turn, typicalTurn, phy.SymbolsPerSlot), maxSurprise)
}

// holdsOtherCell reports whether what no user explains has a steady magnitude, as a PUCCH has.
// The mean of its fourth power is then near the square of its mean power; that of noise is twice as much.
func (b *pucchBlock) holdsOtherCell() bool {
	var second, fourth float64
	for _, v := range &b.rest {
		power := norm(complex128(v))
		second, fourth = second+power, fourth+power*power
	}
	return fourth*float64(len(b.rest)) < 1.6*second*second
}

func neededEvidence(p *phy.PUCCH) float64 {
	switch p.Format {
	case phy.PUCCH1:
		return format1Evidence
	case phy.PUCCH1a:
		return format1aEvidence
	case phy.PUCCH2:
		return format2Evidence + evidencePerBit*float64(p.CQIBits)
	default:
		return format1aEvidence + evidencePerBit*float64(p.CQIBits)
	}
}

// judge fills in p from its user.
func (r *pucchReceiver) judge(u *pucchUser, p *phy.PUCCH) {
	// Another cell's signal is not white: what the model leaves on the user's own
	// shift can be well above the block's noise. The factor allows for chance.
	left := r.block.despread(u)
	own := phy.SubcarriersPerPRB * energy(left[:]) / float64(len(left)-slotsPerSubframe)
	bySlot := [slotsPerSubframe]float64{max(r.noise(0), 1/maxSNR), max(r.noise(1), 1/maxSNR)}
	noise := (bySlot[0] + bySlot[1]) / 2
	var evidence, total float64
	for slot, measured := range bySlot {
		floor := max(min(noise, measured*noiseSpread), measured/noiseSpread, 0.7*own)
		for i := range r.users[:r.fitted] {
			// A user that fades in one slot leaks no less there.
			other := &r.users[i]
			if strength := max(other.energy(0), other.energy(1)); other != u && strength > u.energy(slot) {
				floor += u.leakage(other, slot) * strength
			}
		}
		evidence += u.energy(slot) / floor
		total += u.energy(slot)
	}
	if spare := evidence - u.surprise(evidence) - neededEvidence(p); spare < 0 || spare < otherCellEvidence && r.block.holdsOtherCell() {
		return
	}
	power := total / float64(len(r.block.rest))
	p.Quality = phy.Quality{
		Detected:        true,
		Power:           float32(power * r.level),
		SNR:             decibels(power, noise),
		Delay:           slopeTs(u.slope),
		FrequencyOffset: float32(u.turn / (2 * math.Pi * symbolSeconds)),
	}
	if u.report {
		p.CQI, p.CQIValid = u.value, u.valueMargin*evidence > reportEvidence
	}
	if p.Format == phy.PUCCH1a || p.Format == phy.PUCCH2a {
		// A needless retransmission costs less than a lost block.
		if p.ACK = phy.NACK; u.bit == 1 && u.bitMargin*evidence > reportEvidence {
			p.ACK = phy.ACK
		}
	}
}
