package fec

import (
	"iter"
	"math"
	"slices"
)

// circularBuffer is the layout of the buffer w of TS 36.212 5.1.4.1 without its
// dummy bits, which leaves 3D. The sub-block interleaver has 32 columns, so
// each holds the bits of a stream whose indices have the same residue mod 32.
type circularBuffer struct {
	d       int // bits in each stream: K+4
	rows    int
	dummies int // N_D

	// For residue i, where d0[i], d0[i+32], ... begin, and where d1[i], d2[i+1],
	// d1[i+32], d2[i+33], ... do. That leaves d2[0], just before residue 31.
	systematic, parity [32]int32
	// The same in the order of the buffer.
	systematicPlaces, parityPlaces [32]place
}

func newCircularBuffer(k int) circularBuffer {
	c := circularBuffer{d: k + 4, rows: ceilDiv(k+4, 32), dummies: -(k + 4) & 31}
	systematic, parity := 0, c.d
	for column := range 32 {
		i := c.residue(column)
		if i == 31 {
			parity++
		}
		c.systematic[i], c.parity[i] = int32(systematic), int32(parity)
		c.systematicPlaces[column], c.parityPlaces[column] = newPlace(i, c.systematic[i]), newPlace(i, c.parity[i])
		systematic += c.height(i)
		parity += 2 * c.height(i)
	}
	return c
}

// residue says which bits a column holds after the permutation.
func (c *circularBuffer) residue(column int) int { return (permutedColumn(column) - c.dummies) & 31 }

// height counts the bits of a stream that have the residue.
func (c *circularBuffer) height(residue int) int { return (c.d - residue + 31) >> 5 }

// index counts the bits, other than dummies, before position k of w.
func (c *circularBuffer) index(k int) int {
	if k < 32*c.rows {
		i := c.residue(k / c.rows)
		return int(c.systematic[i]) + max(k%c.rows-(c.rows-c.height(i)), 0)
	}
	if k == 96*c.rows {
		return 3 * c.d
	}
	k -= 32 * c.rows
	i, first := c.residue(k/(2*c.rows)), 0
	if i == 31 {
		first = -1
	}
	return int(c.parity[i]) + max(k%(2*c.rows)-2*(c.rows-c.height(i)), first)
}

// selection yields the start and length of each stretch of the buffer that is
// sent, in order (5.1.4.1.2). Only the wrap and filler bits break a stretch.
func (c *circularBuffer) selection(b codeBlock) iter.Seq2[int, int] {
	return func(yield func(start, n int) bool) {
		var room [2*maxFillerBits + 1]int32
		stops, end := c.stops(room[:0], b)
		at := c.index(b.start())
		next, _ := slices.BinarySearch(stops, int32(at))
		for left := b.e; left > 0; {
			stop := int(stops[next])
			n := min(stop-at, left)
			if n > 0 && !yield(at, n) {
				return
			}
			left, at, next = left-n, stop+1, next+1
			if stop == end {
				at, next = 0, 0
			}
		}
	}
}

// stops lists the filler bits and the end of the buffer, in order.
func (c *circularBuffer) stops(list []int32, b codeBlock) (stops []int32, end int) {
	for i := range int32(b.fillerBits) {
		list = append(list, c.systematic[i%32]+i/32, c.parity[i%32]+i/32*2)
	}
	end = c.index(b.ncb)
	list = append(list, int32(end))
	slices.Sort(list)
	return list, end
}

func addSaturatingGeneric(dst, src []int16) {
	dst = dst[:len(src)]
	for i, s := range src {
		dst[i] = int16(min(max(int32(dst[i])+int32(s), math.MinInt16), math.MaxInt16))
	}
}
