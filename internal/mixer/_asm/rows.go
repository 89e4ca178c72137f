package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose turns a square of samples about its diagonal.
func (s set) transpose(in []vec) []vec {
	// stage combines each register with the one so far on, in two ways.
	stage := func(apart int, instruction [2]func(...Op), selector ...Op) {
		out := make([]vec, len(in))
		for i := range in {
			operands := []Op{in[i|apart], in[i&^apart]}
			if which := i & apart / apart; selector == nil {
				out[i] = s.op(instruction[which], operands...)
			} else {
				out[i] = s.op(instruction[which], append([]Op{selector[which]}, operands...)...)
			}
		}
		in = out
	}
	stage(1, [2]func(...Op){VUNPCKLPD, VUNPCKHPD})
	if s == avx2 {
		halves := func(o ...Op) { VPERM2F128(o[0], o[1], o[2], o[3]) }
		stage(2, [2]func(...Op){halves, halves}, U8(0x20), U8(0x31))
		return in
	}
	for _, apart := range []int{2, 4} {
		stage(apart, [2]func(...Op){VSHUFF64X2, VSHUFF64X2}, U8(0x88), U8(0xdd))
	}
	return in
}

// squares calls body for each part of eight rows that the registers transpose at once.
// Each call of next gives the place of one more lane among the samples in their natural order.
func (s set) squares(samples, stride reg.Register, body func(row, lane int, next func() Mem)) {
	for row := 0; row < lanes; row += s.samples() {
		p := copyOf(samples)
		for lane := 0; lane < lanes; lane += s.samples() {
			first := lane == 0
			body(row, lane, func() Mem {
				if !first {
					ADDQ(stride, p)
				}
				first = false
				return at(p, row*sampleBytes)
			})
		}
	}
}

func (s set) gather() {
	s.begin("gather", "func(dst [][8]complex64, src []complex64, stride int, byLane *[8]complex64, byRow []complex64)")
	dst, left, src, stride := base("dst"), length("dst"), base("src"), scaled("stride", sampleBytes)
	byLane, byRow := integer("byLane"), base("byRow")
	run := func(turnLanes bool) {
		loop(left, lanes, func() {
			s.squares(src, stride, func(row, lane int, next func() Mem) {
				var f factor
				if turnLanes {
					f = s.factors(at(byLane, lane*sampleBytes))
				} else {
					f = s.factors(at(byRow, row*sampleBytes))
				}
				in := make([]vec, s.samples())
				for i := range in {
					if in[i] = s.op(VMOVUPS, next()); !turnLanes {
						in[i] = s.times(in[i], f)
					}
				}
				for i, v := range s.transpose(in) {
					if turnLanes {
						v = s.times(v, f)
					}
					VMOVUPS(v, at(dst, (row+i)*rowBytes+lane*sampleBytes))
				}
			})
			ADDQ(U32(lanes*rowBytes), dst)
			ADDQ(U8(rowBytes), src)
			ADDQ(U8(rowBytes), byRow)
		})
	}
	either(byLane, func() { run(true) }, func() { run(false) })
	end()
}

func (s set) scatter() {
	s.begin("scatter", "func(dst []complex64, stride int, src [][8]complex64, byLane *[8]complex64)")
	dst, stride, src, left, byLane := base("dst"), scaled("stride", sampleBytes), base("src"), length("src"), integer("byLane")
	run := func(turnLanes bool) {
		loop(left, lanes, func() {
			s.squares(dst, stride, func(row, lane int, next func() Mem) {
				var f factor
				if turnLanes {
					f = s.factors(at(byLane, lane*sampleBytes))
				}
				in := make([]vec, s.samples())
				for i := range in {
					if in[i] = s.op(VMOVUPS, at(src, (row+i)*rowBytes+lane*sampleBytes)); turnLanes {
						in[i] = s.times(in[i], f)
					}
				}
				for _, v := range s.transpose(in) {
					VMOVUPS(v, next())
				}
			})
			ADDQ(U32(lanes*rowBytes), src)
			ADDQ(U8(rowBytes), dst)
		})
	}
	either(byLane, func() { run(true) }, func() { run(false) })
	end()
}

// filter keeps the sums of eight rows in registers. With AVX2 a register holds
// half a row, and it makes a pass for each half.
func (s set) filter() {
	s.begin("filter", "func(dst [][8]complex64, dstStep int, src [][8]complex64, srcStep, n int, taps []float32, byRow []complex64, add bool)")
	dstStep, srcStep, turnStep := scaled("dstStep", rowBytes), scaled("srcStep", rowBytes), scaled("dstStep", sampleBytes)
	add := GP64()
	Load(Param("add"), add)
	MOVBQZX(add.As8(), add)
	for half := 0; half < rowBytes; half += int(s) {
		dst, src, byRow, left := base("dst"), base("src"), base("byRow"), integer("n")
		loop(left, lanes, func() {
			sums := s.convolve(src, srcStep, half)
			LEAQ(Mem{Base: src, Index: srcStep, Scale: lanes}, src)
			store := func(turn, add bool) func() {
				return func() {
					for _, sum := range sums {
						to := at(dst, half)
						switch {
						case turn && add:
							f, total := s.factor(at(byRow, 0)), s.swap(sum)
							VFMADDSUB213PS(to, f.im, total)
							VFMADDSUB231PS(f.re, sum, total)
							sum = total
						case turn:
							sum = s.times(sum, s.factor(at(byRow, 0)))
						case add:
							sum = s.op(VADDPS, to, sum)
						}
						VMOVUPS(sum, to)
						if ADDQ(dstStep, dst); turn {
							ADDQ(turnStep, byRow)
						}
					}
				}
			}
			either(byRow,
				func() { either(add, store(true, true), store(true, false)) },
				func() { either(add, store(false, true), store(false, false)) })
		})
	}
	end()
}

// convolve returns eight sums. It takes several taps at a time, so that each row that it loads serves them all.
func (s set) convolve(src, step reg.Register, offset int) []vec {
	sums := make([]vec, lanes)
	for i := range sums {
		sums[i] = s.op(func(o ...Op) { VXORPS(o[0], o[0], o[0]) })
	}
	from, taps, left := copyOf(src), base("taps"), length("taps")
	for _, count := range []int{4, 3, 1} {
		loop(left, count, func() {
			weights := make([]vec, count)
			for t := range weights {
				weights[t] = s.op(VBROADCASTSS, at(taps, 4*t))
			}
			ADDQ(U8(4*count), taps)
			p := copyOf(from)
			for row := range lanes + count - 1 {
				v := s.op(VMOVUPS, at(p, offset))
				if ADDQ(step, p); row == count-1 {
					MOVQ(p, from)
				}
				for t, weight := range weights {
					if i := row - t; i >= 0 && i < lanes {
						VFMADD231PS(weight, v, sums[i])
					}
				}
			}
		})
	}
	return sums
}
