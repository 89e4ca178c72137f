package sim

import (
	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

// terminal is the device's end of a Radio.
type terminal struct{ r *Radio }

func (t terminal) Format() sdr.Format { return t.r.format }

func (t terminal) Now() int64 { return t.r.origin + int64(t.r.now+1)*t.r.length }

func (t terminal) Read(earfcn lte.EARFCN, start int64, dst []complex64) {
	r := t.r
	first := max(start, t.Now()-sdr.TerminalHistory*r.length, r.origin+r.delay)
	end := min(start+int64(len(dst)), t.Now())
	if first > start || end < start+int64(len(dst)) {
		clear(dst)
	}
	for first < end {
		sent := first - r.origin - r.delay
		samples := r.downlink(earfcn, lte.Subframe(sent/r.length))[sent%r.length:]
		first += int64(copy(dst[first-start:end-start], samples))
	}
}

func (t terminal) Write(earfcn lte.EARFCN, start int64, src []complex64) {
	r := t.r
	c := r.carrier(earfcn)
	first := max(start, t.Now())
	end := min(start+int64(len(src)), t.Now()+sdr.TerminalHorizon*r.length)
	for first < end {
		arrival := first - r.origin + r.delay
		b, at := c.uplinkBlock(lte.Subframe(arrival/r.length)), int(arrival%r.length)
		n := int(min(r.length-int64(at), end-first))
		b.fill(at)
		// What meets no other signal goes straight into the air.
		sent, shared := src[first-start:], min(n, b.filled-at)
		if shared > 0 {
			n = shared
			dsp.Rotate(c.scratch[:n], sent, r.phase(arrival), r.turn)
			dsp.AddScaled(b.samples[at:][:n], c.scratch, 1)
		} else {
			dsp.Rotate(b.samples[at:][:n], sent, r.phase(arrival), r.turn)
			b.filled += n
		}
		first += int64(n)
	}
}
