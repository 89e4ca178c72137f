package fec

import "encoding/binary"

// Gold fills dst with the first bits of the sequence c(n) of TS 36.211 7.2.
func Gold(dst []byte, cinit uint32) {
	clear(dst)
	Scramble(dst, cinit)
}

// Scramble adds the sequence c(n) to bits, in place.
func Scramble(bits []byte, cinit uint32) {
	scramble(bits, newGold(cinit))
}

// Descramble negates each soft bit for which c(n) is 1.
func Descramble(soft []int16, cinit uint32) {
	g := newGold(cinit)
	for len(soft) > 0 {
		var sequence [256]byte
		n := min(len(soft), 8*len(sequence))
		g = g.scramble(sequence[:(n+63)/64*8])
		FlipSigns(soft[:n], sequence[:])
		soft = soft[n:]
	}
}

// FlipSigns negates each soft bit whose bit in sequence is 1. The sequence must
// have at least len(soft) bits.
func FlipSigns(soft []int16, sequence []byte) {
	flipSigns(soft, sequence[:ceilDiv(len(soft), 8)])
}

func flipSignsGeneric(soft []int16, sequence []byte) {
	for i, s := range soft {
		mask := int16(int8(sequence[i/8]<<(i%8)) >> 7)
		soft[i] = s ^ mask - mask
	}
}

// gold holds the next 128 bits of each m-sequence. A sequence also obeys the
// fourth power of its polynomial, whose taps are four times as far apart, and
// that yields 64 bits a step.
type gold struct{ x1Now, x1Next, x2Now, x2Next uint64 }

// scramble adds the sequence to bits and returns the state after their last whole word.
func (g gold) scramble(bits []byte) gold {
	a, b, c, d := g.x1Now, g.x1Next, g.x2Now, g.x2Next
	for ; len(bits) >= 8; bits = bits[8:] {
		binary.BigEndian.PutUint64(bits, binary.BigEndian.Uint64(bits)^a^c)
		a, b = b, (a<<4|b>>60)^(a<<16|b>>48)
		c, d = d, (c<<4|d>>60)^(c<<8|d>>56)^(c<<12|d>>52)^(c<<16|d>>48)
	}
	for i := range bits {
		bits[i] ^= byte((a ^ c) >> (56 - 8*i))
	}
	return gold{a, b, c, d}
}

// newGold skips the first Nc bits by table: the state is linear in cinit.
func newGold(cinit uint32) gold {
	g := gold{x1Now: x1Start[0], x1Next: x1Start[1]}
	for i := range x2Starts {
		start := &x2Starts[i][cinit>>(4*i)&15]
		g.x2Now ^= start[0]
		g.x2Next ^= start[1]
	}
	return g
}

var (
	x1Start  = mSequenceStart(1, 0b1001)
	x2Starts = func() (starts [8][16][2]uint64) {
		for i := range starts {
			for nibble := range uint32(16) {
				starts[i][nibble] = mSequenceStart(nibble<<(4*i)&(1<<31-1), 0b1111)
			}
		}
		return starts
	}()
)

// mSequenceStart returns x(Nc) to x(Nc+127).
func mSequenceStart(register, taps uint32) (words [2]uint64) {
	const nc = 1600
	for range nc + 128 {
		words = [2]uint64{words[0]<<1 | words[1]>>63, words[1]<<1 | uint64(register&1)}
		t := register & taps
		register = register>>1 | (t^t>>1^t>>2^t>>3)&1<<30
	}
	return words
}
