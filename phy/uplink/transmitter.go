package uplink

import (
	"ltebench/phy"
	"ltebench/phy/fec"
)

// Transmitter is the device's end of one cell's uplink.
type Transmitter struct {
	*carrier
	encoder                 *fec.Encoder
	coded, sequence, column []byte
	symbol                  []complex64
}

// NewTransmitter returns a transmitter whose samples run at 15 kHz times fftSize.
func NewTransmitter(cell phy.Cell, cfg phy.UplinkConfig, fftSize int) (*Transmitter, error) {
	c, err := newCarrier(cell, cfg, fftSize)
	if err != nil {
		return nil, err
	}
	return &Transmitter{
		carrier:  c,
		encoder:  fec.NewEncoder(),
		coded:    make([]byte, maxPUSCHBits(cell.PRB)/8+wordSlack),
		sequence: make([]byte, maxPUSCHBits(cell.PRB)/8+wordSlack),
		column:   make([]byte, maxPUSCHBits(cell.PRB)/8/puschColumns+wordSlack),
		symbol:   make([]complex64, phy.SubcarriersPerPRB*cell.PRB),
	}, nil
}
