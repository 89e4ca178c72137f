package zmq

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// Frame flags of ZMTP 3.
const (
	flagMore    = 1
	flagLong    = 2
	flagCommand = 4
)

const handshakeTimeout = 5 * time.Second

// socket is one connection, on which no call waits. The library does the handshake; frames are
// streamed here, because its messages are allocated one by one at whatever size the peer names.
type socket struct {
	stream
	// unsent is what the connection has yet to take.
	unsent []byte
	// unread is the part of buffer that has arrived and not been looked at.
	buffer [256]byte
	unread []byte
	// left counts the bytes to come of the current frame, which are a body if it is a message's last.
	left int
	body bool
	// messages counts those whose body has begun.
	messages int
}

// handshake takes over a connection, and closes it if it fails.
func handshake(conn net.Conn, kind zmq4.SocketType) (*socket, error) {
	err := conn.SetDeadline(time.Now().Add(handshakeTimeout))
	if err == nil {
		_, err = zmq4.Open(conn, null.Security(), kind, nil, kind == zmq4.Rep, nil)
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	s := &socket{}
	return s, s.open(conn)
}

// flush writes as much of unsent as the connection takes.
func (s *socket) flush() (moved bool, err error) {
	if len(s.unsent) == 0 {
		return false, nil
	}
	n, err := s.write(s.unsent)
	s.unsent = s.unsent[n:]
	return n > 0, err
}

// receive fills dst from the bodies of messages, as far as one read of the connection goes.
// It reports whether anything had arrived, body or not.
func (s *socket) receive(dst []byte) (n int, moved bool, err error) {
	before := len(s.unread)
	if n, err = s.parse(dst); err != nil || len(s.unread) < before {
		return n, true, err
	}
	if s.body && s.left > 0 {
		n, err = s.read(dst[:min(len(dst), s.left)])
		s.left -= n
		return n, n > 0, err
	}
	kept := copy(s.buffer[:], s.unread)
	arrived, err := s.read(s.buffer[kept:])
	if s.unread = s.buffer[:kept+arrived]; err == nil {
		n, err = s.parse(dst)
	}
	return n, arrived > 0, err
}

// parse goes through unread until dst is full or no more than part of a header is left.
func (s *socket) parse(dst []byte) (n int, err error) {
	for n < len(dst) && len(s.unread) > 0 {
		if s.left > 0 {
			part := min(s.left, len(s.unread))
			if s.body {
				part = copy(dst[n:], s.unread[:part])
				n += part
			}
			s.unread, s.left = s.unread[part:], s.left-part
			continue
		}
		flags, length := s.unread[0], 2
		if flags&flagLong != 0 {
			length = 9
		}
		if len(s.unread) < length {
			break
		}
		size := uint64(s.unread[1])
		if flags&flagLong != 0 {
			size = binary.BigEndian.Uint64(s.unread[1:])
		}
		if size > math.MaxInt32 {
			return n, fmt.Errorf("a frame of %d bytes", size)
		}
		if s.unread, s.left, s.body = s.unread[length:], int(size), flags&(flagMore|flagCommand) == 0; s.body {
			s.messages++
		}
	}
	return n, nil
}
