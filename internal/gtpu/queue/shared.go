package queue

import (
	"net/netip"
	"sync/atomic"
	"time"
)

// Shared is a queue from one goroutine to another. It has no lock, so the subframe loop at
// one end never waits for a thread at the other that the host is not running.
type Shared struct {
	// slots has one more than the queue holds, for the packet that Pop returned last.
	slots          []Packet
	pushed, popped atomic.Uint64
	dropped        atomic.Uint64
	closed, asleep atomic.Bool
	changed        chan struct{}
}

// slotBytes holds a packet of the usual MTU in GTP-U. A slot grows for a longer one.
const slotBytes = 1600

// NewShared returns a queue of at most size packets.
func NewShared(size int) *Shared {
	s := &Shared{slots: make([]Packet, size+1), changed: make(chan struct{}, 1)}
	room := make([]byte, len(s.slots)*slotBytes)
	for i := range s.slots {
		s.slots[i].Data = room[i*slotBytes:][:0:slotBytes]
	}
	return s
}

func (s *Shared) slot(count uint64) *Packet { return &s.slots[count%uint64(len(s.slots))] }

// Push adds a packet, or drops it and reports false if the queue is full or closed.
func (s *Shared) Push(peer netip.AddrPort, data []byte) bool {
	pushed := s.pushed.Load()
	if s.closed.Load() || pushed-s.popped.Load() == uint64(len(s.slots)-1) {
		s.dropped.Add(1)
		return false
	}
	slot := s.slot(pushed)
	slot.Peer, slot.Data = peer, append(slot.Data[:0], data...)
	s.pushed.Store(pushed + 1)
	if s.asleep.Load() {
		s.wake()
	}
	return true
}

func (s *Shared) wake() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

// Pop takes the oldest packet, whose data is valid until the next Pop or Wait.
func (s *Shared) Pop() (Packet, bool) {
	popped := s.popped.Load()
	if popped == s.pushed.Load() {
		return Packet{}, false
	}
	p := *s.slot(popped)
	s.popped.Store(popped + 1)
	return p, true
}

// While packets flow, the consumer looks for them every pollTime, and gives that up after
// so many polls. To wake it, the producer would have to take the Go scheduler's lock.
const (
	pollTime  = time.Millisecond
	idlePolls = 20
)

// Wait is like Pop, but reports false only once the queue is closed and empty.
func (s *Shared) Wait() (Packet, bool) {
	defer s.asleep.Store(false)
	for polls := 0; ; polls++ {
		closed := s.closed.Load()
		if p, ok := s.Pop(); ok || closed {
			return p, ok
		}
		if polls < idlePolls {
			time.Sleep(pollTime)
		} else if s.asleep.Swap(true) { // the first time, it looks again
			<-s.changed
		}
	}
}

// Close refuses further packets and wakes the consumer. Any goroutine may call it.
func (s *Shared) Close() {
	s.closed.Store(true)
	s.wake()
}

// Dropped is the number of packets that Push has refused.
func (s *Shared) Dropped() uint64 { return s.dropped.Load() }
