package uplink

import (
	"math"
	"unsafe"

	"ltebench/internal/kernel"
	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

// puschNoiseFloor keeps the equaliser and the soft bits finite on a clean signal: -40 dB.
const puschNoiseFloor = 1e-4

type puschReceiver struct {
	channel puschChannel
	decoder *fec.Decoder
	// symbols holds the equalised columns, and ordered their soft bits row by row. soft has
	// those of a few columns on their way there.
	symbols, weights []complex64
	gains            []float32
	soft, ordered    []int16
	sequence         []byte
	bundles          bundleReceiver
	ownSoft          fec.SoftBuffer
}

func newPUSCHReceiver(c *carrier) *puschReceiver {
	rows, bits := c.cell.PRB*phy.SubcarriersPerPRB, maxPUSCHBits(c.cell.PRB)
	return &puschReceiver{
		channel:  newPUSCHChannel(c),
		decoder:  fec.NewDecoder(),
		symbols:  make([]complex64, puschColumns*rows),
		weights:  make([]complex64, rows),
		gains:    make([]float32, rows),
		soft:     make([]int16, bits/puschColumns*columnsAtOnce),
		ordered:  make([]int16, bits),
		sequence: make([]byte, bits/8),
	}
}

func (r *puschReceiver) decode(g *phy.Grid, at lte.Subframe, p *phy.PUSCH) error {
	c := &r.channel
	l, err := c.layoutPUSCH(at, p)
	if err != nil {
		return err
	}
	if p.Bundle.Last > p.Bundle.First {
		r.decodeRepeated(g, at, p, &l)
		return nil
	}
	if !c.estimate(g, at, &l, p.CyclicShift) {
		return nil
	}
	power := float64(dsp.Energy(c.response[:l.rows])) / float64(l.rows)
	p.Quality = phy.Quality{
		Detected:        true,
		Power:           float32(power * c.level),
		SNR:             decibels(power, c.noise),
		Delay:           slopeTs(c.slope),
		FrequencyOffset: float32(c.offsetHz()),
	}

	noise := r.equalize(&l)
	ordered := r.demap(&l, noise, l.cinit)
	if p.HasACK {
		p.ACK = r.takeACK(&l, noise)
	}
	if l.cqi > 0 {
		p.CQI, p.CQIValid = decodeReport(ordered[:l.cqi*l.qm], p.CQIBits)
	}
	if l.transport.G > 0 {
		p.Decoded = r.decoder.Decode(p.Payload, ordered[l.cqi*l.qm:], l.transport, p.Soft)
	}
	return nil
}

// equalize fills r.symbols by MMSE equalisation and the inverse of the transform
// precoding (TS 36.211 5.3.3). It removes the bias and returns the noise per symbol.
func (r *puschReceiver) equalize(l *puschLayout) float64 {
	c := &r.channel
	weights, noise := r.weights[:l.rows], float32(max(c.noise, puschNoiseFloor))
	fill(weights, 1)
	dsp.Equalize(weights, r.gains, weights, c.response, noise)
	lost := float64(kernel.NoiseShares(c.response[:l.rows], noise)) / float64(l.rows)
	bias := max(1-lost, 1/maxSNR)

	scale := complex(float64(real(c.gain))/(bias*math.Sqrt(float64(l.rows))), 0)
	dft := c.dft[l.rows/phy.SubcarriersPerPRB]
	for column, s := range columnSymbols {
		slot, within := s/phy.SymbolsPerSlot, s%phy.SymbolsPerSlot
		slots := float64(slot) + float64(within-referenceSymbol)*symbolSeconds/slotSeconds
		out := r.symbols[column*l.rows:][:l.rows]
		kernel.MulScaled(out, c.symbols[s], weights, complex64(scale*phasor(-c.turn*slots)))
		dft.Prefetch(r.symbols[(column+1)*l.rows : puschColumns*l.rows])
		dft.Inverse(out, out)
	}
	return lost / bias
}

// columnsAtOnce are few enough for their soft bits to stay in the cache.
const columnsAtOnce = 4

// demap returns the descrambled soft bits of r.symbols, with the columns of TS 36.212 5.2.2.8 turned back into rows.
func (r *puschReceiver) demap(l *puschLayout, noise float64, cinit uint32) []int16 {
	m, ordered, soft := dsp.Modulation(l.qm), r.ordered[:l.bits()], r.soft[:columnsAtOnce*l.rows*l.qm]
	fec.Gold(r.sequence[:l.bits()/8], cinit)
	for part := range puschColumns / columnsAtOnce {
		dsp.DemapUniform(soft, r.symbols[part*columnsAtOnce*l.rows:][:columnsAtOnce*l.rows], float32(1/noise), m)
		fec.FlipSigns(soft, r.sequence[part*len(soft)/8:])
		switch m {
		case dsp.QPSK:
			toRows[[2]int16](ordered, soft, l.rows, part)
		case dsp.QAM16:
			toRows[[4]int16](ordered, soft, l.rows, part)
		case dsp.QAM64:
			toRows[[6]int16](ordered, soft, l.rows, part)
		}
	}
	return ordered
}

// toRows fills one part of every row. It moves the soft bits of a symbol as one value.
func toRows[Symbol [2]int16 | [4]int16 | [6]int16](dst, src []int16, rows, part int) {
	out := unsafe.Slice((*[puschColumns / columnsAtOnce][columnsAtOnce]Symbol)(unsafe.Pointer(&dst[0])), rows)
	in := unsafe.Slice((*Symbol)(unsafe.Pointer(&src[0])), columnsAtOnce*rows)
	a, b, c, d := in[:len(out)], in[rows:][:len(out)], in[2*rows:][:len(out)], in[3*rows:][:len(out)]
	for row := range out {
		o := &out[row][part]
		o[0] = a[row]
		o[1] = b[row]
		o[2] = c[row]
		o[3] = d[row]
	}
}
