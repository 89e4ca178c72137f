package queue

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"testing"
)

func TestRingAgreesWithASlice(t *testing.T) {
	r, random := NewRing(4), rand.New(rand.NewPCG(1, 2))
	var model []byte
	lent, lentValue := []byte{0}, byte(0)
	for n := range 2000 {
		if random.IntN(2) == 0 {
			if ok := r.Push(netip.AddrPort{}, nil, []byte{byte(n)}); ok != (len(model) < 4) {
				t.Fatalf("Push with %d waiting: %v", len(model), ok)
			} else if ok {
				model = append(model, byte(n))
			}
		} else if p, ok := r.Pop(); ok != (len(model) > 0) {
			t.Fatalf("Pop with %d waiting: %v", len(model), ok)
		} else if ok {
			lent, lentValue, model = p.Data, model[0], model[1:]
		}
		if lent[0] != lentValue {
			t.Fatalf("step %d: the packet last popped reads %d, want %d", n, lent[0], lentValue)
		}
	}
}

func TestSharedDropsWhenFullAndDrainsWhenClosed(t *testing.T) {
	s := NewShared(1)
	s.Push(netip.AddrPort{}, []byte("a"))
	s.Push(netip.AddrPort{}, []byte("b"))
	s.Close()
	p, _ := s.Wait()
	if _, more := s.Wait(); string(p.Data) != "a" || more || s.Dropped() != 1 {
		t.Errorf("got %q, more %v, dropped %d", p.Data, more, s.Dropped())
	}
}

func TestSharedKeepsOrderAndContentsBetweenGoroutines(t *testing.T) {
	const packets = 3000
	s := NewShared(7)
	packet := func(n int) []byte { return bytes.Repeat([]byte{byte(n)}, 1+7*n%(2*slotBytes)) }
	go func() {
		defer s.Close()
		for n := range packets {
			for n%500 == 0 && !s.asleep.Load() {
				runtime.Gosched() // until this packet has to wake the consumer
			}
			for p := packet(n); !s.Push(netip.AddrPort{}, p); {
				runtime.Gosched()
			}
		}
	}()
	n := 0
	for p, ok := s.Wait(); ok; p, ok = s.Wait() {
		runtime.Gosched() // the producer may fill the queue, but not the packet in hand
		if !bytes.Equal(p.Data, packet(n)) {
			t.Errorf("packet %d has %d bytes of %d", n, len(p.Data), p.Data[0])
		}
		n++
	}
	if n != packets {
		t.Errorf("%d of %d packets arrived", n, packets)
	}
}
