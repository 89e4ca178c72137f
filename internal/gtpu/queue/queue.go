// Package queue holds the bounded packet queues of the user plane. They copy what is
// pushed into buffers that they use again, so they allocate nothing in steady state.
// It imports only the standard library.
package queue

import "net/netip"

// Packet is a datagram and, where one applies, the address it comes from or goes to.
type Packet struct {
	Peer netip.AddrPort
	Data []byte
}

// Ring is a first-in first-out queue for one goroutine.
type Ring struct {
	slots       []Packet
	head, count int
	lent        []byte // the buffer that Pop returned last
}

// NewRing returns a queue of at most size packets.
func NewRing(size int) *Ring { return &Ring{slots: make([]Packet, size)} }

// Push adds one packet made of head and body. It reports false if the queue is full.
func (r *Ring) Push(peer netip.AddrPort, head, body []byte) bool {
	if r.count == len(r.slots) {
		return false
	}
	slot := &r.slots[(r.head+r.count)%len(r.slots)]
	slot.Peer, slot.Data = peer, append(append(slot.Data[:0], head...), body...)
	r.count++
	return true
}

// Pop takes the oldest packet, whose data is valid until the next Pop.
func (r *Ring) Pop() (Packet, bool) {
	if r.count == 0 {
		return Packet{}, false
	}
	slot := &r.slots[r.head]
	p := *slot
	slot.Data, r.lent = r.lent, p.Data
	r.head = (r.head + 1) % len(r.slots)
	if r.count--; r.count == 0 {
		r.head = 0 // a queue that is kept short touches few buffers
	}
	return p, true
}

// Len is the number of packets waiting.
func (r *Ring) Len() int { return r.count }
