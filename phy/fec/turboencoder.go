package fec

import "encoding/binary"

// streamBytes is room for a stream of the largest block with its tail, in whole tiles.
const streamBytes = maxBlockBits/8 + tileBytes

// turboEncoder turns a code block into its circular buffer (TS 36.212 5.1.3.2 and 5.1.4.1).
type turboEncoder struct {
	streams     [3][streamBytes]byte // the first holds the block on entry
	interleaved [streamBytes]byte
	rows        [2 * streamBytes]byte
	columns     bitColumns
	circle      [3 * streamBytes]byte
}

// encode fills at least the first n bits of e.circle, or all of it.
func (e *turboEncoder) encode(p *blockPlan, n int) {
	k := p.circle.d - 4
	in, out := e.rows[:streamBytes], e.rows[streamBytes:]
	p.split(in, &e.streams[0], &e.columns)
	permuteBits(out, in, p.interleave, p.lanes)
	p.join(e.interleaved[:], out, &e.columns)

	tail := encodeConstituent(&e.streams[1], &e.streams[0], k)<<6 | encodeConstituent(&e.streams[2], &e.interleaved, k)
	// 5.1.3.2.2 deals the twelve tail bits to the streams in turn.
	for i := range e.streams {
		t := tail << i
		e.streams[i][k/8] = byte(t>>4&0x80 | t>>2&0x40 | t&0x20 | t<<2&0x10)
	}
	e.collect(&p.circle, n)
}

// feedback divides 64 bits by g0 = 1+D²+D³, which is (1+D⁷) / (1+D²+D³+D⁴).
func feedback(x uint64) uint64 {
	x ^= x>>2 ^ x>>3 ^ x>>4
	x ^= x >> 7
	x ^= x >> 14
	x ^= x >> 28
	return x ^ x>>56
}

// ringing is what each state of the register feeds back with no input.
var ringing = func() (words [8]uint64) {
	for state := range uint64(8) {
		words[state] = feedback(state<<62 ^ state<<61)
	}
	return words
}()

// parityGeneric writes the parity of at least n bytes.
func parityGeneric(dst, block *[streamBytes]byte, n int) {
	var a uint64 // the bits that entered the register
	for i := 0; i < n; i += 8 {
		before := a
		a = feedback(binary.BigEndian.Uint64(block[i:i+8])) ^ ringing[before&7]
		binary.BigEndian.PutUint64(dst[i:i+8], a^a>>1^a>>3^before<<63^before<<61)
	}
}

// tails has the six tail bits x, z, x, z, x, z of each state of the register. The index
// is the next three parity bits with no input, which tell the states apart.
var tails = func() (tails [8]uint) {
	for state := range uint(8) {
		var tail, free uint
		for step, r := 0, state; step < 3; step++ {
			ending := state << step
			tail = tail<<2 | (ending>>1^ending>>2)&1<<1 | (ending^ending>>2)&1
			r = r<<1 | (r>>1^r>>2)&1
			free = free<<1 | (r^r>>1^r>>3)&1
		}
		tails[free] = tail
	}
	return tails
}()

// encodeConstituent writes the parity of k bits, and returns the tail. It clears the byte after the block.
func encodeConstituent(dst, block *[streamBytes]byte, k int) (tail uint) {
	block[k/8] = 0
	parity(dst, block, k/8+1)
	return tails[dst[k/8]>>5]
}

// collect interleaves the streams into the circular buffer.
func (e *turboEncoder) collect(c *circularBuffer, n int) {
	e.columns.fill(e.streams[0][:], c.rows)
	joinColumns(e.circle[:], &e.columns, c.systematicPlaces[:], c.d)

	pairParities(&e.rows, &e.streams[1], &e.streams[2], c.rows)
	e.columns.fill(e.rows[:], 2*c.rows)
	places, end := c.parityPlaces[:], 3*c.d
	for i, p := range places[1:] {
		if int(p.to) > n {
			places, end = places[:i+1], int(p.to)
			break
		}
	}
	joinColumns(e.circle[:], &e.columns, places, end)
	at := c.parity[31] - 1
	e.circle[at>>3] = e.circle[at>>3]&^(0x80>>(at&7)) | e.streams[2][0]&0x80>>(at&7)
}

// pairParitiesGeneric follows each row of 32 bits of first with that of second from its bit 1 on.
func pairParitiesGeneric(dst *[2 * streamBytes]byte, first, second *[streamBytes]byte, rows int) {
	for i := 0; i < 4*rows; i += 4 {
		d1, d2 := binary.BigEndian.Uint32(first[i:i+4]), binary.BigEndian.Uint64(second[i:i+8])
		binary.BigEndian.PutUint64(dst[2*i:2*i+8], uint64(d1)<<32|d2<<1>>32)
	}
}
