package fec

// SoftBuffer holds what one HARQ process has received of its transport block.
// The zero value is empty; it grows on demand and then allocates no more.
type SoftBuffer struct {
	payloadBytes int     // 0 while empty
	soft         []int16 // the combined soft bits of each code block
	data         []byte  // the transport block and its CRC, as far as decoded
	passed       []bool  // for each code block
}

// Reset empties the buffer for a new transport block.
func (s *SoftBuffer) Reset() { s.payloadBytes = 0 }

// prepare makes room for a transport block, unless the buffer holds one of that
// size. If it reports fresh, the caller must overwrite the circular buffer of each code block that fails.
func (s *SoftBuffer) prepare(payloadBytes int, blocks segments) (fresh bool) {
	if s.payloadBytes == payloadBytes {
		return false
	}
	s.payloadBytes = payloadBytes
	s.soft = resize(s.soft, blocks.blocks*circleRoom(blocks))
	s.data = resize(s.data, payloadBytes+crcBits/8)
	s.passed = resize(s.passed, blocks.blocks)
	clear(s.passed)
	return true
}

// circle returns the circular buffer of code block r.
func (s *SoftBuffer) circle(r int, blocks segments) []int16 {
	n := circleRoom(blocks)
	return s.soft[r*n:][:n]
}

func circleRoom(blocks segments) int { return 3*(qpps[blocks.size].k+4) + softSlack }
