package uplink

import (
	"math"
	"math/bits"
	"sync"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

const (
	sequenceGroups = 30
	// cyclicShifts is the number of shifts of a reference sequence, and shiftStep the phase per subcarrier of one.
	cyclicShifts = 12
	shiftStep    = 2 * math.Pi / cyclicShifts
)

// TS 36.211 tables 5.5.2.1.1-2 and 5.5.2.1.1-1: n(1)DMRS and n(2)DMRS.
var (
	cellShifts  = [8]int{0, 2, 3, 4, 6, 8, 9, 10}
	grantShifts = [8]int{0, 6, 3, 4, 2, 8, 10, 9}
)

// slotHopping holds the pseudo-random choices of one slot of the frame.
type slotHopping struct {
	puschGroup, pucchGroup int                     // u, 5.5.1.3
	sequence               int                     // v, 5.5.1.4
	puschShift             int                     // n_PN, 5.5.2.1.1
	pucchShift             [phy.SymbolsPerSlot]int // n_cs^cell, 5.4
}

func hoppingPatterns(pci int, cfg phy.UplinkConfig) (slots [slotsPerFrame]slotHopping) {
	puschPattern := (pci + cfg.GroupAssignment) % sequenceGroups
	var group, pusch, pucch [slotsPerFrame * phy.SymbolsPerSlot]byte
	fec.Gold(group[:], uint32(pci/sequenceGroups))
	fec.Gold(pusch[:], uint32(pci/sequenceGroups<<5+puschPattern))
	fec.Gold(pucch[:], uint32(pci))
	// The clauses read eight bits of c(n) as a number, least significant first.
	number := func(b byte) int { return int(bits.Reverse8(b)) }
	for ns := range slots {
		s, hop := &slots[ns], 0
		if cfg.GroupHopping {
			hop = number(group[ns])
		} else if cfg.SequenceHopping {
			s.sequence = int(bitsAt(pusch[:], ns, 1))
		}
		s.puschGroup = (hop + puschPattern) % sequenceGroups
		s.pucchGroup = (hop + pci) % sequenceGroups
		s.puschShift = number(pusch[phy.SymbolsPerSlot*ns])
		for l := range s.pucchShift {
			s.pucchShift[l] = number(pucch[phy.SymbolsPerSlot*ns+l])
		}
	}
	return slots
}

// zadoffChuCircles holds, for each width from 3 PRB up, the N_ZC roots of unity.
var zadoffChuCircles = sync.OnceValue(func() *[phy.MaxPRB + 1][]complex64 {
	var circles [phy.MaxPRB + 1][]complex64
	for prbs := 3; prbs <= phy.MaxPRB; prbs++ {
		if phy.ValidPUSCHSize(prbs) {
			circles[prbs] = unitCircle(primeBelow(prbs * phy.SubcarriersPerPRB))
		}
	}
	return &circles
})

func primeBelow(n int) int {
	for p := n - 1; ; p-- {
		d := 2
		for d*d <= p && p%d != 0 {
			d++
		}
		if d*d > p {
			return p
		}
	}
}

// unitCircle returns exp(-2πj·i/n) for i below n.
func unitCircle(n int) []complex64 {
	circle := make([]complex64, n)
	for i := range circle {
		circle[i] = complex64(phasor(-2 * math.Pi * float64(i) / float64(n)))
	}
	return circle
}

var eighths = unitCircle(8)

// baseSequence fills dst with sequence v of group u (TS 36.211 5.5.1.1 and 5.5.1.2).
func baseSequence(dst []complex64, u, v int) {
	prbs := len(dst) / phy.SubcarriersPerPRB
	if prbs < 3 {
		phases := basePhases12[u][:]
		if prbs == 2 {
			phases = basePhases24[u][:]
		}
		for n, phase := range phases {
			dst[n] = eighths[-phase&7]
		}
		return
	}
	circle := zadoffChuCircles()[prbs]
	length := len(circle)
	twice := 2 * length * (u + 1) / 31
	q := (twice + 1) / 2
	if v == 1 && prbs >= 6 {
		q += 1 - 2*(twice%2)
	}
	// The phase q·m(m+1)/2 grows by q·m at each step.
	phase, step := 0, 0
	for m := range length {
		dst[m] = circle[phase]
		if step += q; step >= length {
			step -= length
		}
		if phase += step; phase >= length {
			phase -= length
		}
	}
	copy(dst[length:], dst)
}

// puschBase is the base sequence last used. Without hopping it changes only with the width.
type puschBase struct {
	values []complex64
	u, v   int
}

// puschReference fills dst with the demodulation reference signal of one slot (TS 36.211 5.5.2.1.1).
func (c *carrier) puschReference(dst []complex64, at lte.Subframe, slot, grantShift int) {
	s := c.slot(at, slot)
	if b := &c.base; len(b.values) != len(dst) || b.u != s.puschGroup || b.v != s.sequence {
		*b = puschBase{b.values[:len(dst)], s.puschGroup, s.sequence}
		baseSequence(b.values, b.u, b.v)
	}
	shift := (cellShifts[c.cfg.CyclicShift] + grantShifts[grantShift] + s.puschShift) % cyclicShifts
	dsp.Rotate(dst, c.base.values, 0, shiftStep*float64(shift))
}

// bitsAt returns n bits, at most 8, from position i of a packed string.
func bitsAt(packed []byte, i, n int) uint8 {
	word := uint16(packed[i/8]) << 8
	if i%8+n > 8 {
		word |= uint16(packed[i/8+1])
	}
	return uint8(word << (i % 8) >> (16 - n))
}
