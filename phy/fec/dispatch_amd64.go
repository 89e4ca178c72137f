package fec

import "ltebench/internal/simd"

//go:generate go run -C _asm . -out ../kernels_amd64.s -stubs ../kernels_amd64_gen.go -pkg fec

// avx2Lanes is half a row. The AVX2 kernels take a full row in two passes.
const avx2Lanes = 16

// levelFor prefers AVX2 for rows that fit its vectors.
func levelFor(lanes int) simd.Level {
	if lanes <= avx2Lanes {
		return min(simd.Active(), simd.AVX2)
	}
	return simd.Active()
}

// stretchRows is how many rows of alphas are kept at a time. With AVX-512 it takes longer
// to fetch them from the level 2 cache than to work them out again.
func stretchRows(lanes int) int {
	if levelFor(lanes) == simd.AVX512 {
		return cachedRows
	}
	return maxRows
}

func forward(m *metrics, alpha *alphas, c constituent, from, to int) {
	if from == to {
		return
	}
	i := from * maxLanes
	switch level := levelFor(c.lanes); {
	case level == simd.AVX512 && alpha == nil:
		skipAVX512(&m[0], &c.input[i], &c.parity[i], to-from)
	case level == simd.AVX512:
		forwardAVX512(&m[0], &alpha[8*i], &c.input[i], &c.parity[i], to-from)
	case level == simd.AVX2 && alpha == nil:
		for w := 0; w < c.lanes; w += avx2Lanes {
			skipAVX2(&m[w], &c.input[i+w], &c.parity[i+w], to-from)
		}
	case level == simd.AVX2:
		for w := 0; w < c.lanes; w += avx2Lanes {
			forwardAVX2(&m[w], &alpha[8*(w*maxRows+from*avx2Lanes)], &c.input[i+w], &c.parity[i+w], to-from)
		}
	default:
		forwardGeneric(m, alpha, c, from, to)
	}
}

func backward(m *metrics, out []int16, alpha *alphas, c constituent, from, to int) {
	if from == to {
		return
	}
	i := (to - 1) * maxLanes
	switch level := levelFor(c.lanes); {
	case level == simd.AVX512 && out == nil:
		backwardAVX512(&m[0], &c.input[i], &c.parity[i], to-from)
	case level == simd.AVX512:
		extrinsicAVX512(&m[0], &out[i], &alpha[8*i], &c.input[i], &c.parity[i], to-from)
	case level == simd.AVX2 && out == nil:
		for w := 0; w < c.lanes; w += avx2Lanes {
			backwardAVX2(&m[w], &c.input[i+w], &c.parity[i+w], to-from)
		}
	case level == simd.AVX2:
		for w := 0; w < c.lanes; w += avx2Lanes {
			extrinsicAVX2(&m[w], &out[i+w], &alpha[8*(w*maxRows+(to-1)*avx2Lanes)], &c.input[i+w], &c.parity[i+w], to-from)
		}
	default:
		backwardGeneric(m, out, alpha, c, from, to)
	}
}

func permuteRows(dst, src []int16, p rowPermutation, lanes int) {
	switch simd.Active() {
	case simd.AVX512:
		permuteRowsAVX512(&dst[0], &src[0], &p.rows[0], &p.lanes[0], len(p.rows))
	case simd.AVX2:
		for w := 0; w < lanes; w += avx2Lanes {
			permuteRowsAVX2(&dst[w], &src[0], &p.rows[0], &p.lanes[w], len(p.rows))
		}
	default:
		permuteRowsGeneric(dst, src, p, lanes)
	}
}

func permuteBits(dst, src []byte, p rowPermutation, lanes int) {
	if simd.Active() == simd.Generic {
		permuteBitsGeneric(dst, src, p, lanes)
		return
	}
	permuteBitsAVX2(&dst[0], &src[0], &p.rows[0], &p.lanes[0], len(p.rows))
}

func decide(dst []byte, a, b []int16, rows, lanes int) {
	switch simd.Active() {
	case simd.AVX512:
		decideAVX512(&dst[0], &a[0], &b[0], rows)
	case simd.AVX2:
		decideAVX2(&dst[0], &a[0], &b[0], rows)
	default:
		decideGeneric(dst, a, b, rows, lanes)
	}
}

func transposeSoft(even, odd []int16, stride int, src []int16, starts []int32, rows int, gain int16) {
	if simd.Active() == simd.Generic {
		transposeSoftGeneric(even, odd, stride, src, starts, rows, gain)
		return
	}
	if levelFor(len(starts)) == simd.AVX512 {
		transposeSoftAVX512(&even[0], &odd[0], 2*stride, &src[0], &starts[:maxLanes][0], ceilDiv(rows, 8), int(gain))
		return
	}
	for w := 0; w < len(starts); w += avx2Lanes {
		transposeSoftAVX2(&even[w], &odd[w], 2*stride, &src[0], &starts[w : w+avx2Lanes][0], ceilDiv(rows, 8), int(gain))
	}
}

func transposeBits(dst []byte, columnStride, tileStride int, src []byte, tiles int) {
	if simd.Active() == simd.Generic {
		transposeBitsGeneric(dst, columnStride, tileStride, src, tiles)
		return
	}
	_, _ = dst[31*columnStride+(tiles-1)*tileStride+3], src[tiles*tileBytes-1]
	done := 0
	if simd.Active() == simd.AVX512 && tileStride == 4 && tiles > 1 {
		done = tiles &^ 1
		transposeBitsAVX512(&dst[0], columnStride, &src[0], done/2)
	}
	if done < tiles {
		transposeBitsAVX2(&dst[done*tileStride], columnStride, tileStride, &src[done*tileBytes], tiles-done)
	}
}

func shiftBytes(dst, src []byte, places, n int) {
	if simd.Active() == simd.Generic {
		shiftBytesGeneric(dst, src, places, n)
		return
	}
	vectors := ceilDiv(n, 32)
	_, _ = dst[32*vectors-1], src[32*vectors]
	shiftBytesAVX2(&dst[0], &src[0], places, vectors)
}

func joinColumns(dst []byte, c *bitColumns, places []place, end int) {
	if simd.Active() == simd.Generic {
		joinColumnsGeneric(dst, c, places, end)
		return
	}
	_ = dst[places[len(places)-1].to/8+columnBytes]
	joinColumnsAVX2(&dst[0], &c[0], &places[0].from, len(places))
}

func splitLanes(dst *bitColumns, bits *[streamBytes]byte, starts []int32, tiles int) {
	if simd.Active() == simd.Generic {
		splitLanesGeneric(dst, bits, starts, tiles)
		return
	}
	splitLanesAVX2(&dst[0], &bits[0], &starts[0], len(starts)/8)
}

func pairParities(dst *[2 * streamBytes]byte, first, second *[streamBytes]byte, rows int) {
	if simd.Active() == simd.Generic {
		pairParitiesGeneric(dst, first, second, rows)
		return
	}
	pairParitiesAVX2(&dst[0], &first[0], &second[0], ceilDiv(rows, 8))
}

func parity(dst, block *[streamBytes]byte, n int) {
	if simd.Active() == simd.Generic {
		parityGeneric(dst, block, n)
		return
	}
	parityAVX2(&dst[0], &block[0], ceilDiv(n, 7))
}

// goldSeedBytes is 31 vectors: under the 256th power of its polynomial, an m-sequence
// relates whole vectors as it does bits.
const goldSeedBytes = 31 * 32

var x1Ring = func() (ring [goldSeedBytes + 32]byte) {
	gold{x1Now: x1Start[0], x1Next: x1Start[1]}.scramble(ring[:])
	return ring
}()

func scramble(bits []byte, g gold) {
	if simd.Active() == simd.Generic || len(bits) < 3*goldSeedBytes/2 {
		g.scramble(bits)
		return
	}
	rings, vectors := [2][len(x1Ring)]byte{x1Ring}, len(bits)/32
	gold{x2Now: g.x2Now, x2Next: g.x2Next}.scramble(rings[1][:goldSeedBytes])
	goldAVX2(&bits[0], &rings, vectors)
	for i := 32 * vectors; i < len(bits); i++ {
		bits[i] ^= rings[0][i%len(x1Ring)] ^ rings[1][i%len(x1Ring)]
	}
}

func addSaturating(dst, src []int16) {
	dst = dst[:len(src)]
	done := 0
	switch level := simd.Active(); {
	case level == simd.AVX512 && len(src) >= 32:
		done = len(src) &^ 31
		addSaturatingAVX512(&dst[0], &src[0], done/32)
	case level >= simd.AVX2 && len(src) >= 16:
		done = len(src) &^ 15
		addSaturatingAVX2(&dst[0], &src[0], done/16)
	}
	addSaturatingGeneric(dst[done:], src[done:])
}

func flipSigns(soft []int16, sequence []byte) {
	done := 0
	switch level := simd.Active(); {
	case level == simd.AVX512 && len(soft) >= 32:
		done = len(soft) &^ 31
		flipSignsAVX512(&soft[0], &sequence[0], done/32)
	case level >= simd.AVX2 && len(soft) >= 16:
		done = len(soft) &^ 15
		flipSignsAVX2(&soft[0], &sequence[0], done/16)
	}
	flipSignsGeneric(soft[done:], sequence[done/8:])
}

func viterbi(metrics *[64]int16, decisions []uint64, steps [][4]int16) {
	decisions = decisions[:len(steps)]
	switch simd.Active() {
	case simd.AVX512:
		viterbiAVX512(metrics, &decisions[0], &steps[0], len(steps))
	case simd.AVX2:
		viterbiAVX2(metrics, &decisions[0], &steps[0], len(steps))
	default:
		viterbiGeneric(metrics, decisions, steps)
	}
}

// register returns the CRC's register after data.
func (c *crc) register(data []byte) uint32 {
	if simd.Active() == simd.Generic || len(data) < 64 {
		return c.update(0, data)
	}
	var folded [16]byte
	foldCRCAVX2(&folded, &data[0], len(data)/64-1, len(data)%64/16, &c.powers)
	return c.update(c.update(0, folded[:]), data[len(data)&^15:])
}
