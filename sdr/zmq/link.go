package zmq

import (
	"bytes"
	"context"
	"errors"
	"math"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"ltebench/sdr"
)

const (
	redialInterval = 20 * time.Millisecond
	// queueLength subframes can be in flight each way: the lead, and one at each end.
	queueLength = int(sdr.Lead) + 4
	// requestBatch requests go out in one write.
	requestBatch = 8
	// longestStep is well above the time that one step of an exchange waits.
	longestStep = 50 * time.Millisecond
	// forever is the patience of a wait without limit.
	forever time.Duration = math.MaxInt64
)

// requests are each the empty delimiter frame and a frame of one byte.
var requests = bytes.Repeat([]byte{flagMore, 0, 0, 1, 0}, requestBatch)

var (
	errGone      = errors.New("the peer has gone")
	errImpatient = errors.New("the peer keeps us waiting")
)

// link is the time with one run of the peer: from its first request until either connection ends.
// Samples move only within the calls of the goroutine that uses them, for waking another costs
// more than the signal processing of a subframe.
type link struct {
	ctx context.Context
	end context.CancelFunc
	// connecting makes the connections, and hands them over through answered and called.
	connecting       sync.WaitGroup
	answered, called chan *socket
	// busy keeps the sockets open during a call.
	busy sync.Mutex
	// The transmitter answers the peer's requests, and the receiver makes ours. Each is nil until connected.
	transmitter, receiver *socket
	poller                poller

	outgoing, incoming queue
	// replies and requested count our messages on each socket.
	replies, requested int
	// request takes the bodies of the peer's, which say nothing.
	request [64]byte
	// filled is the bytes that the next incoming subframe has. The oldest is lent if the user has it.
	filled int
	lent   bool
}

func newLink(ctx context.Context, subframeSamples int) *link {
	l := &link{
		answered: make(chan *socket, 1), called: make(chan *socket, 1), poller: newPoller(),
		outgoing: newQueue(subframeSamples), incoming: newQueue(subframeSamples),
	}
	l.ctx, l.end = context.WithCancel(ctx)
	return l
}

// answer makes a connection the transmitter.
func (l *link) answer(conn net.Conn) { l.open(conn, zmq4.Rep, l.answered) }

// call makes the receiver, once the peer has bound its transmitter.
func (l *link) call(address string) {
	var dialer net.Dialer
	for {
		if conn, err := dialer.DialContext(l.ctx, "tcp", address); err == nil {
			l.open(conn, zmq4.Dealer, l.called)
			return
		}
		select {
		case <-l.ctx.Done():
			return
		case <-time.After(redialInterval):
		}
	}
}

func (l *link) open(conn net.Conn, kind zmq4.SocketType, opened chan<- *socket) {
	defer context.AfterFunc(l.ctx, func() { _ = conn.Close() })()
	if s, err := handshake(conn, kind); err == nil {
		opened <- s
	} else {
		l.end()
	}
}

// offer hands the link to its user, waits for its end, and closes it.
func (l *link) offer(offers chan<- *link) {
	select {
	case offers <- l:
		<-l.ctx.Done()
	case <-l.ctx.Done():
	}
	l.connecting.Wait()
	l.busy.Lock()
	defer l.busy.Unlock()
	l.adopt()
	for _, s := range []*socket{l.transmitter, l.receiver} {
		if s != nil {
			s.close()
		}
	}
}

// adopt takes the connections that have been made.
func (l *link) adopt() {
	if l.transmitter == nil && len(l.answered) > 0 {
		l.transmitter = <-l.answered
	}
	if l.receiver == nil && len(l.called) > 0 {
		l.receiver = <-l.called
	}
}

// awaitRequest waits until the peer wants samples, or the link has ended.
func (l *link) awaitRequest() {
	// Every error ends the link.
	_ = l.exchange(l.ctx, forever, l.asked)
}

func (l *link) asked() bool { return l.transmitter != nil && l.transmitter.messages > l.replies }

// awaitRoom waits until another subframe can be sent.
func (l *link) awaitRoom(ctx context.Context, patience time.Duration) error {
	return l.exchange(ctx, patience, func() bool { return !l.outgoing.full() })
}

// room is the place of the next subframe to send, until the next call that waits.
func (l *link) room() []complex64 { return l.outgoing.next().samples() }

// send queues what was put into the room. It goes at once if the peer has asked.
func (l *link) send() {
	l.busy.Lock()
	defer l.busy.Unlock()
	l.outgoing.count++
	if l.ctx.Err() != nil {
		return
	}
	// The peer has most likely asked, and looking costs as much as reading.
	l.transmitter.expect()
	if _, err := l.transmit(); err != nil {
		l.end()
	}
}

// take waits for the next subframe, which is valid until the next take.
func (l *link) take(ctx context.Context, patience time.Duration) ([]complex64, error) {
	if l.lent {
		l.incoming.pop(l.filled > 0)
	}
	err := l.exchange(ctx, patience, func() bool { return l.incoming.count > 0 })
	if l.lent = err == nil; !l.lent {
		return nil, err
	}
	return l.incoming.slots[0].samples(), nil
}

// exchange moves samples both ways until done. The link has ended after any error but that of ctx.
func (l *link) exchange(ctx context.Context, patience time.Duration, done func() bool) error {
	l.busy.Lock()
	defer l.busy.Unlock()
	for waited, last := time.Duration(0), time.Now(); l.ctx.Err() == nil; {
		if done() {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if waited > patience {
			l.end()
			return errImpatient
		}
		if l.step(waited) != nil {
			l.end()
		}
		// A long step means that this process was stopped, which is not the peer's fault.
		now := time.Now()
		waited, last = waited+min(now.Sub(last), longestStep), now
	}
	return errGone
}

// step does what can be done at once. If that is nothing, it waits a little for the peer.
func (l *link) step(waited time.Duration) error {
	l.adopt()
	if sent, err := l.transmit(); sent || err != nil {
		return err
	}
	if received, err := l.receive(); received || err != nil {
		return err
	}
	return l.poller.wait(waited, watch{l.transmitter, l.wantsRequest()}, watch{l.receiver, !l.incoming.full()})
}

// wantsRequest is false while a request would find nothing to send, so that it wakes nobody. The first starts the link.
func (l *link) wantsRequest() bool { return !l.asked() && (l.outgoing.count > 0 || l.replies == 0) }

// transmit answers a request with the oldest subframe.
func (l *link) transmit() (moved bool, err error) {
	s := l.transmitter
	if s == nil {
		return false, nil
	}
	if l.wantsRequest() {
		if _, moved, err = s.receive(l.request[:]); err != nil {
			return false, err
		}
	}
	if len(s.unsent) == 0 && l.outgoing.count > 0 && l.asked() {
		s.unsent = l.outgoing.slots[0].message()
		l.replies++
	}
	wrote, err := s.flush()
	if wrote && len(s.unsent) == 0 {
		l.outgoing.pop(false)
	}
	return moved || wrote, err
}

// receive asks the peer for samples and cuts its replies into subframes.
func (l *link) receive() (moved bool, err error) {
	s := l.receiver
	if s == nil {
		return false, nil
	}
	if !l.incoming.full() {
		var n int
		body := bytesOf(l.incoming.next().samples())
		if n, moved, err = s.receive(body[l.filled:]); err != nil {
			return false, err
		}
		if l.filled += n; l.filled == len(body) {
			swapLittleEndian(body)
			l.incoming.count, l.filled = l.incoming.count+1, 0
		}
	}
	if len(s.unsent) == 0 && s.messages >= l.requested {
		s.unsent, l.requested = requests, s.messages+requestBatch
	}
	wrote, err := s.flush()
	return moved || wrote, err
}

// watch is a socket to wait for, if it is not nil: to take what is unsent, to end, or to be read if that is wanted.
type watch struct {
	*socket
	reading bool
}
