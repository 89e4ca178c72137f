package zmq

import (
	"bytes"
	"context"
	"errors"
	"net"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// frames is a PING command, a reply with a short frame, an empty one and one with a long frame (ZMTP 3.1).
const frames = "\x04\x07\x04PING\x00\x00" + "\x01\x00\x00\x03abc" + "\x01\x00\x00\x00" + "\x01\x00\x02\x00\x00\x00\x00\x00\x00\x00\x04defg"

// parseInPieces hands a socket so many bytes at a time, and takes two at a time from it.
func parseInPieces(wire []byte, piece int) (bodies []byte, messages int, err error) {
	var s socket
	for ; len(wire) > 0; wire = wire[min(piece, len(wire)):] {
		s.unread = append(s.unread, wire[:min(piece, len(wire))]...)
		for part, n := make([]byte, 2), 1; n > 0; {
			if n, err = s.parse(part); err != nil {
				return nil, 0, err
			}
			bodies = append(bodies, part[:n]...)
		}
	}
	return bodies, s.messages, nil
}

func TestFramesMayBeCutAnywhere(t *testing.T) {
	for piece := 1; piece <= len(frames); piece++ {
		if bodies, messages, err := parseInPieces([]byte(frames), piece); string(bodies) != "abcdefg" || messages != 3 || err != nil {
			t.Errorf("in pieces of %d: %q in %d messages, %v", piece, bodies, messages, err)
		}
	}
	if _, _, err := parseInPieces([]byte("\x02\x80\x00\x00\x00\x00\x00\x00\x00"), 4); err == nil {
		t.Error("a frame of 2^63 bytes is accepted")
	}
}

func FuzzFrames(f *testing.F) {
	f.Add([]byte(frames))
	f.Fuzz(func(t *testing.T, wire []byte) {
		whole, _, wholeErr := parseInPieces(wire, len(wire))
		if cut, _, err := parseInPieces(wire, 1); !bytes.Equal(cut, whole) || (err == nil) != (wholeErr == nil) {
			t.Errorf("%q, %v whole, and %q, %v byte by byte", whole, wholeErr, cut, err)
		}
	})
}

// linkTo returns a link whose peer has asked once, and has bound no transmitter.
func linkTo(t *testing.T, subframeSamples int) (*link, *zmq4.Conn) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	conn, err := net.Dial("tcp", listener.Addr().String())
	check(err)
	own, err := listener.Accept()
	check(errors.Join(err, listener.Close()))
	l := newLink(t.Context(), subframeSamples)
	t.Cleanup(func() { l.offer(nil); _ = conn.Close() })
	l.connecting.Go(func() { l.answer(own) })
	peer, err := zmq4.Open(conn, null.Security(), zmq4.Req, nil, false, nil)
	check(err)
	check(peer.SendMsg(zmq4.NewMsgFrom(nil, []byte{0})))
	l.awaitRequest()
	return l, peer
}

func TestSubframesLargerThanTheSocketTakesArriveWholeAndInOrder(t *testing.T) {
	const samples, count = 1 << 20, 3
	l, peer := linkTo(t, samples)
	for i := range count {
		l.room()[samples-1] = complex(0, float32(i+1))
		l.send()
	}
	ctx, finish := context.WithCancel(t.Context())
	var lastBytes []byte
	go func() {
		defer finish()
		for range count {
			m, err := peer.RecvMsg()
			if err != nil || len(m.Frames) != 2 || len(m.Frames[1]) != samples*sampleBytes || peer.SendMsg(zmq4.NewMsgFrom(nil, []byte{0})) != nil {
				return
			}
			lastBytes = append(lastBytes, m.Frames[1][samples*sampleBytes-2:]...)
		}
	}()
	if _, err := l.take(ctx, time.Minute); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	// These are the upper halves of 1, 2 and 3 in IEEE 754.
	if string(lastBytes) != "\x80\x3f\x00\x40\x40\x40" || l.ctx.Err() != nil {
		t.Errorf("the subframes end in %x, and the link: %v", lastBytes, l.ctx.Err())
	}
}

func TestPeerThatLeavesIsNoticedWithNothingToSend(t *testing.T) {
	l, peer := linkTo(t, length)
	l.send()
	if err := peer.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := l.take(t.Context(), time.Minute); !errors.Is(err, errGone) {
		t.Error(err)
	}
}
