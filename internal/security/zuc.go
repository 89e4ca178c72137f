package security

import (
	"math/bits"

	"ltebench/lte"
)

// The S-boxes of TS 35.222, from their construction: S0 is a Feistel network of
// three rounds on nibbles, S1 an affine map of the inverse.
var (
	zucS0 = table(func(x byte) byte {
		p1 := [16]byte{9, 15, 0, 14, 15, 15, 2, 10, 0, 4, 0, 12, 7, 5, 3, 9}
		p2 := [16]byte{8, 13, 6, 5, 7, 0, 12, 4, 11, 1, 14, 10, 15, 3, 9, 2}
		p3 := [16]byte{2, 6, 10, 6, 0, 13, 10, 15, 3, 3, 13, 5, 0, 9, 12, 13}
		high, low := x>>4, x&0xF
		high ^= p1[low]
		low ^= p2[high]
		high ^= p3[low]
		return bits.RotateLeft8(high<<4|low, 5)
	})
	zucS1 = table(func(x byte) (y byte) {
		inverse := field(0x8B).inverse(x)
		for _, row := range [8]byte{0x79, 0xBC, 0xD6, 0xE3, 0x7E, 0xB7, 0xDB, 0xED} {
			y = y<<1 | byte(bits.OnesCount8(row&inverse)&1)
		}
		return y ^ 0x55
	})
	zucD = [16]uint32{
		0x44D7, 0x26BC, 0x626B, 0x135E, 0x5789, 0x35E2, 0x7135, 0x09AF,
		0x4D78, 0x2F13, 0x6BC4, 0x1AF1, 0x5E26, 0x3C4D, 0x789A, 0x47AC,
	}
)

// zuc is the keystream generator of TS 35.222.
type zuc struct {
	lfsr   [2 * stages]uint32 // cells of 31 bits, cell 0 first, then room for the cells to come
	r1, r2 uint32
}

func newZUC(key, iv [16]byte) (g zuc) {
	for i := range stages {
		g.lfsr[i] = uint32(key[i])<<23 | zucD[i]<<8 | uint32(iv[i])
	}
	for range 32 / stages {
		g.clock(stages, ^uint32(0))
	}
	g.next() // the first word is discarded
	return g
}

// clock makes n steps and returns their keystream. During initialisation, feedback lets the output of F into the LFSR.
func (g *zuc) clock(n int, feedback uint32) (z [stages]uint32) {
	const modulus = 1<<31 - 1
	r1, r2 := g.r1, g.r2
	for i := range z[:n] {
		s := (*[stages + 1]uint32)(g.lfsr[i:])
		x0, x1, x2, x3 := s[15]>>15<<16|s[14]&0xFFFF, s[11]<<16|s[9]>>15, s[7]<<16|s[5]>>15, s[2]<<16|s[0]>>15
		w, w1, w2 := (x0^r1)+r2, r1+x1, r2^x2
		r1 = zucSubstitute(zucLinear(w1<<16|w2>>16, 2, 10, 18, 24))
		r2 = zucSubstitute(zucLinear(w2<<16|w1>>16, 8, 14, 22, 30))
		z[i] = w ^ x3
		v := uint64(s[15])<<15 + uint64(s[13])<<17 + uint64(s[10])<<21 + uint64(s[4])<<20 +
			uint64(s[0])*(1+1<<8) + uint64(w&feedback>>1)
		// No cell is 0, so folding leaves the modulus in place of 0, as required.
		v = v&modulus + v>>31
		s[16] = uint32(v&modulus + v>>31)
	}
	g.r1, g.r2 = r1, r2
	copy(g.lfsr[:stages], g.lfsr[n:])
	return z
}

func (g *zuc) generate(n int) [stages]uint32 { return g.clock(n, 0) }
func (g *zuc) next() uint32                  { return g.generate(1)[0] }

func zucLinear(x uint32, a, b, c, d int) uint32 {
	return x ^ bits.RotateLeft32(x, a) ^ bits.RotateLeft32(x, b) ^ bits.RotateLeft32(x, c) ^ bits.RotateLeft32(x, d)
}

func zucSubstitute(x uint32) uint32 {
	return word32(zucS0[x>>24], zucS1[byte(x>>16)], zucS0[byte(x>>8)], zucS1[byte(x)])
}

// eia3 is 128-EIA3 (TS 35.221 4).
func eia3(key [16]byte, count uint32, bearer uint8, dir lte.Direction, data []byte, length int) uint32 {
	head, d := inputBlock(count, bearer, 0), uint64(dir&1)
	g := newZUC(key, block(head, head^d<<63^d<<15))
	window := uint64(g.next())<<32 | uint64(g.next())
	var t uint32
	for i := range length {
		if i > 0 && i%32 == 0 {
			window = window<<32 | uint64(g.next())
		}
		t ^= uint32(window>>(32-i%32)) * uint32(data[i/8]>>(7-i%8)&1)
	}
	if length == 0 {
		return uint32(window>>32) ^ uint32(window)
	}
	return t ^ uint32(window>>(31-(length-1)%32)) ^ g.next()
}
