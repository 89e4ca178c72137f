package fec

import "math"

const (
	// softSlack is how far the transposition may read beyond a circular buffer.
	softSlack = 16

	// softRoom holds a stream with its tail, rounded up to whole tiles of the transposition.
	softRoom = (maxRows + 10) * maxLanes
)

// turboDecoder is a max-log-MAP decoder that works on all windows of a block at once.
//
// A window does not know the metrics at its edges. It finds them by running over
// the nearest bits of its neighbours, from the metrics that the previous iteration
// left there. Either means alone loses much at high code rates.
//
// The decoder holds no pointers and is allocated alone, which aligns its rows.
type turboDecoder struct {
	alpha      alphas
	waiting    [softRoom + maxLanes]int16 // the second parity in natural order
	systematic [softRoom]int16            // from here on, in rows
	parity     [2][softRoom]int16
	input      [2][softRoom]int16
	extrinsic  [softRoom]int16
	running    metrics
	starts     [maxRows / cachedRows]metrics // the forward metrics before each stretch
	edges      [2]struct{ forward, backward metrics }
	ends       [2][8]int32 // the backward metrics at the end of the block

	decisions [streamBytes]byte // in rows
	columns   bitColumns
	block     [streamBytes]byte
}

// decode takes the block's circular buffer and iterates until check passes on
// d.block, which it tries after each constituent. With no check it runs to the end.
func (d *turboDecoder) decode(p *blockPlan, b codeBlock, circle []int16, iterations int, check *crc) bool {
	d.load(p, b, circle)
	n, warmUp := p.rows*maxLanes, warmUpBits(b)
	first, second, systematic := d.input[0][:n], d.input[1][:n], d.systematic[:n]
	extrinsic := d.extrinsic[:n]
	passes := func(input []int16) bool {
		decide(d.decisions[:], input, extrinsic, p.rows, p.lanes)
		p.join(d.block[:], d.decisions[:], &d.columns)
		return check != nil && check.sum(d.block[:], b.k) == 0
	}

	for i, input := 0, systematic; i < iterations; i, input = i+1, first {
		d.runConstituent(0, input, &p.windows, warmUp)
		if check != nil && passes(input) {
			return true
		}
		addSaturating(extrinsic, systematic)
		permuteRows(second, extrinsic, p.interleave, p.lanes)
		if i == 0 {
			p.toRows(d.parity[1][:], d.secondParity())
		}
		d.runConstituent(1, second, &p.windows, warmUp)
		permuteRows(first, extrinsic, p.deinterleave, p.lanes)
		if check != nil || i == iterations-1 {
			// The second decoder's input, back in natural order, completes the decision.
			permuteRows(extrinsic, second, p.deinterleave, p.lanes)
			if passes(first) {
				return true
			}
		}
		addSaturating(first, systematic)
	}
	return false
}

// warmUpBits is how far a window looks into its neighbours. The fewer parity
// bits are sent, the longer the metrics take to settle.
func warmUpBits(b codeBlock) int {
	switch sent := min(b.e, b.ncb); {
	case 10*b.k > 8*sent:
		return min(128, b.k)
	case 10*b.k > 6*sent:
		return min(64, b.k)
	}
	return 32
}

// load undoes the sub-block interleavers and prepares the first iteration.
func (d *turboDecoder) load(p *blockPlan, b codeBlock, circle []int16) {
	// The first two streams pass in turn through the alphas, which are in the cache and not yet in use.
	c, stream, gain := &p.circle, d.alpha[:softRoom], inputGain(circle[:3*p.circle.d])
	var tails [3][4]int16
	toRows := func(rows []int16, tail *[4]int16) {
		for i := range b.fillerBits {
			stream[i] = softLimit
		}
		*tail = [4]int16(stream[b.k:])
		p.toRows(rows, stream)
	}
	transposeSoft(stream, stream[32:], 64, circle, c.systematic[:], c.rows, gain)
	toRows(d.systematic[:], &tails[0])
	second := d.secondParity()
	transposeSoft(stream, second[1:], 32, circle, c.parity[:], 2*c.rows, gain)
	toRows(d.parity[0][:], &tails[1])
	second[0] = scale(int32(circle[c.parity[31]-1]), gain, softLimit)
	tails[2] = [4]int16(second[b.k:])

	clear(d.edges[:])
	for half := range d.ends {
		// Each state has one way to zero: the tail of 5.1.3.2.2.
		var tail [6]int32
		for i := range tail {
			tail[i] = int32(tails[i%3][2*half+i/3])
		}
		for state := range d.ends[half] {
			var sum int32
			for step, r := 0, int32(state); step < 3; step, r = step+1, r<<1 {
				sum -= (r>>1^r>>2)&1*tail[2*step] + (r^r>>2)&1*tail[2*step+1]
			}
			d.ends[half][state] = sum
		}
	}
}

// secondParity starts where its bit 1, and so each row that load writes, is aligned.
func (d *turboDecoder) secondParity() []int16 { return d.waiting[maxLanes-1:] }

func (w *windows) toRows(rows, stream []int16) {
	transposeSoft(rows, rows[maxLanes:], 2*maxLanes, stream, w.starts[:w.lanes], w.rows, asItIs)
}

// inputGain brings the sums of many repetitions down, so that softLimit clips
// few of them; max-log-MAP is indifferent to scale. A sample is enough to judge by.
func inputGain(circle []int16) int16 {
	const typical = softLimit / 4
	sum, count := 0, 0
	for i, stride := 0, len(circle)/64|1; i < len(circle); i += stride {
		s := int(circle[i])
		sum += max(s, -s)
		count += min(s*s, 1)
	}
	if sum <= typical*count {
		return math.MaxInt16
	}
	return int16(math.MaxInt16 * int64(typical*count) / int64(sum))
}

var zeroState = [8]int32{0, impossible, impossible, impossible, impossible, impossible, impossible, impossible}

// runConstituent turns the input into d.extrinsic.
func (d *turboDecoder) runConstituent(half int, input []int16, w *windows, warmUp int) {
	c := constituent{input, d.parity[half][:], w.lanes}
	m, edges := &d.running, &d.edges[half]
	// The warm-up is part of one window, and then whole ones.
	whole, part := (warmUp-1)/w.rows, (warmUp-1)%w.rows+1

	*m = edges.forward
	for i, from := 0, w.rows-part; i <= whole; i, from = i+1, 0 {
		forward(m, nil, c, from, w.rows)
		copy(m[1:], m[:])
		m.setLane(0, &zeroState)
	}
	// Only the last stretch is recorded now. Each of the others is run again just before its turn.
	stretch := stretchRows(w.lanes)
	last := (w.rows - 1) / stretch
	for i := range last + 1 {
		start := i * stretch
		rest, n, edge, alpha := c.from(start), min(stretch, w.rows-start), w.rows-part-start, &d.alpha
		if i < last {
			d.starts[i], alpha = *m, nil
		}
		if edge < 0 || edge >= n {
			forward(m, alpha, rest, 0, n)
			continue
		}
		forward(m, alpha, rest, 0, edge)
		edges.forward = *m
		forward(m, alpha, rest, edge, n)
	}

	*m = edges.backward
	for i, to := 0, part; i <= whole; i, to = i+1, w.rows {
		backward(m, nil, nil, c, 0, to)
		copy(m[:], m[1:])
		m.setLane(w.lanes-1, &d.ends[half])
	}
	for i := last; i >= 0; i-- {
		start := i * stretch
		rest, n, edge, out := c.from(start), min(stretch, w.rows-start), part-start, d.extrinsic[start*maxLanes:]
		if i < last {
			forward(&d.starts[i], &d.alpha, rest, 0, n)
		}
		if edge <= 0 || edge > n {
			backward(m, out, &d.alpha, rest, 0, n)
			continue
		}
		backward(m, out, &d.alpha, rest, edge, n)
		edges.backward = *m
		backward(m, out, &d.alpha, rest, 0, edge)
	}
}
