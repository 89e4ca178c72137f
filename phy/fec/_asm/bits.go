package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transposeBitsAVX2 gathers the same byte of all 32 rows in one vector, whose
// top bits are then a column.
func transposeBitsAVX2() {
	// The rows are reversed within each eight, because a column starts at the top of a byte.
	byBytes := byteTable("byBytes", 32, func(i int) int { return (3-i%4)*4 + i%16/4 })
	byEights := byteTable("byEights", 32, func(i int) int {
		if i%4 != 0 {
			return 0
		}
		return [8]int{4, 0, 5, 1, 6, 2, 7, 3}[i/4]
	})
	avx2.function("transposeBits", "dst *uint8, columnStride, tileStride int, src *uint8, tiles int")
	dst, columnStride, tileStride, src := integer("dst"), integer("columnStride"), integer("tileStride"), pointer("src")
	shuffle, order := avx2.load(byBytes), avx2.load(byEights)
	repeat(integer("tiles"), func() {
		var x, pairs [4]reg.VecVirtual
		for i := range x {
			x[i], pairs[i] = avx2.load(src.Offset(32*i)), YMM()
			VPSHUFB(shuffle, x[i], x[i])
			VPERMD(x[i], order, x[i])
		}
		for i := 0; i < 4; i += 2 {
			VPUNPCKLQDQ(x[i+1], x[i], pairs[i])
			VPUNPCKHQDQ(x[i+1], x[i], pairs[i+1])
		}
		out := GP64()
		MOVQ(dst, out)
		for b := range 4 {
			plane, column := YMM(), GP32()
			VPERM2I128(U8(0x20+b/2*0x11), pairs[b%2+2], pairs[b%2], plane)
			for bit := range 8 {
				if bit > 0 {
					VPADDB(plane, plane, plane)
				}
				VPMOVMSKB(plane, column)
				MOVL(column, Mem{Base: out})
				ADDQ(columnStride, out)
			}
		}
		ADDQ(tileStride, dst)
		advance(src, 128)
	})
	finish()
}

func permuteBitsAVX2() {
	powers, threes := byteTable("bitOfByte", 32, func(i int) int { return 1 << (i % 8) }), words(0x0303)
	avx2.function("permuteBits", "dst, src, rows, lanes *uint8, n int")
	dst, src, rows, lanes := pointer("dst"), pointer("src"), pointer("rows"), pointer("lanes")
	bitOfByte, three := avx2.load(powers), avx2.load(threes)
	repeat(integer("n"), func() {
		lane, bit, x, mask := avx2.load(lanes), YMM(), YMM(), GP32()
		VPBROADCASTD(sourceRow(src, rows, 2), x)
		VPSHUFB(lane, bitOfByte, bit)
		VPSRLW(U8(3), lane, lane)
		VPAND(three, lane, lane)
		VPSHUFB(lane, x, x)
		VPAND(bit, x, x)
		VPCMPEQB(bit, x, x)
		VPMOVMSKB(x, mask)
		MOVL(mask, dst)
		advance(dst, 4)
		advance(lanes, 32)
	})
	finish()
}

// transposeBitsAVX512 takes two tiles at a time, whose columns must be adjacent in dst.
func transposeBitsAVX512() {
	byBytes := byteTable("byBytesWide", 64, func(i int) int { return (3-i%4)*4 + i%16/4 })
	// Of two vectors of 16 rows, this gathers two of the bytes of all 32.
	planes := func(name string, first int) Mem {
		return wordTable(name, 32, func(i int) int {
			if i%2 != 0 {
				return 0
			}
			return (i/2%8^1)*4 + first + i/16
		})
	}
	tables := [2]Mem{planes("firstPlanes", 0), planes("lastPlanes", 2)}
	avx512.function("transposeBits", "dst *uint8, columnStride int, src *uint8, pairs int")
	dst, columnStride, src := integer("dst"), integer("columnStride"), pointer("src")
	shuffle := avx512.load(byBytes)
	repeat(integer("pairs"), func() {
		var x [4]reg.VecVirtual
		for i := range x {
			x[i] = avx512.load(src.Offset(64 * i))
			VPSHUFB(shuffle, x[i], x[i])
		}
		out := GP64()
		MOVQ(dst, out)
		for _, table := range tables {
			first, second := avx512.load(table), avx512.load(table)
			VPERMI2D(x[1], x[0], first)
			VPERMI2D(x[3], x[2], second)
			for _, halves := range []uint8{0x44, 0xee} {
				plane := ZMM()
				VSHUFI64X2(U8(halves), second, first, plane)
				for bit := range 8 {
					if bit > 0 {
						VPADDB(plane, plane, plane)
					}
					column := K()
					VPMOVB2M(plane, column)
					KMOVQ(column, Mem{Base: out})
					ADDQ(columnStride, out)
				}
			}
		}
		ADDQ(U8(8), dst)
		advance(src, 256)
	})
	finish()
}

// foldCRCAVX2 reduces data to 16 bytes that leave the same remainder. It starts with
// 64 bytes, and takes in 64 more in each wide fold and 16 in each narrow one.
func foldCRCAVX2() {
	table := byteTable("bigEndian", 16, func(i int) int { return 15 - i })
	avx2.function("foldCRC", "dst *[16]uint8, data *uint8, wide, narrow int, powers *[4]uint64")
	data, reverse, near, far := pointer("data"), XMM(), XMM(), XMM()
	VMOVDQU(table, reverse)
	VMOVDQU(pointer("powers"), near)
	VMOVDQU(pointer("powers").Offset(16), far)
	next := func() reg.VecVirtual {
		x := XMM()
		VMOVDQU(data, x)
		VPSHUFB(reverse, x, x)
		advance(data, 16)
		return x
	}
	fold := func(x, powers, in reg.VecVirtual) {
		low := XMM()
		VPCLMULQDQ(U8(0x00), powers, x, low)
		VPCLMULQDQ(U8(0x11), powers, x, x)
		VPXOR(in, low, low)
		VPXOR(low, x, x)
	}
	sums := []reg.VecVirtual{next(), next(), next(), next()}
	repeatIfAny("byFour", integer("wide"), func() {
		for _, x := range sums {
			fold(x, far, next())
		}
	})
	x := sums[0]
	for _, in := range sums[1:] {
		fold(x, near, in)
	}
	repeatIfAny("byOne", integer("narrow"), func() { fold(x, near, next()) })
	VPSHUFB(reverse, x, x)
	VMOVDQU(x, pointer("dst"))
	RET()
}

// goldAVX2 keeps each m-sequence in a ring of 32 vectors.
func goldAVX2() {
	const ringBytes = 32 * 32
	avx2.function("gold", "bits *uint8, rings *[2][1024]uint8, vectors int")
	bits, rings, now := pointer("bits"), pointer("rings"), GP64()
	XORQ(now, now)
	ahead := func(steps int) reg.Register {
		at := GP64()
		LEAQ(Mem{Base: now, Disp: 32 * steps}, at)
		ANDQ(U32(ringBytes-1), at)
		return at
	}
	x1 := func(at reg.Register) Mem { return rings.Idx(at, 1) }
	x2 := func(at reg.Register) Mem { return x1(at).Offset(ringBytes) }
	repeat(integer("vectors"), func() {
		a, b, out := avx2.load(x1(now)), avx2.load(x2(now)), YMM()
		VPXOR(a, b, out)
		VPXOR(bits, out, out)
		VMOVDQU(out, bits)
		first, third, last := ahead(1), ahead(3), ahead(31)
		VPXOR(x1(third), a, a)
		for _, at := range []reg.Register{first, ahead(2), third} {
			VPXOR(x2(at), b, b)
		}
		VMOVDQU(a, x1(last))
		VMOVDQU(b, x2(last))
		MOVQ(first, now)
		advance(bits, 32)
	})
	finish()
}
