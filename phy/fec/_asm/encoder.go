package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shifter moves strings of bits towards their start, by 0 to 8 places.
type shifter struct{ left, right, kept reg.VecVirtual }

// shiftTable has 32 bytes for each shift: its two counts, and the bits of a byte that stay in it.
func shiftTable() Mem {
	return byteTable("shifts", 9*32, func(i int) int {
		return map[int]int{0: i / 32, 8: 8 - i/32, 16: 0xff << (i / 32), 17: 0xff << (i / 32)}[i%32]
	})
}

func addressOf(table Mem) Mem {
	base := GP64()
	LEAQ(table, base)
	return Mem{Base: base}
}

// newShifter overwrites places.
func newShifter(table Mem, places reg.Register) shifter {
	s := shifter{XMM(), XMM(), YMM()}
	SHLQ(U8(5), places)
	entry := table.Idx(places, 1)
	VMOVQ(entry, s.left)
	VMOVQ(entry.Offset(8), s.right)
	VPBROADCASTW(entry.Offset(16), s.kept)
	return s
}

// load reads 33 bytes.
func (s shifter) load(from Mem) reg.VecVirtual {
	x, next := avx2.load(from), avx2.load(from.Offset(1))
	VPSLLW(s.left, x, x)
	VPSRLW(s.right, next, next)
	VPAND(s.kept, x, x)
	VPANDN(next, s.kept, next)
	VPOR(next, x, x)
	return x
}

// bytesAndBits splits a position in bits, which it overwrites with the bytes.
func bytesAndBits(position reg.Register) (bits reg.GPVirtual) {
	bits = GP64()
	MOVQ(position, bits)
	ANDQ(U8(7), bits)
	SHRQ(U8(3), position)
	return bits
}

func shiftBytesAVX2() {
	table := shiftTable()
	avx2.function("shiftBytes", "dst, src *uint8, places, vectors int")
	dst, src, s := pointer("dst"), pointer("src"), newShifter(addressOf(table), integer("places"))
	repeat(integer("vectors"), func() {
		VMOVDQU(s.load(src), dst)
		advance(dst, 32)
		advance(src, 32)
	})
	finish()
}

// joinColumnsAVX2 writes 65 bytes for each column, and the next one overwrites what is too much.
func joinColumnsAVX2() {
	shifts := shiftTable()
	avx2.function("joinColumns", "dst, columns *uint8, places *uint16, n int")
	dst, columns, places, table := pointer("dst"), pointer("columns"), pointer("places"), addressOf(shifts)
	repeat(integer("n"), func() {
		from, to, rest := GP64(), GP64(), GP64()
		MOVWQZX(places, from)
		MOVWQZX(places.Offset(2), to)
		used := bytesAndBits(to)
		column, out := columns.Idx(from, 1), dst.Idx(to, 1)
		MOVQ(U32(8), rest)
		SUBQ(used, rest)

		first, kept := GP64(), GP64()
		MOVBQZX(column, first)
		MOVBQZX(out, kept)
		SHRXQ(used, first, first)
		SHRXQ(rest, kept, kept)
		SHLXQ(rest, kept, kept)
		ORQ(kept, first)
		MOVB(first.As8(), out)

		s := newShifter(table, rest)
		VMOVDQU(s.load(column), out.Offset(1))
		VMOVDQU(s.load(column.Offset(32)), out.Offset(33))
		advance(places, 4)
	})
	finish()
}

// splitLanesAVX2 takes eight lanes at a time, and always fills six tiles.
func splitLanesAVX2() {
	const tiles, tileBytes = 6, 128
	shifts := shiftTable()
	avx2.function("splitLanes", "dst, bits *uint8, starts *int32, eights int")
	dst, bits, starts, table := pointer("dst"), pointer("bits"), pointer("starts"), addressOf(shifts)
	repeat(integer("eights"), func() {
		var x [8]reg.VecVirtual
		for i := range x {
			start := GP64()
			MOVLQSX(starts.Offset(4*(i^7)), start)
			x[i] = newShifter(table, bytesAndBits(start)).load(bits.Idx(start, 1))
		}
		// Two perfect shuffles transpose four by four.
		for range 2 {
			var next [8]reg.VecVirtual
			for _, i := range []int{0, 1, 4, 5} {
				j := i + i%4
				next[j], next[j+1] = YMM(), YMM()
				VPUNPCKLDQ(x[i+2], x[i], next[j])
				VPUNPCKHDQ(x[i+2], x[i], next[j+1])
			}
			x = next
		}
		for t := range tiles {
			rows := YMM()
			VPERM2I128(U8(0x20+t/4*0x11), x[t%4+4], x[t%4], rows)
			VMOVDQU(rows, dst.Offset(t*tileBytes))
		}
		advance(starts, 32)
		advance(dst, 32)
	})
	finish()
}

func pairParitiesAVX2() {
	table := shiftTable()
	avx2.function("pairParities", "dst, first, second *uint8, vectors int")
	dst, first, second, one := pointer("dst"), pointer("first"), pointer("second"), GP64()
	MOVQ(U32(1), one)
	s := newShifter(addressOf(table), one)
	repeat(integer("vectors"), func() {
		a, b, low, high := avx2.load(first), s.load(second), YMM(), YMM()
		VPUNPCKLDQ(b, a, low)
		VPUNPCKHDQ(b, a, high)
		VPERM2I128(U8(0x20), high, low, a)
		VPERM2I128(U8(0x31), high, low, b)
		VMOVDQU(a, dst)
		VMOVDQU(b, dst.Offset(32))
		advance(first, 32)
		advance(second, 32)
		advance(dst, 64)
	})
	finish()
}

// parityAVX2 takes seven bytes a step. The code's response g1/g0 is P/(1+D⁵⁶), where
// P = (1+D+D²+D³+D⁶+D⁷)(1+D⁷+...+D⁴⁹): a carry-less product, and then a running sum.
func parityAVX2() {
	p := 0
	for j := range 8 {
		p ^= 0b11110011 << (7 * j)
	}
	reversed := func(name string, last int) Mem {
		return byteTable(name, 16, func(i int) int {
			if i >= 7 {
				return 0x80
			}
			return last - i
		})
	}
	tables := []Mem{byteTable("response", 16, func(i int) int { return p >> (8 * i) }), reversed("lowSeven", 6), reversed("highSeven", 13)}
	avx2.function("parity", "dst, block *uint8, steps int")
	dst, block := pointer("dst"), pointer("block")
	response, low, high, sum := XMM(), XMM(), XMM(), XMM()
	for i, x := range []reg.VecVirtual{response, low, high} {
		VMOVDQU(tables[i], x)
	}
	VPXOR(sum, sum, sum)
	repeat(integer("steps"), func() {
		x, carried := XMM(), XMM()
		VMOVQ(block, x)
		VPSHUFB(low, x, x)
		VPCLMULQDQ(U8(0), response, x, x)
		VPSHUFB(low, sum, carried)
		VPXOR(x, sum, sum)
		VPSHUFB(high, sum, x)
		VPXOR(carried, x, x)
		VMOVQ(x, dst)
		advance(block, 7)
		advance(dst, 7)
	})
	RET()
}
