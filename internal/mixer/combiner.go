package mixer

// Combiner sums carriers into a stream, which lags them by Shape.Delay.
type Combiner struct {
	shape    Shape
	carriers []upCarrier
	branches []branch
	// history is how many earlier samples of each carrier are kept for the filter.
	history int
	// narrow is the block in hand of one carrier, with its history, and wide that of the stream.
	narrow, wide []row
	// stream is what Output returns.
	stream []complex64
}

type upCarrier struct {
	// The shifter serves for a Factor of 1, and the oscillator for any other.
	shifter
	oscillator
	// samples is the filter's history, then the subframe.
	samples []complex64
	silent  bool
}

// NewCombiner returns a combiner that multiplies each carrier by gain.
func NewCombiner(s Shape, offsetsKHz []int, gain float64) *Combiner {
	c := &Combiner{shape: s, history: wholeGroups(2 * s.Delay() / s.Factor), carriers: make([]upCarrier, len(offsetsKHz))}
	for i, offset := range offsetsKHz {
		k := &c.carriers[i]
		if k.samples = make([]complex64, c.history+s.subframe()); s.Factor == 1 {
			k.shifter = s.shifter(offset, gain)
		} else {
			k.oscillator = s.oscillator(offset, s.Delay(), 0)
		}
	}
	if s.Factor == 1 && len(offsetsKHz) > 0 {
		c.stream = c.Input(0)
		return c
	}
	c.branches, c.stream = s.branches(gain*float64(s.Factor)), make([]complex64, s.subframe()*s.Factor)
	c.narrow, c.wide = make([]row, c.history+s.block()), make([]row, s.block()*s.Factor)
	return c
}

// Input is where the next subframe of a carrier goes. Combine and Output spoil it.
func (c *Combiner) Input(carrier int) []complex64 {
	return c.carriers[carrier].samples[c.history:]
}

// Reset forgets the previous subframe, for when the next does not follow it.
func (c *Combiner) Reset() {
	for i := range c.carriers {
		clear(c.carriers[i].samples[:c.history])
	}
}

// Combine writes one subframe of the stream. A silent carrier adds exactly nothing.
func (c *Combiner) Combine(dst []complex64) { c.combine(dst, false) }

// Output is Combine and Limit in one pass over memory. The samples are valid until an Input is written.
func (c *Combiner) Output() (stream []complex64, clipped int) {
	return c.stream, c.combine(c.stream, true)
}

func (c *Combiner) combine(dst []complex64, limit bool) (clipped int) {
	silent := true
	for i := range c.carriers {
		k := &c.carriers[i]
		k.silent = Silent(k.samples)
		silent = silent && k.silent
	}
	switch {
	case silent:
		clear(dst[:len(c.stream)])
		return 0
	case c.shape.Factor == 1:
		return c.shift(dst, limit)
	}
	return c.interpolate(dst, limit)
}

func (c *Combiner) shift(dst []complex64, limit bool) (clipped int) {
	for start := 0; start < len(c.stream); start += shiftBlock {
		add := false
		for i := range c.carriers {
			if k := &c.carriers[i]; !k.silent {
				k.shift(dst, k.samples, start, add)
				add = true
			}
		}
		if limit {
			clipped += Limit(dst[start:][:shiftBlock])
		}
	}
	return clipped
}

func (c *Combiner) interpolate(dst []complex64, limit bool) (clipped int) {
	factor, lane, block := c.shape.Factor, c.shape.lane(), c.shape.block()
	for start := 0; start < lane; start += block {
		n, add := min(block, lane-start), false
		for i := range c.carriers {
			k := &c.carriers[i]
			if k.silent {
				continue
			}
			gather(c.narrow[:c.history+n], k.samples[start:], lane, &k.byLane[start/block], nil)
			for p, b := range c.branches {
				filter(c.wide[p:], factor, c.narrow[c.history-b.reach/factor:], 1, n, b.taps, k.byRow[p:], add)
			}
			add = true
		}
		wide := c.wide[:n*factor]
		if limit {
			clipped += Limit(flatten(wide))
		}
		scatter(dst[start*factor:], lane*factor, wide, nil)
	}
	for i := range c.carriers {
		samples := c.carriers[i].samples
		copy(samples, samples[len(samples)-c.history:])
	}
	return clipped
}
