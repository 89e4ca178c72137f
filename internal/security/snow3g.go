package security

import (
	"encoding/binary"
	"math/bits"

	"ltebench/lte"
)

// The tables of TS 35.216. An entry of snowS1 or snowS2 is the mixed column that
// the most significant input byte contributes; the other bytes give its rotations.
var (
	snowS1 = table(func(x byte) uint32 {
		const f field = 0x1B
		v := f.inverse(x) // SR is the S-box of Rijndael
		for i, inverse := 1, v; i <= 4; i++ {
			v ^= bits.RotateLeft8(inverse, i)
		}
		return snowColumn(f, v^0x63)
	})
	snowS2 = table(func(x byte) uint32 {
		const f field = 0x69
		v := byte(0x25) // SQ is the Dickson polynomial g49, plus a constant
		for _, n := range [...]int{1, 9, 13, 15, 33, 41, 45, 47, 49} {
			v ^= f.pow(x, n)
		}
		return snowColumn(f, v)
	})
	snowMulAlpha = snowAlphaTable(23, 245, 48, 239)
	snowDivAlpha = snowAlphaTable(16, 39, 6, 64)
)

func snowColumn(f field, v byte) uint32 { return word32(f.timesX(v), f.timesX(v)^v, v, v) }

func snowAlphaTable(n0, n1, n2, n3 int) [256]uint32 {
	const f field = 0xA9
	a, b, c, d := f.pow(2, n0), f.pow(2, n1), f.pow(2, n2), f.pow(2, n3)
	return table(func(x byte) uint32 { return word32(f.mul(x, a), f.mul(x, b), f.mul(x, c), f.mul(x, d)) })
}

func snowSubstitute(t *[256]uint32, w uint32) uint32 {
	return t[w>>24] ^ bits.RotateLeft32(t[byte(w>>16)], -8) ^
		bits.RotateLeft32(t[byte(w>>8)], -16) ^ bits.RotateLeft32(t[byte(w)], -24)
}

// snow3G is the keystream generator of TS 35.216.
type snow3G struct {
	lfsr       [2 * stages]uint32 // stage 0 first, then room for the stages to come
	r1, r2, r3 uint32
}

// snowKey splits a key as TS 35.215 does: k3 holds its first bits.
func snowKey(key [16]byte) (k [4]uint32) {
	for i := range k {
		k[3-i] = binary.BigEndian.Uint32(key[4*i:])
	}
	return k
}

func newSNOW3G(k, iv [4]uint32) snow3G {
	g := snow3G{lfsr: [2 * stages]uint32{
		^k[0], ^k[1], ^k[2], ^k[3],
		k[0], k[1], k[2], k[3],
		^k[0], ^k[1] ^ iv[3], ^k[2] ^ iv[2], ^k[3],
		k[0] ^ iv[1], k[1], k[2], k[3] ^ iv[0],
	}}
	for range 32 / stages {
		g.clock(stages, ^uint32(0))
	}
	g.next() // the first word is discarded
	return g
}

// clock makes n steps and returns their keystream. During initialisation, feedback lets the FSM's output into the LFSR.
func (g *snow3G) clock(n int, feedback uint32) (z [stages]uint32) {
	r1, r2, r3 := g.r1, g.r2, g.r3
	for i := range z[:n] {
		s := (*[stages + 1]uint32)(g.lfsr[i:])
		f := (s[15] + r1) ^ r2
		r1, r2, r3 = r2+(r3^s[5]), snowSubstitute(&snowS1, r1), snowSubstitute(&snowS2, r2)
		z[i] = f ^ s[0]
		s[16] = s[0]<<8 ^ snowMulAlpha[s[0]>>24] ^ s[2] ^ s[11]>>8 ^ snowDivAlpha[byte(s[11])] ^ f&feedback
	}
	g.r1, g.r2, g.r3 = r1, r2, r3
	copy(g.lfsr[:stages], g.lfsr[n:])
	return z
}

func (g *snow3G) generate(n int) [stages]uint32 { return g.clock(n, 0) }
func (g *snow3G) next() uint32                  { return g.generate(1)[0] }

// uia2 is the function f9 of TS 35.215 4. 128-EIA1 puts BEARER in FRESH.
func uia2(key [16]byte, count, fresh uint32, dir lte.Direction, data []byte, length int) uint32 {
	d := uint32(dir & 1)
	g := newSNOW3G(snowKey(key), [4]uint32{fresh ^ d<<15, count ^ d<<31, fresh, count})
	p := uint64(g.next())<<32 | uint64(g.next())
	q := uint64(g.next())<<32 | uint64(g.next())
	var eval uint64
	for i := range (length + 63) / 64 {
		eval = mul64(eval^word64(data, i), p)
	}
	return uint32(mul64(eval^uint64(length), q)>>32) ^ g.next()
}

// mul64 multiplies in GF(2^64).
func mul64(a, b uint64) (product uint64) {
	for ; b != 0; a, b = a<<1^0x1B*(a>>63), b>>1 {
		product ^= a * (b & 1)
	}
	return product
}
