package uplink

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
)

// PUSCH adds a transmission and its reference signals to g (TS 36.211 5.3), with
// amplitude as the root mean square of each resource element. With p.ACK at DTX it
// carries no acknowledgement, like a device that missed the assignment.
func (t *Transmitter) PUSCH(g *phy.Grid, at lte.Subframe, p *phy.PUSCH, amplitude float32) error {
	if err := t.checkGrid(g); err != nil {
		return err
	}
	l, err := t.layoutPUSCH(at, p)
	if err != nil {
		return err
	}
	// The report ends where the data begin, on a byte.
	reportBytes := (l.cqi*l.qm + 7) / 8
	if l.transport.G > 0 {
		if err := t.encoder.Encode(t.coded[reportBytes:], p.Payload, l.transport); err != nil {
			return fmt.Errorf("uplink: PUSCH of RNTI %d at %v: %w", p.RNTI, at, err)
		}
	}
	firstBit := 8*reportBytes - l.cqi*l.qm
	if l.cqi > 0 {
		report := bits.RotateLeft32(fec.EncodeBlock32(p.CQI, p.CQIBits), 8-firstBit)
		for i := range reportBytes {
			t.coded[i], report = byte(report), bits.RotateLeft32(report, 8)
		}
	}
	fec.Gold(t.sequence[:l.bits()/8], l.cinit)

	symbol := t.symbol[:l.rows]
	spread := complex(amplitude/float32(math.Sqrt(float64(l.rows))), 0)
	for column, s := range columnSymbols {
		t.modulateColumn(symbol, &l, firstBit, column, p.ACK)
		t.dft[p.PRBCount].Forward(symbol, symbol)
		dsp.AddScaled(g.Symbol(s)[l.first:][:l.rows], symbol, spread)
	}
	for slot := range slotsPerSubframe {
		t.puschReference(symbol, at, slot, p.CyclicShift)
		dsp.AddScaled(g.Symbol(slot*phy.SymbolsPerSlot + referenceSymbol)[l.first:][:l.rows], symbol, complex(amplitude, 0))
	}
	return nil
}

// modulateColumn reads one column of the interleaver, which starts at firstBit of t.coded,
// scrambles it and maps it.
func (t *Transmitter) modulateColumn(dst []complex64, l *puschLayout, firstBit, column int, ack phy.Acknowledgement) {
	size, at := l.rows*l.qm/8, firstBit+column*l.qm
	packed, matrix, sequence := t.column, t.coded[at/8:], t.sequence[column*size:]
	switch dsp.Modulation(l.qm) {
	case dsp.QPSK:
		readColumn[[3]byte](packed, matrix, sequence, at%8, l.rows)
	case dsp.QAM16:
		readColumn[[6]byte](packed, matrix, sequence, at%8, l.rows)
	case dsp.QAM64:
		readColumn[[9]byte](packed, matrix, sequence, at%8, l.rows)
	}
	dsp.Map(dst, packed, dsp.Modulation(l.qm), 1)
	if ack == phy.DTX {
		return
	}
	for i := range l.ack {
		if c, row := l.ackPosition(i); c == column {
			dst[row] = constellations[l.qm][l.ackSymbol(t.sequence, column, row, ackBit(ack))]
		}
	}
}

// wordSlack is how far readColumn, and the mapper's vectors, reach beyond their bits.
const wordSlack = 16

// readColumn packs the symbol at bit offset of each row, and adds the sequence. A row is
// whole bytes, and so are the symbols of four rows. The type makes their sizes constants.
func readColumn[Row [3]byte | [6]byte | [9]byte](dst, matrix, sequence []byte, offset, rows int) {
	var row Row
	stride, qm := len(row), 8*len(row)/puschColumns
	mask := ^(^uint32(0) >> qm) >> offset
	for in, out := 0, 0; in < rows*stride; in, out = in+4*stride, out+qm/2 {
		four := matrix[in : in+3*stride+4 : in+3*stride+4]
		word := binary.BigEndian.Uint32(four)&mask | binary.BigEndian.Uint32(four[stride:])&mask>>qm |
			binary.BigEndian.Uint32(four[2*stride:])&mask>>(2*qm) | binary.BigEndian.Uint32(four[3*stride:])&mask>>(3*qm)
		binary.BigEndian.PutUint32(dst[out:out+4:out+4], word<<(offset&7)^binary.BigEndian.Uint32(sequence[out:out+4:out+4]))
	}
}

// ackBit is 1 for a positive acknowledgement (TS 36.212 5.2.2.6 and 5.2.3.1).
func ackBit(a phy.Acknowledgement) uint8 {
	if a == phy.ACK {
		return 1
	}
	return 0
}
