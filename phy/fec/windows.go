package fec

import (
	"encoding/binary"
	"sync"
)

const (
	maxLanes = 32
	maxRows  = maxBlockBits / maxLanes
)

// windows cuts a code block into equal windows that are worked on side by side:
// bit i is in row i mod rows of lane i / rows. A quadratic permutation maps each
// row to a row (it is contention-free), so interleaving is a shuffle of lanes.
//
// A row of soft bits is maxLanes int16 whatever the lanes in use. A row of hard
// bits is a little-endian uint32 with lane 0 lowest.
type windows struct {
	lanes, rows              int
	starts                   [maxLanes]int32 // the first bit of each lane
	places                   [maxLanes]place // where each lane goes, from transposed rows of hard bits
	interleave, deinterleave rowPermutation
}

// rowPermutation says that lane w of row j comes from lane lanes[j*maxLanes+w] of row rows[j].
type rowPermutation struct{ rows, lanes []uint8 }

func newWindows(q qpp) windows {
	const minRows = 16 // below this, more lanes save little
	w := windows{lanes: 8}
	for w.lanes < maxLanes && q.k%(2*w.lanes) == 0 && q.k/(2*w.lanes) >= minRows {
		w.lanes *= 2
	}
	w.rows = q.k / w.lanes
	for _, p := range []*rowPermutation{&w.interleave, &w.deinterleave} {
		*p = rowPermutation{make([]uint8, w.rows), make([]uint8, w.rows*maxLanes)}
	}
	for lane := range w.lanes {
		w.starts[lane] = int32(lane * w.rows)
		w.places[lane] = newPlace(lane^7, w.starts[lane])
		for row := range w.rows {
			from := q.at(lane*w.rows + row)
			fromRow, fromLane := from%w.rows, from/w.rows
			w.interleave.rows[row], w.interleave.lanes[row*maxLanes+lane] = uint8(fromRow), uint8(fromLane)
			w.deinterleave.rows[fromRow], w.deinterleave.lanes[fromRow*maxLanes+fromLane] = uint8(row), uint8(lane)
		}
	}
	return w
}

// blockPlan is what is worked out once for a block size.
type blockPlan struct {
	windows
	circle circularBuffer
}

// blockPlans covers every size at once (1 MB), so that a new size costs nothing later.
var blockPlans = sync.OnceValue(func() *[len(qpps)]blockPlan {
	var plans [len(qpps)]blockPlan
	for i, q := range qpps {
		plans[i] = blockPlan{newWindows(q), newCircularBuffer(q.k)}
	}
	return &plans
})

// split turns a string of bits into rows.
func (w *windows) split(rows []byte, bits *[streamBytes]byte, scratch *bitColumns) {
	tiles := ceilDiv(w.rows, 32)
	splitLanes(scratch, bits, w.starts[:w.lanes], tiles)
	transposeBits(rows, 4, tileBytes, scratch[:], tiles)
}

// splitLanesGeneric makes the bits from each start on a row of each tile.
func splitLanesGeneric(dst *bitColumns, bits *[streamBytes]byte, starts []int32, tiles int) {
	for lane, start := range starts {
		for t := range tiles {
			binary.BigEndian.PutUint32(dst[t*tileBytes+4*(lane^7):], uint32(wordAt(bits[:], int(start)+32*t)>>32))
		}
	}
}

// join turns rows into a string of bits.
func (w *windows) join(bits, rows []byte, scratch *bitColumns) {
	scratch.fill(rows, w.rows)
	joinColumns(bits, scratch, w.places[:w.lanes], w.lanes*w.rows)
}

func permuteBitsGeneric(dst, src []byte, p rowPermutation, lanes int) {
	for j, from := range p.rows {
		in, out := binary.LittleEndian.Uint32(src[4*int(from):]), uint32(0)
		for w, lane := range p.lanes[j*maxLanes:][:lanes] {
			out |= in >> (lane & 31) & 1 << (w & 31)
		}
		binary.LittleEndian.PutUint32(dst[4*j:], out)
	}
}

func permuteRowsGeneric(dst, src []int16, p rowPermutation, lanes int) {
	for j, from := range p.rows {
		in, out := (*[maxLanes]int16)(src[int(from)*maxLanes:]), dst[j*maxLanes:][:lanes]
		for w, lane := range p.lanes[j*maxLanes:][:lanes] {
			out[w] = in[lane%maxLanes]
		}
	}
}

const asItIs = 0

// transposeSoftGeneric turns columns of src, which begin at starts, into rows:
// row 2j at even[j*stride] and row 2j+1 at odd[j*stride]. Unless gain is asItIs, it scales by
// gain/32768 and clips to softLimit. There must be room for a multiple of 8 rows and 16 lanes.
func transposeSoftGeneric(even, odd []int16, stride int, src []int16, starts []int32, rows int, gain int16) {
	dst := [2][]int16{even, odd}
	for lane, start := range starts {
		for j, s := range src[start:][:rows] {
			if gain != asItIs {
				s = scale(int32(s), gain, softLimit)
			}
			dst[j&1][j>>1*stride+lane] = s
		}
	}
}

func scale(x int32, gain int16, limit int32) int16 {
	return int16(min(max((x*int32(gain)+1<<14)>>15, -limit), limit))
}
