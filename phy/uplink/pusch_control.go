package uplink

import (
	"math"
	"math/bits"

	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

const (
	// ackEvidence is the log likelihood ratio over data that an acknowledgement needs.
	// Data reach a ratio r at most once in r times, which is here 1 in 250.
	ackEvidence = 5.5
	// ackNoiseFloor forgives the corner points the compression of a real amplifier.
	ackNoiseFloor = 0.01
	// reportEvidence is the log likelihood ratio over the next best that makes a channel report valid.
	reportEvidence = 4
)

// takeACK decides between ACK, NACK and the data that a device sends in their place when it
// missed the assignment. Unless data are the likeliest, it erases those soft bits.
//
// An acknowledgement of n coded bits is matched exactly by data once in 2^n times, so
// DTX is told reliably only if the beta offset gives it 8 bits or more.
func (r *puschReceiver) takeACK(l *puschLayout, noise float64) phy.Acknowledgement {
	noise = max(noise, ackNoiseFloor)
	points := constellations[l.qm]
	var nack, ack float64
	for i := range l.ack {
		column, row := l.ackPosition(i)
		y := complex128(r.symbols[column*l.rows+row])
		data := logDensity(real(y), l.qm, noise) + logDensity(imag(y), l.qm, noise)
		corner := complex128(points[l.ackSymbol(r.sequence, column, row, 0)])
		nack -= norm(y-corner)/noise + data
		ack -= norm(y+corner)/noise + data
	}
	best := max(ack, nack)
	if best > 0 {
		for i := range l.ack {
			column, row := l.ackPosition(i)
			clear(r.ordered[(row*puschColumns+column)*l.qm:][:l.qm])
		}
	}
	attainable := float64(l.ack*l.qm) * math.Ln2
	switch {
	case best < min(ackEvidence, 0.8*attainable):
		return phy.DTX
	case ack > nack+ackEvidence:
		return phy.ACK
	default:
		// A needless retransmission costs less than a lost block.
		return phy.NACK
	}
}

// logDensity is the log likelihood of one axis of a data symbol: the mean of
// exp(-distance²/noise) over the constellation's levels.
func logDensity(y float64, qm int, noise float64) float64 {
	levels := 1 << (qm / 2)
	unit := math.Sqrt(1.5 / float64(levels*levels-1))
	var exponents [8]float64
	highest := math.Inf(-1)
	for i := range levels {
		distance := y - unit*float64(2*i+1-levels)
		exponents[i] = -distance * distance / noise
		highest = max(highest, exponents[i])
	}
	// Below this exponent a term is lost in the rounding of a float32.
	const negligible = -17
	var sum float64
	for _, e := range exponents[:levels] {
		switch e -= highest; {
		case e == 0:
			sum++
		case e > negligible:
			sum += math.Exp(e)
		}
	}
	return highest + math.Log(sum/float64(levels))
}

// decodeReport finds the likeliest channel report (TS 36.212 5.2.2.6.4), and trusts it
// if no other comes close. Few soft bits can leave several reports equally likely.
func decodeReport(soft []int16, size int) (report uint16, valid bool) {
	var folded [cqiCodeBits]int
	for i, s := range soft {
		folded[i%cqiCodeBits] += int(s)
	}
	// A codeword's cost, its negative log likelihood, is the sum of the soft bits where it has a 1.
	least, next := math.MaxInt, math.MaxInt
	for value := range uint16(1) << size {
		cost := 0
		for word := fec.EncodeBlock32(value, size); word != 0; word &= word - 1 {
			cost += folded[cqiCodeBits-1-bits.TrailingZeros32(word)]
		}
		if cost < least {
			least, next, report = cost, least, value
		} else {
			next = min(next, cost)
		}
	}
	return report, next-least >= reportEvidence*dsp.LLRScale
}
