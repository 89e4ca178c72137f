package downlink

import (
	"fmt"
	"math"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/fec"
)

// Receiver reads the channels of one cell. [Receiver.Estimate] takes up a subframe,
// and the other methods then read from it.
type Receiver struct {
	layout
	grid *phy.Grid
	at   lte.Subframe

	channel   *channel
	equalizer equalizer
	search    blindSearch
	turbo     *fec.Decoder
	runs      []run
	soft      []int16
	sequence  []byte
}

// Measurement is what the reference signals of one subframe show.
type Measurement struct {
	// RSRP is the mean square of port 0 per resource element.
	RSRP float32
	// Noise is the mean square of noise and interference on the reference signals.
	// It is never 0, nor more than 40 dB below the signal.
	Noise float32
	// Delay is the lateness of the mean path in Ts (1/30.72 MHz).
	Delay float32
	// FrequencyOffset is how far the signal lies above its place, in Hz; it must be within ±1 kHz.
	FrequencyOffset float32
}

// SINR is the ratio of RSRP to noise in dB, and at least -40.
func (m Measurement) SINR() float32 {
	return float32(10 * math.Log10(max(float64(m.RSRP/m.Noise), noiseFloor)))
}

// NewReceiver returns a receiver for a cell with one, two or four antenna ports.
func NewReceiver(cell phy.Cell) (*Receiver, error) {
	if err := cell.Validate(); err != nil {
		return nil, fmt.Errorf("downlink receiver: %w", err)
	}
	grid := phy.NewGrid(cell.PRB)
	r := &Receiver{
		layout:    newLayout(cell),
		grid:      grid,
		channel:   newChannel(cell.PCI, cell.PRB, cell.Ports),
		equalizer: newEqualizer(len(grid.RE), cell.Ports),
		turbo:     fec.NewDecoder(),
		soft:      make([]int16, 6*len(grid.RE)),
		sequence:  make([]byte, len(grid.RE)),
	}
	r.search.cces = make([]cceState, cell.CCEs(3))
	r.search.soft = make([]int16, cell.CCEs(3)*cceBits)
	return r, nil
}

// Estimate takes up a subframe and measures its channel. The grid must have the
// cell's bandwidth, and stay as it is while the subframe is read. Of at, only the
// place in the frame matters.
func (r *Receiver) Estimate(g *phy.Grid, at lte.Subframe) Measurement {
	if g.PRB != r.cell.PRB {
		panic(fmt.Sprintf("downlink: a grid of %d PRB for a cell of %d", g.PRB, r.cell.PRB))
	}
	r.grid, r.at = g, at
	c := r.channel
	c.estimate(g, at.Index(), min(r.cell.Ports, 2))
	return Measurement{
		RSRP:            c.rsrp,
		Noise:           c.noise,
		Delay:           float32(-c.slope / (2 * math.Pi) * usefulTs),
		FrequencyOffset: float32(c.turn / (2 * math.Pi) / symbolSeconds),
	}
}

func (r *Receiver) equalizeAt(elements []element) ([]complex64, []float32) {
	return r.equalizer.at(r.grid, r.channel, r.cell.Ports, elements)
}
