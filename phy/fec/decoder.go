package fec

// Decoder decodes transport blocks. It serves one goroutine at a time.
type Decoder struct {
	// MaxIterations bounds the full turbo iterations spent on a code block.
	MaxIterations int

	plans *[len(qpps)]blockPlan
	turbo *turboDecoder
	own   SoftBuffer
	// first is the circular buffer of a code block's first transmission. Most pass, and
	// then a SoftBuffer, which is seldom in the cache, is never written.
	first struct {
		soft []int16
		// All is 0 outside from and to.
		from, to int
	}
}

// lostIterations bounds the iterations on a code block after an earlier one has failed.
const lostIterations = 2

// NewDecoder returns a Decoder that makes up to 8 iterations.
func NewDecoder() *Decoder {
	d := &Decoder{MaxIterations: 8, plans: blockPlans(), turbo: new(turboDecoder)}
	d.first.soft = make([]int16, 3*(maxBlockBits+4)+softSlack)
	return d
}

// Decode reports whether the first t.G soft bits give a transport block of
// len(payload) bytes with a valid CRC, and only then writes it to payload.
//
// If harq is not nil, the soft bits are first combined with what it holds, and
// code blocks that passed before are not decoded again: a block that has passed
// passes until the caller resets harq for new data, or the size changes.
//
// Once a code block has failed, the later ones get two iterations at most, which bounds
// the time that a lost transport block takes. Their soft bits are kept all the same.
//
// Erased input does not pass for the all-zero block, and a Transport that Encode
// would refuse fails. The CRC is tried twice an iteration, so with 8 iterations
// about one undecodable block in a million passes by chance.
func (d *Decoder) Decode(payload []byte, soft []int16, t Transport, harq *SoftBuffer) bool {
	s, err := t.segment(len(payload), len(soft))
	if err != nil {
		return false
	}
	if harq == nil {
		harq = &d.own
		harq.Reset()
	}
	fresh := harq.prepare(len(payload), s)
	check := crc24A
	if s.blocks > 1 {
		check = crc24B
	}

	data, complete := harq.data, true
	for r := range s.blocks {
		b := s.block(r, t)
		if !harq.passed[r] {
			plan, kept, iterations := &d.plans[b.size], harq.circle(r, s), d.MaxIterations
			if !complete {
				iterations = min(iterations, lostIterations)
			}
			circle := kept
			if fresh {
				circle = d.placeFirst(&plan.circle, b, soft)
			} else {
				combine(circle, &plan.circle, b, soft)
			}
			if harq.passed[r] = d.turbo.decode(plan, b, circle, iterations, check); harq.passed[r] {
				copy(data[:b.dataBytes], d.turbo.block[b.fillerBits/8:])
			} else if fresh && harq != &d.own {
				copy(kept, circle)
			}
		}
		data, soft, complete = data[b.dataBytes:], soft[b.e:], complete && harq.passed[r]
	}
	if !complete {
		return false
	}
	if CRC24A(harq.data, 8*len(harq.data)) != 0 {
		// Some code block is wrong despite its CRC, and none can be trusted.
		harq.Reset()
		return false
	}
	copy(payload, harq.data)
	return true
}

// combine adds a code block's soft bits to its circular buffer.
func combine(circle []int16, c *circularBuffer, b codeBlock, soft []int16) {
	for start, n := range c.selection(b) {
		addSaturating(circle[start:], soft[:n])
		soft = soft[n:]
	}
}

// placeFirst returns what combine would make of an empty buffer.
func (d *Decoder) placeFirst(c *circularBuffer, b codeBlock, soft []int16) []int16 {
	f, begun := &d.first, false
	for start, n := range c.selection(b) {
		if begun {
			addSaturating(f.soft[start:], soft[:n])
			f.from, f.to = min(f.from, start), max(f.to, start+n)
		} else {
			clear(f.soft[min(f.from, start):start])
			clear(f.soft[start+n : max(f.to, start+n)])
			copy(f.soft[start:], soft[:n])
			f.from, f.to, begun = start, start+n, true
		}
		soft = soft[n:]
	}
	if !begun {
		clear(f.soft[f.from:f.to])
	}
	return f.soft
}
