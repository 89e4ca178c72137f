package downlink

import (
	"ltebench/internal/kernel"
	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

// crsSymbols are the symbols with reference signals: four of ports 0 and 1, then two of ports 2 and 3.
var crsSymbols = [6]int{0, 4, 7, 11, 1, 8}

// crsSpacing is the distance in subcarriers between one port's reference signals in a symbol.
const crsSpacing = 6

// crs holds the cell-specific reference signals of a frame (TS 36.211 6.10.1) on
// some blocks around the centre. They do not depend on the cell's bandwidth.
type crs struct {
	pci, prb int
	values   []complex64
}

func newCRS(pci, prb int) *crs {
	c := &crs{prb: prb, values: make([]complex64, subframesPerFrame*len(crsSymbols)*2*prb)}
	c.generate(pci)
	return c
}

func (c *crs) generate(pci int) {
	const maxPRB = 110
	var bits [maxPRB / 2]byte
	var all [2 * maxPRB]complex64
	c.pci = pci
	for subframe := range subframesPerFrame {
		for i, symbol := range crsSymbols {
			slot, l := 2*subframe+symbol/phy.SymbolsPerSlot, symbol%phy.SymbolsPerSlot
			fec.Gold(bits[:], uint32((7*(slot+1)+l+1)*(2*pci+1)<<10+2*pci+1))
			dsp.Map(all[:maxPRB+c.prb], bits[:], dsp.QPSK, 1)
			copy(c.sequence(subframe, i), all[maxPRB-c.prb:])
		}
	}
}

// sequence returns the values in symbol crsSymbols[i].
func (c *crs) sequence(subframe, i int) []complex64 {
	return c.values[(subframe*len(crsSymbols)+i)*2*c.prb:][:2*c.prb]
}

// crsOffset is the first subcarrier of a port's reference signals in a symbol that has them.
func crsOffset(pci, port, symbol int) int {
	v := port
	if symbol%phy.SymbolsPerSlot == 4 || symbol == 8 {
		v++
	}
	return (3*v + pci) % crsSpacing
}

// crsMask has bit k mod 6 set for the subcarriers k that the reference signals of
// so many ports take in a symbol.
func crsMask(pci, ports, symbol int) uint8 {
	l := symbol % phy.SymbolsPerSlot
	switch {
	case (l == 0 || l == 4) && ports == 1:
		return 1 << crsOffset(pci, 0, symbol)
	case l == 0 || l == 4 || l == 1 && ports == 4:
		return 0b1001 << (pci % 3)
	}
	return 0
}

// add adds the reference signals of port 0.
func (c *crs) add(g *phy.Grid, subframe int, amplitude float32) {
	for i, l := range crsSymbols[:4] {
		kernel.AddSpaced(g.Symbol(l)[crsOffset(c.pci, 0, l):], c.sequence(subframe, i), amplitude)
	}
}

// sample fills dst with the channel seen by a port in two symbols, crsSymbols[i]
// and the next. Their reference signals interleave, so dst has every third
// subcarrier from PCI mod 3.
func (c *crs) sample(dst []complex64, g *phy.Grid, subframe, port, i int) {
	for j := i; j < i+2; j++ {
		offset := crsOffset(c.pci, port, crsSymbols[j])
		symbol := centre(g, crsSymbols[j], c.prb*phy.SubcarriersPerPRB)[offset:]
		out := dst[offset/3:]
		for m, value := range c.sequence(subframe, j) {
			out[2*m] = times(symbol[crsSpacing*m], conj(value))
		}
	}
}
