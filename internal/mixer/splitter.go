package mixer

// Splitter takes carriers out of a stream. It must be given the stream from Shape.Delay
// samples after the start of each subframe, and does no work for a subframe nobody asks for.
type Splitter struct {
	shape    Shape
	carriers []downCarrier
	branches []branch
	// stream is history samples for the filter, then the subframe.
	stream  []complex64
	history int
	// wide is the block in hand of the stream, with its history, and narrow that of the carrier.
	wide, narrow []row
}

type downCarrier struct {
	// The shifter serves for a Factor of 1, and the oscillator for any other.
	shifter
	oscillator
	samples []complex64
	fresh   bool
}

// NewSplitter returns a splitter with a gain of 1.
func NewSplitter(s Shape, offsetsKHz []int) *Splitter {
	sp := &Splitter{shape: s, history: wholeGroups(2 * s.Delay()), carriers: make([]downCarrier, len(offsetsKHz))}
	sp.stream = make([]complex64, sp.history+s.subframe()*s.Factor)
	for i, offset := range offsetsKHz {
		k := &sp.carriers[i]
		if k.samples = make([]complex64, s.subframe()); s.Factor == 1 {
			k.shifter = s.shifter(-offset, 1)
		} else {
			k.oscillator = s.oscillator(-offset, -s.Delay(), sp.history)
		}
	}
	if s.Factor > 1 {
		sp.branches, sp.wide, sp.narrow = s.branches(1), make([]row, sp.history+s.block()*s.Factor), make([]row, s.block())
	}
	return sp
}

// Next moves on by a subframe and returns the place for its samples.
func (s *Splitter) Next() []complex64 {
	copy(s.stream, s.stream[len(s.stream)-s.history:])
	for i := range s.carriers {
		s.carriers[i].fresh = false
	}
	return s.stream[s.history:]
}

// Carrier returns one carrier's subframe, which is for reading only and valid until Next.
func (s *Splitter) Carrier(carrier int) []complex64 {
	k := &s.carriers[carrier]
	switch {
	case k.fresh:
	case s.shape.Factor > 1:
		s.decimate(k)
	case k.ramp == nil:
		return s.stream
	default:
		for start := 0; start < len(k.samples); start += shiftBlock {
			k.shift(k.samples, s.stream, start, false)
		}
	}
	k.fresh = true
	return k.samples
}

func (s *Splitter) decimate(k *downCarrier) {
	factor, lane, block := s.shape.Factor, s.shape.lane(), s.shape.block()
	for start := 0; start < lane; start += block {
		n := min(block, lane-start)
		gather(s.wide[:s.history+n*factor], s.stream[start*factor:], lane*factor, nil, k.byRow)
		for p, b := range s.branches {
			filter(s.narrow, 1, s.wide[s.history-b.reach:], factor, n, b.taps, nil, p > 0)
		}
		scatter(k.samples[start:], lane, s.narrow[:n], &k.byLane[start/block])
	}
}
