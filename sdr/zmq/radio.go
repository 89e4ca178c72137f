package zmq

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"time"

	"ltebench/lte"
	"ltebench/sdr"
)

// Config says where the peer is.
type Config struct {
	sdr.Format
	// Transmit is bound here and Receive by the peer, each as "tcp://host:port".
	Transmit, Receive string
	// Patience is how long a connected peer may keep the bench waiting for a subframe.
	Patience time.Duration
}

// Radio is the eNodeB's end of a ZeroMQ link. It carries one carrier.
type Radio struct {
	cfg      Config
	listener net.Listener
	stop     context.CancelFunc
	acceptor sync.WaitGroup
	offers   chan *link

	carriers []lte.EARFCN
	now      lte.Subframe
	link     *link
	origin   lte.Subframe // the subframe of the link's first samples
	due      time.Time    // when the last subframe ended, by the wall clock
	received []complex64  // the last subframe, nil for silence
	silence  []complex64
	maySend  bool // the link has room for a subframe
}

// Address checks an endpoint and returns its host and port.
func Address(endpoint string) (string, error) {
	address, ok := strings.CutPrefix(endpoint, "tcp://")
	host, port, err := net.SplitHostPort(address)
	if !ok || err != nil {
		return "", fmt.Errorf("endpoint %q is not of the form tcp://host:port", endpoint)
	}
	if host == "*" {
		host = ""
	}
	return net.JoinHostPort(host, port), nil
}

// Open binds the transmitter. The peer may come and go at any time.
func Open(cfg Config) (*Radio, error) {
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
	r := &Radio{
		cfg: cfg, listener: listener, stop: stop, offers: make(chan *link),
		now: -1, due: time.Now(), silence: make([]complex64, cfg.SubframeSamples()),
	}
	r.acceptor.Go(func() { r.accept(ctx, peer) })
	return r, nil
}

// accept serves one peer after another.
func (r *Radio) accept(ctx context.Context, peer string) {
	for {
		conn, err := r.listener.Accept()
		if err != nil {
			return
		}
		l := newLink(ctx, r.cfg.SubframeSamples())
		l.answer(conn)
		l.awaitRequest()
		l.connecting.Go(func() { l.call(peer) })
		l.offer(r.offers)
	}
}

// Format implements sdr.Radio.
func (r *Radio) Format() sdr.Format { return r.cfg.Format }

// RealTime implements sdr.Radio: the peer waits for the bench.
func (r *Radio) RealTime() bool { return false }

// Linked reports whether a peer is exchanging samples.
func (r *Radio) Linked() bool { return r.link != nil && r.now >= r.origin }

// Tune implements sdr.Radio.
func (r *Radio) Tune(carriers []lte.EARFCN) error {
	if len(carriers) > 1 {
		return fmt.Errorf("the ZeroMQ radio carries one frequency, not EARFCNs %v", carriers)
	}
	r.carriers = append(r.carriers[:0], carriers...)
	return nil
}

// Receive implements sdr.Radio.
func (r *Radio) Receive(ctx context.Context) (lte.Subframe, error) {
	r.received = nil
	var err error
	if r.link == nil {
		err = r.keepTime(ctx)
	}
	// A peer may send ahead of what it has read; the bench then waits for it to catch up.
	if err == nil && r.link != nil {
		err = r.link.awaitRoom(ctx, r.cfg.Patience)
	}
	if err == nil && r.link != nil && r.now+1 >= r.origin {
		r.received, err = r.link.take(ctx, r.cfg.Patience)
	}
	r.maySend = err == nil && r.link != nil
	switch {
	case errors.Is(err, errGone):
		r.link = nil
	case errors.Is(err, errImpatient):
		r.link = nil
		return 0, fmt.Errorf("the ZeroMQ peer is connected but exchanged no samples for %v: check that it transmits on %s",
			r.cfg.Patience, r.cfg.Receive)
	case err != nil:
		return 0, err
	}
	r.now++
	return r.now, nil
}

// keepTime lets one subframe of wall time pass, and picks up a peer that has appeared.
func (r *Radio) keepTime(ctx context.Context) error {
	// After a pause, go on from now rather than race to catch up.
	if now := time.Now(); now.Sub(r.due) > 100*time.Millisecond {
		r.due = now
	}
	r.due = r.due.Add(time.Millisecond)
	time.Sleep(time.Until(r.due))
	select {
	case r.link = <-r.offers:
		r.origin = r.now + 1 + sdr.Lead
	default:
	}
	return ctx.Err()
}

// Uplink implements sdr.Radio.
func (r *Radio) Uplink(lte.EARFCN) []complex64 {
	if r.received == nil {
		return r.silence
	}
	return r.received
}

// Transmit implements sdr.Radio.
func (r *Radio) Transmit(at lte.Subframe, src sdr.Source) error {
	if !r.maySend {
		return nil
	}
	if len(r.carriers) == 0 {
		clear(r.link.room())
	} else {
		src.Render(r.carriers[0], at, r.link.room())
	}
	r.link.send()
	r.maySend = false
	return nil
}

// Close implements sdr.Radio.
func (r *Radio) Close() error {
	r.stop()
	err := r.listener.Close()
	r.acceptor.Wait()
	return err
}
