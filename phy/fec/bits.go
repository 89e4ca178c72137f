package fec

import "encoding/binary"

// bitSlack is how many bytes copyBits may touch beyond either string.
const bitSlack = 40

func bitAt(data []byte, i int) uint8 { return data[i>>3] >> (^i & 7) & 1 }

// wordAt returns at least 57 bits from bit i on, at the top of a word.
func wordAt(data []byte, i int) uint64 { return binary.BigEndian.Uint64(data[i>>3:]) << (i & 7) }

// putWord writes at least the top 57 bits of word from bit i on.
func putWord(dst []byte, i int, word uint64) {
	dst = dst[i>>3:]
	kept := uint64(dst[0]) << 56 &^ (^uint64(0) >> (i & 7))
	binary.BigEndian.PutUint64(dst, kept|word>>(i&7))
}

// copyBits copies n bits. It keeps the bits of dst before them, but not those after.
func copyBits(dst []byte, to int, src []byte, from, n int) {
	putWord(dst, to, wordAt(src, from))
	head := 56 - to&7
	if n <= head {
		return
	}
	from += head
	shiftBytes(dst[(to+head)>>3:], src[from>>3:], from&7, (n-head+7)>>3)
}

// shiftBytesGeneric fills at least n bytes of dst from bit places of src on.
func shiftBytesGeneric(dst, src []byte, places, n int) {
	for i := 0; i < n; i += 7 {
		binary.BigEndian.PutUint64(dst[i:i+8], binary.BigEndian.Uint64(src[i:i+8])<<(places&7))
	}
}

// tileBytes is the size of a matrix of 32 by 32 bits.
const tileBytes = 128

// transposeBitsGeneric reads tiles of 32 rows of four bytes, and writes the four
// bytes of column c of tile t at dst[c*columnStride+t*tileStride].
func transposeBitsGeneric(dst []byte, columnStride, tileStride int, src []byte, tiles int) {
	for t := range tiles {
		var m [32]uint32
		for i := range m {
			m[i] = binary.BigEndian.Uint32(src[t*tileBytes+4*i:])
		}
		for span, mask := 16, uint32(0xffff); span > 0; span, mask = span/2, mask^mask<<(span/2) {
			for i := 0; i < 32; i = (i + span + 1) &^ span {
				a, b := &m[i&31], &m[(i+span)&31]
				swap := (*a ^ *b>>(span&31)) & mask
				*a ^= swap
				*b ^= swap << (span & 31)
			}
		}
		for c, column := range &m {
			binary.BigEndian.PutUint32(dst[c*columnStride+t*tileStride:], column)
		}
	}
}

// columnBytes is room for the longest column: both parities of the largest block.
const columnBytes = 64

// bitColumns holds the 32 columns of a matrix of bits, each as a string, and room to read past the last.
type bitColumns [33 * columnBytes]byte

// fill transposes n rows of four bytes; rows must have room for whole tiles.
func (c *bitColumns) fill(rows []byte, n int) {
	transposeBits(c[:], columnBytes, 4, rows, ceilDiv(n, 32))
}

// A place says that the column at byte from of a bitColumns goes to bit to of a string.
type place struct{ from, to uint16 }

func newPlace(column int, to int32) place { return place{uint16(column * columnBytes), uint16(to)} }

// joinColumnsGeneric copies each column up to where the next begins, and the last up to bit
// end. It keeps the bits of dst before the first, and may spoil 65 bytes from the last on.
func joinColumnsGeneric(dst []byte, c *bitColumns, places []place, end int) {
	for i, p := range places {
		next := end
		if i+1 < len(places) {
			next = int(places[i+1].to)
		}
		copyBits(dst, int(p.to), c[:], 8*int(p.from), next-int(p.to))
	}
}
