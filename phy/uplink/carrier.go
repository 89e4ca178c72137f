package uplink

import (
	"fmt"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

const (
	slotsPerSubframe = 2
	slotsPerFrame    = 20
	// symbolTs is a symbol without its prefix, in Ts.
	symbolTs = 2048
	// symbolSeconds is the time from one symbol to the next within a slot.
	symbolSeconds = (symbolTs + 144) / 30.72e6
	slotSeconds   = 0.5e-3
	subcarrierHz  = 15e3
)

// carrier is what both ends derive from a cell's configuration.
type carrier struct {
	cell    phy.Cell
	cfg     phy.UplinkConfig
	hopping [slotsPerFrame]slotHopping
	prach   prachFormat
	// dft holds a transform of 12·n points for each width n that a PUSCH can have.
	dft  [phy.MaxPRB + 1]*dsp.FFT
	base puschBase
}

func newCarrier(cell phy.Cell, cfg phy.UplinkConfig, fftSize int) (*carrier, error) {
	if cell.PCI < 0 || cell.PCI > 503 {
		return nil, fmt.Errorf("uplink: PCI is %d: want 0 to 503", cell.PCI)
	}
	if err := cfg.Validate(cell.PRB); err != nil {
		return nil, fmt.Errorf("uplink: %w", err)
	}
	if fftSize%128 != 0 || fftSize <= phy.SubcarriersPerPRB*cell.PRB {
		return nil, fmt.Errorf("uplink: FFT size is %d: want a multiple of 128 above %d", fftSize, phy.SubcarriersPerPRB*cell.PRB)
	}
	c := &carrier{cell: cell, cfg: cfg, hopping: hoppingPatterns(cell.PCI, cfg)}
	c.base.values = make([]complex64, 0, phy.SubcarriersPerPRB*cell.PRB)
	var err error
	if c.prach, err = newPRACHFormat(cell.PRB, cfg.PRACH, fftSize); err != nil {
		return nil, fmt.Errorf("uplink: FFT size %d: %w", fftSize, err)
	}
	for n := 1; n <= cell.PRB; n++ {
		if phy.ValidPUSCHSize(n) {
			c.dft[n] = mustFFT(n * phy.SubcarriersPerPRB)
		}
	}
	return c, nil
}

// slot returns the hopping state of slot 0 or 1 of a subframe.
func (c *carrier) slot(at lte.Subframe, slot int) *slotHopping {
	return &c.hopping[slotsPerSubframe*at.Index()+slot]
}

func (c *carrier) checkGrid(g *phy.Grid) error {
	if g.PRB != c.cell.PRB {
		return fmt.Errorf("uplink: the grid has %d PRB and the cell %d", g.PRB, c.cell.PRB)
	}
	return nil
}

// mustFFT is for sizes that are products of 2, 3 and 5 by construction.
func mustFFT(n int) *dsp.FFT {
	f, err := dsp.NewFFT(n)
	if err != nil {
		panic(err)
	}
	return f
}
