package downlink

import (
	"errors"
	"fmt"
	"math/bits"

	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

// run is a stretch of one symbol that a PDSCH fills, but for the reference signals.
type run struct {
	symbol int
	// first and end are subcarriers, and multiples of 6.
	first, end int
	// crs is the symbol's crsMask.
	crs uint8
}

func (r run) elements() int {
	return (r.end - r.first) / crsSpacing * (crsSpacing - bits.OnesCount8(r.crs))
}

// mapPDSCH appends the runs of an allocation in the order of TS 36.211 6.3.5, and counts their elements.
func mapPDSCH(dst []run, cell phy.Cell, subframe, cfi int, prbs [2]phy.PRBSet) (runs []run, elements int) {
	centreFirst := (cell.PRB*phy.SubcarriersPerPRB - centreWidth) / 2
	add := func(l, first, end int) {
		if first < end {
			r := run{symbol: l, first: first, end: end, crs: crsMask(cell.PCI, cell.Ports, l)}
			dst, elements = append(dst, r), elements+r.elements()
		}
	}
	var buffer [phy.MaxPRB / 2][2]int
	for slot, set := range prbs {
		spans := appendSpans(buffer[:0], set, cell.PRB)
		for l := max(cell.ControlSymbols(cfi), slot*phy.SymbolsPerSlot); l < (slot+1)*phy.SymbolsPerSlot; l++ {
			sync := subframe%5 == 0 && (l == sssSymbol || l == pssSymbol)
			pbch := subframe == 0 && l >= pbchFirstSymbol && l < pbchEndSymbol
			for _, span := range spans {
				if sync || pbch {
					add(l, span[0], min(span[1], centreFirst))
					add(l, max(span[0], centreFirst+centreWidth), span[1])
				} else {
					add(l, span[0], span[1])
				}
			}
		}
	}
	return dst, elements
}

// appendSpans appends the first and end subcarrier of each stretch of adjacent blocks.
func appendSpans(dst [][2]int, set phy.PRBSet, prbs int) [][2]int {
	for prb := 0; prb < prbs; prb++ {
		first := prb
		for prb < prbs && set.Has(prb) {
			prb++
		}
		if prb > first {
			dst = append(dst, [2]int{first * phy.SubcarriersPerPRB, prb * phy.SubcarriersPerPRB})
		}
	}
	return dst
}

func checkPDSCH(cell phy.Cell, p *phy.PDSCH) error {
	all := phy.PRBRange(0, cell.PRB)
	switch {
	case p.Modulation != dsp.QPSK && p.Modulation != dsp.QAM16 && p.Modulation != dsp.QAM64:
		return fmt.Errorf("%v is none of QPSK, 16QAM and 64QAM", p.Modulation)
	case all.Union(p.PRBs[0]).Union(p.PRBs[1]) != all:
		return fmt.Errorf("it has blocks beyond the cell's %d", cell.PRB)
	case p.PRBs[0].Count() == 0 || p.PRBs[1].Count() == 0:
		return errors.New("it has no blocks in one of the slots")
	}
	return nil
}

// pdschScrambling is c_init of TS 36.211 6.3.1, for the first codeword.
func pdschScrambling(cell phy.Cell, subframe int, p *phy.PDSCH) uint32 {
	return uint32(p.RNTI)<<14 | uint32(subframe<<9|cell.PCI)
}

func pdschTransport(cell phy.Cell, p *phy.PDSCH, elements int) fec.Transport {
	// TS 36.212 5.1.4.1.2: transmit diversity counts as two layers.
	qm := int(p.Modulation)
	return fec.Transport{G: elements * qm, Qm: qm * min(cell.Ports, 2), RV: p.RV, SoftBits: p.SoftBufferBits}
}

func (t *Transmitter) addPDSCH(g *phy.Grid, sf *phy.DownlinkSubframe, amplitude float32) error {
	var used [2]phy.PRBSet
	for i := range sf.PDSCH {
		p := &sf.PDSCH[i]
		if used[0].Overlaps(p.PRBs[0]) || used[1].Overlaps(p.PRBs[1]) {
			return fmt.Errorf("PDSCH for RNTI %#04x: it shares a block with another", uint16(p.RNTI))
		}
		used = [2]phy.PRBSet{used[0].Union(p.PRBs[0]), used[1].Union(p.PRBs[1])}
		if err := t.addTransportBlock(g, sf, p, amplitude); err != nil {
			return fmt.Errorf("PDSCH for RNTI %#04x: %w", uint16(p.RNTI), err)
		}
	}
	return nil
}

func (t *Transmitter) addTransportBlock(g *phy.Grid, sf *phy.DownlinkSubframe, p *phy.PDSCH, amplitude float32) error {
	if err := checkPDSCH(t.cell, p); err != nil {
		return err
	}
	var elements int
	t.runs, elements = mapPDSCH(t.runs[:0], t.cell, sf.At.Index(), sf.CFI, p.PRBs)
	transport := pdschTransport(t.cell, p, elements)
	coded := t.bits[:(transport.G+7)/8]
	if err := t.turbo.Encode(coded, p.Payload, transport); err != nil {
		return err
	}
	fec.Scramble(coded, pdschScrambling(t.cell, sf.At.Index(), p))
	// Each run is mapped by itself, which keeps the symbols in the cache. Four symbols are whole bytes.
	sent := 0
	for _, r := range t.runs {
		first, end := sent&^3, sent+r.elements()
		dsp.Map(t.symbols[:(end-first+3)&^3], t.bits[first*int(p.Modulation)/8:], p.Modulation, amplitude)
		symbols := t.symbols[sent-first : end-first]
		if dst := g.Symbol(r.symbol)[r.first:r.end]; r.crs == 0 {
			dsp.AddScaled(dst, symbols, 1)
		} else {
			addAround(dst, symbols, bits.TrailingZeros8(r.crs))
		}
		sent = end
	}
	return nil
}

// addAround adds src to five of every six elements of dst, from the first that is
// not the reference signal at the given offset.
func addAround(dst, src []complex64, offset int) {
	for k := range offset {
		dst[k] += src[k]
	}
	dst, src = dst[offset+1:], src[offset:]
	for ; len(dst) >= crsSpacing; dst, src = dst[crsSpacing:], src[crsSpacing-1:] {
		d, s := (*[5]complex64)(dst), (*[5]complex64)(src)
		d[0], d[1], d[2], d[3], d[4] = d[0]+s[0], d[1]+s[1], d[2]+s[2], d[3]+s[3], d[4]+s[4]
	}
	for k := range dst {
		dst[k] += src[k]
	}
}

// PDSCH reports whether the transport block that p describes passed its CRC and is
// now in p.Payload. It combines this transmission with those in soft, which may be nil.
func (r *Receiver) PDSCH(cfi int, p *phy.PDSCH, soft *fec.SoftBuffer) bool {
	if r.cell.CCEs(cfi) == 0 || checkPDSCH(r.cell, p) != nil {
		return false
	}
	var elements int
	r.runs, elements = mapPDSCH(r.runs[:0], r.cell, r.at.Index(), cfi, p.PRBs)
	if elements == 0 {
		return false
	}
	symbols, weights := r.equalizer.runs(r.grid, r.channel, r.cell.Ports, r.runs)
	weigh(weights, symbols, r.runs, p.Modulation, r.channel)
	transport := pdschTransport(r.cell, p, elements)
	softBits := r.soft[:transport.G]
	dsp.Demap(softBits, symbols, weights, p.Modulation)
	fec.Gold(r.sequence[:(transport.G+7)/8], pdschScrambling(r.cell, r.at.Index(), p))
	fec.FlipSigns(softBits, r.sequence)
	return r.turbo.Decode(p.Payload, softBits, transport, soft)
}
