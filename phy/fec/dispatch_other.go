//go:build !amd64

package fec

func stretchRows(int) int { return maxRows }

func forward(m *metrics, alpha *alphas, c constituent, from, to int) {
	forwardGeneric(m, alpha, c, from, to)
}

func backward(m *metrics, out []int16, alpha *alphas, c constituent, from, to int) {
	backwardGeneric(m, out, alpha, c, from, to)
}

func permuteRows(dst, src []int16, p rowPermutation, lanes int) {
	permuteRowsGeneric(dst, src, p, lanes)
}

func permuteBits(dst, src []byte, p rowPermutation, lanes int) {
	permuteBitsGeneric(dst, src, p, lanes)
}

func decide(dst []byte, a, b []int16, rows, lanes int) { decideGeneric(dst, a, b, rows, lanes) }

func transposeSoft(even, odd []int16, stride int, src []int16, starts []int32, rows int, gain int16) {
	transposeSoftGeneric(even, odd, stride, src, starts, rows, gain)
}

func transposeBits(dst []byte, columnStride, tileStride int, src []byte, tiles int) {
	transposeBitsGeneric(dst, columnStride, tileStride, src, tiles)
}

func addSaturating(dst, src []int16) { addSaturatingGeneric(dst, src) }

func flipSigns(soft []int16, sequence []byte) { flipSignsGeneric(soft, sequence) }

func viterbi(metrics *[64]int16, decisions []uint64, steps [][4]int16) {
	viterbiGeneric(metrics, decisions, steps)
}

func (c *crc) register(data []byte) uint32 { return c.update(0, data) }

func shiftBytes(dst, src []byte, places, n int) { shiftBytesGeneric(dst, src, places, n) }

func joinColumns(dst []byte, c *bitColumns, places []place, end int) {
	joinColumnsGeneric(dst, c, places, end)
}

func splitLanes(dst *bitColumns, bits *[streamBytes]byte, starts []int32, tiles int) {
	splitLanesGeneric(dst, bits, starts, tiles)
}

func pairParities(dst *[2 * streamBytes]byte, first, second *[streamBytes]byte, rows int) {
	pairParitiesGeneric(dst, first, second, rows)
}

func parity(dst, block *[streamBytes]byte, n int) { parityGeneric(dst, block, n) }

func scramble(bits []byte, g gold) { g.scramble(bits) }
