package zmq

import (
	"encoding/binary"
	"unsafe"
)

const (
	sampleBytes = 8
	// headerRoom is the space before a subframe's samples, in samples: a cache line, so that they stay aligned.
	headerRoom = 8
)

// subframe is samples, which are rendered and read in place, behind room for the header of their message.
type subframe []complex64

func (s subframe) samples() []complex64 { return s[headerRoom:] }

// message makes a reply of the samples, which it spoils: the empty delimiter frame, and one long frame.
func (s subframe) message() []byte {
	const headerBytes = 11
	body := bytesOf(s.samples())
	swapLittleEndian(body)
	m := bytesOf(s)[headerRoom*sampleBytes-headerBytes:]
	m[0], m[1], m[2] = flagMore, 0, flagLong
	binary.BigEndian.PutUint64(m[3:], uint64(len(body)))
	return m
}

func bytesOf(samples []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), len(samples)*sampleBytes)
}

// littleEndian hosts hold samples as the wire does.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// swapLittleEndian converts floats between the host's order and the wire's, either way.
func swapLittleEndian(b []byte) {
	for ; !littleEndian && len(b) > 0; b = b[4:] {
		binary.LittleEndian.PutUint32(b, binary.NativeEndian.Uint32(b))
	}
}

// queue holds subframes, the oldest first, and the memory of some more.
type queue struct {
	slots []subframe
	// The first count slots are in the queue, and the next is the one being filled.
	count int
}

func newQueue(samples int) queue {
	q := queue{slots: make([]subframe, queueLength)}
	for i := range q.slots {
		q.slots[i] = make(subframe, headerRoom+samples)
	}
	return q
}

func (q *queue) full() bool     { return q.count == len(q.slots) }
func (q *queue) next() subframe { return q.slots[q.count] }

// pop drops the oldest subframe. Its memory is the first to be used again, being the likeliest to be in a cache.
// The slot that is being filled stays the next if keepNext is set.
func (q *queue) pop(keepNext bool) {
	last := q.count - 1
	if keepNext {
		last++
	}
	oldest := q.slots[0]
	copy(q.slots, q.slots[1:last+1])
	q.slots[last], q.count = oldest, q.count-1
}
