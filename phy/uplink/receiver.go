package uplink

import "ltebench/phy"

// Receiver is the eNodeB's end of one cell's uplink. It needs no knowledge of the
// signal's level, and it only reads its input, which several cells may share.
type Receiver struct {
	*carrier
	preambles *prachDetector
	shared    *puschReceiver
	control   *pucchReceiver
}

// NewReceiver returns a receiver for samples that run at 15 kHz times fftSize.
func NewReceiver(cell phy.Cell, cfg phy.UplinkConfig, fftSize int) (*Receiver, error) {
	c, err := newCarrier(cell, cfg, fftSize)
	if err != nil {
		return nil, err
	}
	return &Receiver{c, newPRACHDetector(&c.prach), newPUSCHReceiver(c), newPUCCHReceiver(c)}, nil
}

// DetectPRACH replaces sf.Preambles with those in one subframe of samples, strongest
// first. It finds none unless sf.PRACH is set. Too few samples are a bug in the caller and panic.
func (r *Receiver) DetectPRACH(samples []complex64, sf *phy.UplinkSubframe) {
	sf.Preambles = sf.Preambles[:0]
	if sf.PRACH {
		sf.Preambles = r.preambles.detect(sf.Preambles, samples[:r.prach.subframe])
		for _, repeated := range sf.Repeated {
			sf.Preambles = r.preambles.gatherRepeated(sf.Preambles, sf.At, repeated)
		}
	}
}

// Decode fills in the result of every PUSCH and PUCCH of sf. One that no device
// could have sent in this cell is left undetected and reported in sf.Err.
//
// Format 1 is detected also when the device put an acknowledgement on it, and a
// resource may be listed more than once. Format 2 reads as format 2a with a NACK.
// The PUCCH of a device whose PUSCH has passed its CRC may be left undetected without
// a look, since a device sends one or the other (TS 36.213 10.1).
func (r *Receiver) Decode(g *phy.Grid, sf *phy.UplinkSubframe) {
	for i := range sf.PUSCH {
		p := &sf.PUSCH[i]
		p.Decoded = false
		clearResult(&p.UCI, &p.Quality)
	}
	for i := range sf.PUCCH {
		clearResult(&sf.PUCCH[i].UCI, &sf.PUCCH[i].Quality)
	}
	if sf.Err = r.checkGrid(g); sf.Err != nil {
		return
	}
	for i := range sf.PUSCH {
		if err := r.shared.decode(g, sf.At, &sf.PUSCH[i]); sf.Err == nil {
			sf.Err = err
		}
	}
	if err := r.control.decode(g, sf); err != nil {
		sf.Err = err
	}
}

func clearResult(u *phy.UCI, q *phy.Quality) {
	u.ACK, u.CQI, u.CQIValid = phy.DTX, 0, false
	*q = phy.Quality{}
}
