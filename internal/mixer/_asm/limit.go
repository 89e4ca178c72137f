package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// run is how many samples below judges together.
const run = 32

// below compares magnitudes as integers, by which a NaN is above everything.
func (s set) below() {
	s.begin("below", "func(samples []complex64, limit uint32) int")
	constant := func(r Op) vec {
		x := XMM()
		VMOVD(r, x)
		return s.op(VPBROADCASTD, x)
	}
	r := GP32()
	MOVL(U32(1<<31-1), r)
	magnitude := constant(r)
	limit := Load(Param("limit"), GP32())
	DECL(limit)
	highest := constant(limit)
	p, left, found := base("samples"), length("samples"), newLabel("found")
	loop(left, run, func() {
		var parts []vec
		for i := 0; i < run*sampleBytes; i += int(s) {
			parts = append(parts, s.op(VANDPS, at(p, i), magnitude))
		}
		for len(parts) > 1 {
			parts = append(parts[2:], s.op(VPMAXSD, parts[0], parts[1]))
		}
		if s == avx512 {
			mask := K()
			VPCMPGTD(highest, parts[0], mask)
			KORTESTW(mask, mask)
		} else {
			above := s.op(VPCMPGTD, highest, parts[0])
			VPTEST(above, above)
		}
		JNZ(LabelRef(found))
		ADDQ(U32(run*sampleBytes), p)
	})
	Label(found)
	passed := length("samples")
	SUBQ(left, passed)
	Store(passed, ReturnIndex(0))
	end()
}
