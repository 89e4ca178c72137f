package fec

import "encoding/binary"

// The generator polynomials of TS 36.212 5.1.1, without their leading terms.
var (
	crc24A = newCRC(0x864cfb, 24)
	crc24B = newCRC(0x800063, 24)
	crc16  = newCRC(0x1021, 16)
	crc8   = newCRC(0x9b, 8)
)

// CRC24A returns the parity of the first bits of data; p0 is bit 23.
func CRC24A(data []byte, bits int) uint32 { return crc24A.sum(data, bits) }

// CRC24B returns the parity of the first bits of data; p0 is bit 23.
func CRC24B(data []byte, bits int) uint32 { return crc24B.sum(data, bits) }

// CRC16 returns the parity of the first bits of data; p0 is bit 15.
func CRC16(data []byte, bits int) uint32 { return crc16.sum(data, bits) }

// CRC8 returns the parity of the first bits of data; p0 is bit 7.
func CRC8(data []byte, bits int) uint32 { return crc8.sum(data, bits) }

// crc keeps its register at the top of 32 bits, so one routine serves every length.
type crc struct {
	length int
	table  [8][256]uint32 // the register after a byte and then 0 to 7 zero bytes
	powers [4]uint64      // D¹²⁸, D¹⁹², D⁵¹² and D⁵⁷⁶ modulo the generator, for folding by carry-less products
}

func newCRC(generator uint32, length int) *crc {
	c := &crc{length: length}
	for b := range 256 {
		r := uint32(b) << 24
		for i := range c.table {
			for range 8 {
				r = r<<1 ^ r>>31*(generator<<(32-length))
			}
			c.table[i][b] = r
		}
	}
	for i, exponent := range [...]int{128, 192, 512, 576} {
		power := make([]byte, (exponent-length)/8+1)
		power[0] = 1
		c.powers[i] = uint64(c.update(0, power) >> (32 - length))
	}
	return c
}

func (c *crc) sum(data []byte, bits int) uint32 {
	r := c.register(data[:bits/8])
	if n := bits % 8; n > 0 {
		r = r<<n ^ c.table[0][(byte(r>>24)^data[bits/8])>>(8-n)]
	}
	return r >> (32 - c.length)
}

func (c *crc) update(r uint32, data []byte) uint32 {
	t := &c.table
	for ; len(data) >= 8; data = data[8:] {
		rest := t[3][data[4]] ^ t[2][data[5]] ^ t[1][data[6]] ^ t[0][data[7]]
		r ^= binary.BigEndian.Uint32(data)
		r = (rest ^ t[7][r>>24] ^ t[4][byte(r)]) ^ (t[6][byte(r>>16)] ^ t[5][byte(r>>8)])
	}
	for _, b := range data {
		r = r<<8 ^ t[0][byte(r>>24)^b]
	}
	return r
}
