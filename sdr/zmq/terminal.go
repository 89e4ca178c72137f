package zmq

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"ltebench/lte"
	"ltebench/sdr"
)

// Terminal is a device's end of a ZeroMQ link. The link does not say what frequency it
// carries, so every carrier is the same one. One goroutine drives it: Advance, then the device.
type Terminal struct {
	format   sdr.Format
	length   int64 // samples in a subframe
	listener net.Listener
	stop     context.CancelFunc
	workers  sync.WaitGroup
	offers   chan *link

	link *link
	due  time.Time
	now  int64
	// Sample n is at n modulo the length.
	heard, toSend []complex64
}

// OpenTerminal binds cfg.Transmit for the uplink, and takes the downlink from cfg.Receive.
// The eNodeB may come and go at any time, and is waited for without limit while it is connected.
func OpenTerminal(cfg Config) (*Terminal, error) {
	own, err := Address(cfg.Transmit)
	if err != nil {
		return nil, err
	}
	peer, err := Address(cfg.Receive)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", own)
	if err != nil {
		return nil, fmt.Errorf("ZeroMQ transmitter: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	length := cfg.SubframeSamples()
	t := &Terminal{
		format: cfg.Format, length: int64(length), listener: listener, stop: stop, offers: make(chan *link),
		now:    int64(sdr.TerminalHistory * length),
		heard:  make([]complex64, sdr.TerminalHistory*length),
		toSend: make([]complex64, sdr.TerminalHorizon*length),
	}
	callers := make(chan net.Conn)
	t.workers.Go(func() { t.accept(ctx, callers) })
	t.workers.Go(func() { t.connect(ctx, peer, callers) })
	return t, nil
}

// Format implements sdr.Terminal.
func (t *Terminal) Format() sdr.Format { return t.format }

// Now implements sdr.Terminal.
func (t *Terminal) Now() int64 { return t.now }

// Linked reports whether an eNodeB is exchanging samples.
func (t *Terminal) Linked() bool { return t.link != nil }

// Read implements sdr.Terminal.
func (t *Terminal) Read(_ lte.EARFCN, start int64, dst []complex64) {
	clear(dst)
	size := int64(len(t.heard))
	for first, end := max(start, t.now-size), min(start+int64(len(dst)), t.now); first < end; {
		first += int64(copy(dst[first-start:end-start], t.heard[first%size:]))
	}
}

// Write implements sdr.Terminal.
func (t *Terminal) Write(_ lte.EARFCN, start int64, src []complex64) {
	size := int64(len(t.toSend))
	for first, end := max(start, t.now), min(start+int64(len(src)), t.now+size); first < end; {
		air := t.toSend[first%size:]
		air = air[:min(int64(len(air)), end-first)]
		for i, v := range src[first-start:][:len(air)] {
			air[i] += v
		}
		first += int64(len(air))
	}
}

// Advance exchanges one subframe of samples. Without an eNodeB it is a millisecond of silence.
func (t *Terminal) Advance(ctx context.Context) error {
	sent := t.toSend[t.now%int64(len(t.toSend)):][:t.length]
	heard := t.heard[t.now%int64(len(t.heard)):][:t.length]
	if t.link == nil || !t.exchange(ctx, sent, heard) {
		clear(heard)
		t.keepTime()
	}
	clear(sent)
	t.now += t.length
	return ctx.Err()
}

// exchange sends before it receives, so that an eNodeB that listens first is not kept waiting.
func (t *Terminal) exchange(ctx context.Context, sent, heard []complex64) bool {
	var samples []complex64
	err := t.link.awaitRoom(ctx, forever)
	if err == nil {
		copy(t.link.room(), sent)
		t.link.send()
		samples, err = t.link.take(ctx, forever)
	}
	if err != nil {
		t.link.end()
		t.link = nil
	}
	return copy(heard, samples) > 0
}

func (t *Terminal) keepTime() {
	if now := time.Now(); now.Sub(t.due) > 100*time.Millisecond {
		t.due = now
	}
	t.due = t.due.Add(time.Millisecond)
	time.Sleep(time.Until(t.due))
	select {
	case t.link = <-t.offers:
	default:
	}
}

// Close ends the link.
func (t *Terminal) Close() error {
	t.stop()
	err := t.listener.Close()
	t.workers.Wait()
	return err
}
