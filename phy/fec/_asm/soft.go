package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (set isa) addSaturating() {
	set.function("addSaturating", "dst, src *int16, vectors int")
	dst, src := pointer("dst"), pointer("src")
	repeat(integer("vectors"), func() {
		x := set.load(dst)
		VPADDSW(src, x, x)
		set.move(x, dst)
		advance(dst, set.bytes)
		advance(src, set.bytes)
	})
	finish()
}

// transposeSoft fills a vector's worth of lanes, in tiles of eight rows. A gain of 0 leaves the values as they are.
func (set isa) transposeSoft() {
	highs, lows := words(softLimit), words(-softLimit)
	set.function("transposeSoft", "even, odd *int16, strideBytes int, src *int16, starts *int32, tiles, gain int")
	dst := [2]Mem{pointer("even"), pointer("odd")}
	stride, src, starts, tiles := integer("strideBytes"), pointer("src"), pointer("starts"), integer("tiles")
	column := func(lane int) Mem {
		start := GP64()
		MOVLQSX(starts.Offset(4*lane), start)
		return src.Idx(start, 2)
	}
	tile := func(adjust func(row reg.VecVirtual)) {
		var x [8]reg.VecVirtual
		for i := range x {
			if x[i] = set.vector(); set == avx2 {
				VBROADCASTI128(column(i), x[i])
				VINSERTI128(U8(1), column(i+8), x[i], x[i])
				continue
			}
			VBROADCASTI32X4(column(i), x[i])
			for quarter := 1; quarter < 4; quarter++ {
				VINSERTI32X4(U8(quarter), column(i+8*quarter), x[i], x[i])
			}
		}
		// Three perfect shuffles transpose eight by eight.
		for range 3 {
			var next [8]reg.VecVirtual
			for i := range 4 {
				next[2*i], next[2*i+1] = set.vector(), set.vector()
				VPUNPCKLWD(x[i+4], x[i], next[2*i])
				VPUNPCKHWD(x[i+4], x[i], next[2*i+1])
			}
			x = next
		}
		for i, row := range x {
			adjust(row)
			set.move(row, dst[i%2])
			ADDQ(stride, dst[i%2].Base)
		}
		advance(src, 16)
	}
	factor, gain := integer("gain"), set.vector()
	TESTQ(factor, factor)
	JNZ(LabelRef("scale"))
	repeatAt("plain", tiles, func() { tile(func(reg.VecVirtual) {}) })
	finish()

	Label("scale")
	VMOVQ(factor, gain.AsX())
	VPBROADCASTW(gain.AsX(), gain)
	high, low := set.load(highs), set.load(lows)
	repeat(tiles, func() {
		tile(func(row reg.VecVirtual) {
			VPMULHRSW(gain, row, row)
			VPMINSW(high, row, row)
			VPMAXSW(low, row, row)
		})
	})
	finish()
}

// bitOfWord picks bit i of a sequence from a little-endian load of 16 of its bits.
func bitOfWord() Mem {
	return wordTable("bitOfWord", 32, func(i int) int { return 1 << (i%16 ^ 7) })
}

func flipSignsAVX2() {
	table := bitOfWord()
	avx2.function("flipSigns", "soft *int16, sequence *uint8, vectors int")
	soft, sequence, bit := pointer("soft"), pointer("sequence"), avx2.load(table)
	repeat(integer("vectors"), func() {
		mask, x := YMM(), YMM()
		VPBROADCASTW(sequence, mask)
		VPAND(bit, mask, mask)
		VPCMPEQW(bit, mask, mask)
		VPXOR(soft, mask, x)
		VPSUBW(mask, x, x)
		VMOVDQU(x, soft)
		advance(soft, 32)
		advance(sequence, 2)
	})
	finish()
}

func flipSignsAVX512() {
	table, halves := bitOfWord(), byteTable("wordOfHalf", 64, func(i int) int { return i/32*2 + i%2 })
	avx512.function("flipSigns", "soft *int16, sequence *uint8, vectors int")
	soft, sequence, bit, spread := pointer("soft"), pointer("sequence"), avx512.load(table), avx512.load(halves)
	zero := avx512.load(words(0))
	repeat(integer("vectors"), func() {
		bits, mask, x := ZMM(), K(), avx512.load(soft)
		VPBROADCASTD(sequence, bits)
		VPSHUFB(spread, bits, bits)
		VPTESTMW(bit, bits, mask)
		VPSUBW(x, zero, mask, x)
		VMOVDQU64(x, soft)
		advance(soft, 64)
		advance(sequence, 4)
	})
	finish()
}
