// This program generates the amd64 kernels of package fec. Each is defined by
// the plain Go function of the same name, which is where to read what it does.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set, with the width of its vectors in bytes.
type isa struct {
	name  string
	bytes int
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
)

func main() {
	ConstraintExpr("amd64")
	for _, set := range []isa{avx2, avx512} {
		set.forward()
		set.skip()
		set.backward()
		set.extrinsic()
		set.addSaturating()
	}
	permuteRowsAVX2()
	permuteRowsAVX512()
	decideAVX2()
	decideAVX512()
	avx2.transposeSoft()
	avx512.transposeSoft()
	transposeBitsAVX2()
	transposeBitsAVX512()
	permuteBitsAVX2()
	viterbiAVX2()
	viterbiAVX512()
	flipSignsAVX2()
	flipSignsAVX512()
	foldCRCAVX2()
	shiftBytesAVX2()
	joinColumnsAVX2()
	splitLanesAVX2()
	pairParitiesAVX2()
	parityAVX2()
	goldAVX2()
	Generate()
}

func (set isa) function(name, parameters string) {
	TEXT(name+set.name, NOSPLIT, "func("+parameters+")")
	Pragma("noescape")
}

func (set isa) vector() reg.VecVirtual {
	if set == avx512 {
		return ZMM()
	}
	return YMM()
}

func (set isa) move(from, to Op) {
	if set == avx512 {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (set isa) load(from Mem) reg.VecVirtual {
	v := set.vector()
	set.move(from, v)
	return v
}

func integer(name string) reg.Register { return Load(Param(name), GP64()) }

func pointer(name string) Mem { return Mem{Base: integer(name)} }

func advance(m Mem, bytes int) { ADDQ(I32(bytes), m.Base) }

// repeat runs body count times, at least once.
func repeat(count reg.Register, body func()) { repeatAt("loop", count, body) }

func repeatAt(label string, count reg.Register, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

// repeatIfAny allows a count of 0.
func repeatIfAny(label string, count reg.Register, body func()) {
	TESTQ(count, count)
	JZ(LabelRef(label + "Done"))
	repeatAt(label, count, body)
	Label(label + "Done")
}

func finish() {
	VZEROUPPER()
	RET()
}

var constants = map[string]Mem{}

// byteTable returns a constant of n bytes, a multiple of eight.
func byteTable(name string, n int, value func(i int) int) Mem {
	if m, ok := constants[name]; ok {
		return m
	}
	constants[name] = GLOBL(name, RODATA|NOPTR)
	for i := 0; i < n; i += 8 {
		var word uint64
		for j := range 8 {
			word |= uint64(byte(value(i+j))) << (8 * j)
		}
		DATA(i, U64(word))
	}
	return constants[name]
}

func wordTable(name string, n int, value func(i int) int) Mem {
	return byteTable(name, 2*n, func(i int) int { return value(i/2) >> (i % 2 * 8) })
}

// words returns a constant with the value in each of 32 words.
func words(value int) Mem {
	return wordTable(fmt.Sprintf("words%04x", uint16(value)), 32, func(int) int { return value })
}
