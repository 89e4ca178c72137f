// Command _asm generates the assembly of packages dsp and kernel, one instruction
// set per run. Each kernel is written once, for any register width, and follows the plain
// Go of the same name step by step. Samples stay interleaved: I, Q, I, Q.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	set := flag.String("set", "", "instruction set: avx2 or avx512")
	fused := flag.Bool("fused", false, "generate package kernel instead of dsp")
	flag.Parse()
	var k kernels
	switch *set {
	case "avx2":
		k = kernels{suffix: "AVX2", widest: ymm}
	case "avx512":
		k = kernels{suffix: "AVX512", widest: zmm}
	default:
		log.Fatalf("-set %q: use avx2 or avx512", *set)
	}
	ConstraintExpr("amd64")
	if *fused {
		k.fused()
	} else {
		k.vector()
		k.modulation()
		k.noise()
		k.fft()
	}
	writeTables()
	Generate()
}

// kernels generates the functions of one instruction set.
type kernels struct {
	suffix string
	widest width
}

func (k kernels) begin(name, signature string) {
	TEXT(name+k.suffix, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}
