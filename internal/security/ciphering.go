package security

import (
	"encoding/binary"
	"fmt"

	"ltebench/lte"
)

// Ciphering is an EPS encryption algorithm, by its identifier (TS 33.401 5.1.3.2).
type Ciphering uint8

// The ciphering algorithms.
const (
	EEA0 Ciphering = iota // null
	EEA1                  // SNOW 3G
	EEA2                  // AES in counter mode
	EEA3                  // ZUC
)

func (c Ciphering) String() string { return fmt.Sprintf("EEA%d", uint8(c)) }

// Valid reports whether the algorithm exists. Check an identifier that came from
// the air before using it: ciphering with any other panics.
func (c Ciphering) Valid() bool { return c <= EEA3 }

// Cipher ciphers or deciphers data in place.
func Cipher(alg Ciphering, key [16]byte, count uint32, bearer uint8, dir lte.Direction, data []byte) {
	newCipherer(alg, key).Cipher(count, bearer, dir, data)
}

// Cipherer ciphers many messages under one key without allocating. It is not
// safe for concurrent use.
type Cipherer struct {
	alg Ciphering
	key [16]byte
	ctr counterMode
}

// NewCipherer prepares a key for a valid algorithm.
func NewCipherer(alg Ciphering, key [16]byte) *Cipherer {
	c := newCipherer(alg, key)
	if alg == EEA2 {
		c.ctr.prepareBulk()
	}
	return c
}

// newCipherer leaves out what only pays over many messages.
func newCipherer(alg Ciphering, key [16]byte) *Cipherer {
	if !alg.Valid() {
		panic("security: there is no ciphering algorithm " + alg.String())
	}
	c := &Cipherer{alg: alg, key: key}
	if alg == EEA2 {
		c.ctr.aes = newAES(key)
	}
	return c
}

// Cipher ciphers or deciphers data in place.
func (c *Cipherer) Cipher(count uint32, bearer uint8, dir lte.Direction, data []byte) {
	c.cipherBits(count, bearer, dir, data, 8*len(data))
}

// cipherBits takes a message of length bits, and clears the rest of its last byte.
func (c *Cipherer) cipherBits(count uint32, bearer uint8, dir lte.Direction, data []byte, length int) {
	head := inputBlock(count, bearer, dir)
	switch c.alg {
	case EEA1:
		g := newSNOW3G(snowKey(c.key), [4]uint32{uint32(head), count, uint32(head), count})
		xorWords(data, g.generate)
	case EEA2:
		c.ctr.xor(head, data)
	case EEA3:
		g := newZUC(c.key, block(head, head))
		xorWords(data, g.generate)
	}
	if length%8 != 0 {
		data[length/8] &= 0xFF << (8 - length%8)
	}
}

// inputBlock is COUNT, BEARER, DIRECTION and 26 zero bits.
func inputBlock(count uint32, bearer uint8, dir lte.Direction) uint64 {
	return uint64(count)<<32 | uint64(bearer&0x1F)<<27 | uint64(dir&1)<<26
}

func block(high, low uint64) (b [16]byte) {
	binary.BigEndian.PutUint64(b[:], high)
	binary.BigEndian.PutUint64(b[8:], low)
	return b
}

// stages is the length of the shift registers of SNOW 3G and ZUC, and the most words that they generate at once.
const stages = 16

// xorWords adds a keystream to data. The words come back by value, which keeps them off the heap.
func xorWords(data []byte, generate func(n int) [stages]uint32) {
	for ; len(data) >= 4*stages; data = data[4*stages:] {
		part := (*[4 * stages]byte)(data)
		for i, z := range generate(stages) {
			binary.BigEndian.PutUint32(part[4*i:], binary.BigEndian.Uint32(part[4*i:])^z)
		}
	}
	last := generate((len(data) + 3) / 4)
	for i := range data {
		data[i] ^= byte(last[i/4] >> (24 - 8*(i%4)))
	}
}
