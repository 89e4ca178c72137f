package mixer

import "ltebench/phy/dsp"

// shiftBlock is how many samples a shifter takes at once. It divides every subframe.
const shiftBlock = 960

// shifter moves a carrier in a stream of its own rate, where nothing is to be filtered.
type shifter struct {
	// ramp is the oscillator's first block, or nil for no offset. starts turns it for each block, and has the gain.
	ramp, starts, scratch []complex64
}

func (s Shape) shifter(offsetKHz int, gain float64) shifter {
	var h shifter
	for start := 0; start < s.subframe(); start += shiftBlock {
		h.starts = append(h.starts, s.phasor(offsetKHz, start)*complex(float32(gain), 0))
	}
	if offsetKHz != 0 {
		h.ramp, h.scratch = make([]complex64, shiftBlock), make([]complex64, shiftBlock)
		for i := range h.ramp {
			h.ramp[i] = s.phasor(offsetKHz, i)
		}
	}
	return h
}

// shift sets the block of dst that begins at start from that of src, or adds to it. They may be the same.
func (h *shifter) shift(dst, src []complex64, start int, add bool) {
	dst, src = dst[start:][:shiftBlock], src[start:]
	if h.ramp != nil {
		dsp.Mul(h.scratch, src, h.ramp)
		src = h.scratch
	}
	if add {
		dsp.AddScaled(dst, src, h.starts[start/shiftBlock])
	} else {
		dsp.Scale(dst, src, h.starts[start/shiftBlock])
	}
}
