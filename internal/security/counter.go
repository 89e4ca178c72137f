package security

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
)

const (
	// bulkFrom is the byte at which the keystream of GCM joins that of 128-EEA2.
	bulkFrom = 2 * aes.BlockSize
	// minBulk bytes make up for the cost of starting GCM. maxBulk covers the largest PDCP SDU (TS 36.323 4.3.1).
	minBulk, maxBulk = 4 * aes.BlockSize, 8188 - bulkFrom
)

// counterMode is the AES counter mode of 128-EEA2 (TS 33.401 B.1.3).
//
// The library's own counter mode allocates for each message. Its GCM does not, and works on many blocks
// at once. With the first 12 bytes of the counter block as its nonce, GCM ciphers with the counter
// values from 2 on (NIST SP 800-38D 7.1), so it serves for all but the first two blocks. Its tag is dropped.
type counterMode struct {
	aes             cipher.Block
	counter, stream [aes.BlockSize]byte
	// bulk is nil if each block is ciphered alone. sealed takes its output.
	bulk   cipher.AEAD
	sealed []byte
}

func (c *counterMode) prepareBulk() {
	// The library refuses GCM only in its strict FIPS mode.
	if gcm, err := cipher.NewGCM(c.aes); err == nil {
		c.bulk, c.sealed = gcm, make([]byte, 0, maxBulk+gcm.Overhead())
	}
}

// xor adds to data the keystream whose counter blocks begin with head.
func (c *counterMode) xor(head uint64, data []byte) {
	c.counter = block(head, 0)
	if n := len(data) - bulkFrom; c.bulk != nil && n >= minBulk && n <= maxBulk {
		copy(data[bulkFrom:], c.bulk.Seal(c.sealed, c.counter[:c.bulk.NonceSize()], data[bulkFrom:], nil))
		data = data[:bulkFrom]
	}
	for i := 0; i < len(data); i += aes.BlockSize {
		binary.BigEndian.PutUint64(c.counter[8:], uint64(i/aes.BlockSize))
		c.aes.Encrypt(c.stream[:], c.counter[:])
		subtle.XORBytes(data[i:], data[i:], c.stream[:])
	}
}
