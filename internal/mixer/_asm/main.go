// Command _asm generates the assembly of package mixer, one instruction set per run.
// Each kernel is written once, for either register width, and does what the plain Go
// of the same name does. Samples stay interleaved: I, Q, I, Q.
package main

import (
	"flag"
	"fmt"
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	sampleBytes = 8
	lanes       = 8
	rowBytes    = lanes * sampleBytes
)

// set is an instruction set, by the size of its registers in bytes.
type set int

const (
	avx2   set = 32
	avx512 set = 64
)

func main() {
	name := flag.String("set", "", "instruction set: avx2 or avx512")
	flag.Parse()
	s, ok := map[string]set{"avx2": avx2, "avx512": avx512}[*name]
	if !ok {
		log.Fatalf("-set %q: use avx2 or avx512", *name)
	}
	ConstraintExpr("amd64")
	s.gather()
	s.scatter()
	s.filter()
	s.below()
	Generate()
}

func (s set) begin(name, signature string) {
	TEXT(name+map[set]string{avx2: "AVX2", avx512: "AVX512"}[s], NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

func integer(name string) reg.Register { return Load(Param(name), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }
func base(name string) reg.Register    { return Load(Param(name).Base(), GP64()) }

// scaled loads an integer argument times a size.
func scaled(name string, size int) reg.Register {
	r := integer(name)
	IMUL3Q(U32(size), r, r)
	return r
}

func copyOf(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func at(r reg.Register, offset int) Mem { return Mem{Base: r, Disp: offset} }

// loop repeats body, and takes step from left, while there is that much.
func loop(left reg.Register, step int, body func()) {
	top, done := newLabel("loop"), newLabel("done")
	CMPQ(left, U8(step))
	JL(LabelRef(done))
	Label(top)
	body()
	SUBQ(U8(step), left)
	CMPQ(left, U8(step))
	JGE(LabelRef(top))
	Label(done)
}

// either emits both bodies, and runs the first if r is not zero.
func either(r reg.Register, nonZero, zero func()) {
	other, done := newLabel("zero"), newLabel("done")
	TESTQ(r, r)
	JZ(LabelRef(other))
	nonZero()
	JMP(LabelRef(done))
	Label(other)
	zero()
	Label(done)
}

type vec = reg.VecVirtual

func (s set) samples() int { return int(s) / sampleBytes }

// op emits an instruction whose last operand is a new register. The operands are
// in the assembler's order, which is the reverse of the manual's.
func (s set) op(instruction func(...Op), operands ...Op) vec {
	result := YMM()
	if s == avx512 {
		result = ZMM()
	}
	instruction(append(operands, result)...)
	return result
}

// swap exchanges I and Q.
func (s set) swap(a Op) vec { return s.op(VPERMILPS, U8(0xb1), a) }

// factor is a complex multiplier with each part repeated under both I and Q.
type factor struct{ re, im vec }

// factors loads a multiplier for each sample of a register.
func (s set) factors(from Mem) factor { return factor{s.op(VMOVSLDUP, from), s.op(VMOVSHDUP, from)} }

// factor loads one multiplier for all samples of a register.
func (s set) factor(from Mem) factor {
	return factor{s.op(VBROADCASTSS, from), s.op(VBROADCASTSS, from.Offset(4))}
}

func (s set) times(a vec, b factor) vec {
	product := s.op(VMULPS, b.im, s.swap(a))
	VFMADDSUB231PS(b.re, a, product)
	return product
}
