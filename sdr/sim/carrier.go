package sim

import (
	"ltebench/lte"
	"ltebench/sdr"
)

// carrier holds the samples in flight on one frequency, by the eNodeB's subframes.
// The rings span the terminal's window, plus the subframes that the delay straddles.
type carrier struct {
	earfcn   lte.EARFCN
	downlink [sdr.TerminalHistory + 1]block
	uplink   [sdr.TerminalHorizon + 2]block
	scratch  []complex64
	down, up impairment
}

type block struct {
	at      lte.Subframe
	samples []complex64
	// filled counts the samples written so far. The rest are stale, and stand for 0.
	filled int
	// complete is set once signal and noise are both in.
	complete bool
}

func newCarrier(earfcn lte.EARFCN, length int) *carrier {
	c := &carrier{earfcn: earfcn, scratch: make([]complex64, length)}
	for _, ring := range [][]block{c.downlink[:], c.uplink[:]} {
		for i := range ring {
			ring[i] = block{at: -1, samples: make([]complex64, length)}
		}
	}
	return c
}

func (c *carrier) downlinkBlock(at lte.Subframe) *block { return blockOf(c.downlink[:], at) }

func (c *carrier) uplinkBlock(at lte.Subframe) *block { return blockOf(c.uplink[:], at) }

// blockOf returns the block of a subframe, emptied if it held an older one.
func blockOf(ring []block, at lte.Subframe) *block {
	b := &ring[int(at)%len(ring)]
	if b.at != at {
		b.at, b.filled, b.complete = at, 0, false
	}
	return b
}

// fill makes the samples before end valid.
func (b *block) fill(end int) {
	if b.filled < end {
		clear(b.samples[b.filled:end])
		b.filled = end
	}
}
