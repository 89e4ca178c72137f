//go:build !linux

package zmq

import (
	"errors"
	"net"
	"os"
	"time"
)

// attempt is how long a read or a write waits before the other connection has its turn.
const attempt = 200 * time.Microsecond

// stream is a connection whose reads and writes give up soon.
type stream struct{ conn net.Conn }

func (s *stream) open(conn net.Conn) error { s.conn = conn; return nil }
func (s *stream) close()                   { _ = s.conn.Close() }
func (s *stream) expect()                  {}

func (s *stream) read(p []byte) (int, error)  { return s.try(s.conn.Read, p) }
func (s *stream) write(p []byte) (int, error) { return s.try(s.conn.Write, p) }

func (s *stream) try(transfer func([]byte) (int, error), p []byte) (int, error) {
	if err := s.conn.SetDeadline(time.Now().Add(attempt)); err != nil {
		return 0, err
	}
	n, err := transfer(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return n, nil
	}
	return n, err
}

// poller has little to do, as the streams do their own waiting.
type poller struct{}

func newPoller() poller { return poller{} }

// wait reads ahead on a socket that nobody reads, to notice its end.
func (poller) wait(_ time.Duration, watches ...watch) error {
	for _, w := range watches {
		if w.socket == nil || len(w.unread) > 0 {
			time.Sleep(attempt)
		} else if !w.reading {
			n, err := w.read(w.buffer[:])
			if w.unread = w.buffer[:n]; err != nil {
				return err
			}
		}
	}
	return nil
}
