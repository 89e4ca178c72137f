package zmq

import (
	"errors"
	"io"
	"net"
	"os"
	"runtime"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// stream is a connection that the Go runtime does not know of. Its poller would wake a thread
// for each packet, and telling its scheduler of each system call wakes its monitor.
type stream struct {
	fd int
	// drained and congested spare a read or a write that is known to do nothing, until a wait says otherwise.
	drained, congested bool
}

// open takes the descriptor of a TCP connection, which does not block, and closes the rest.
func (s *stream) open(conn net.Conn) error {
	defer func() { _ = conn.Close() }()
	raw, err := conn.(*net.TCPConn).SyscallConn()
	if err != nil {
		return err
	}
	controlErr := raw.Control(func(fd uintptr) { s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	return errors.Join(controlErr, err)
}

func (s *stream) close() { _ = unix.Close(s.fd) }

// expect makes the next read try its luck.
func (s *stream) expect() { s.drained = false }

// read returns 0 if nothing has arrived.
func (s *stream) read(p []byte) (int, error) {
	if s.drained {
		return 0, nil
	}
	n, errno := s.transfer(unix.SYS_READ, p)
	if s.drained = n < len(p); n == 0 && errno == 0 {
		return 0, io.EOF
	}
	return n, failure("read", errno)
}

// write returns how much the connection took.
func (s *stream) write(p []byte) (int, error) {
	if s.congested {
		return 0, nil
	}
	n, errno := s.transfer(unix.SYS_WRITE, p)
	s.congested = n < len(p)
	return n, failure("write", errno)
}

func (s *stream) transfer(trap uintptr, p []byte) (int, syscall.Errno) {
	n, _, errno := syscall.RawSyscall(trap, uintptr(s.fd), uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)))
	return max(int(n), 0), errno
}

func failure(call string, errno syscall.Errno) error {
	if errno == 0 || errno == unix.EAGAIN || errno == unix.EINTR {
		return nil
	}
	return os.NewSyscallError(call, errno)
}

const (
	// briefWait covers the time that a running peer takes for a subframe.
	briefWait = 2 * time.Millisecond
	// pollInterval bounds the time to notice a cancellation or a new connection.
	pollInterval = 5 * time.Millisecond
)

// poller waits for the two sockets of a link.
type poller struct {
	// hold is how long a wait goes on before other goroutines get this one's processor.
	hold time.Duration
}

func newPoller() poller {
	if runtime.GOMAXPROCS(0) == 1 {
		return poller{}
	}
	return poller{hold: briefWait}
}

// wait returns when a socket is ready, or after a short time. The caller has already waited so long.
func (p poller) wait(waited time.Duration, watches ...watch) error {
	fds := [2]unix.PollFd{{Fd: -1}, {Fd: -1}}
	for i, w := range watches {
		if w.socket == nil {
			continue
		}
		if fds[i] = (unix.PollFd{Fd: int32(w.fd), Events: unix.POLLRDHUP}); w.reading {
			fds[i].Events |= unix.POLLIN
		}
		if len(w.unsent) > 0 {
			fds[i].Events |= unix.POLLOUT
		}
	}
	var errno syscall.Errno
	if waited < p.hold {
		// The runtime's signal ends this call if it needs the processor for a collection.
		timeout := unix.NsecToTimespec(int64(p.hold))
		_, _, errno = syscall.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&fds)), uintptr(len(fds)), uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	} else {
		timeout := unix.NsecToTimespec(int64(pollInterval))
		_, _, errno = syscall.Syscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&fds)), uintptr(len(fds)), uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	}
	for i, w := range watches {
		events := fds[i].Revents
		if events&^(unix.POLLIN|unix.POLLOUT) != 0 && events&unix.POLLIN == 0 {
			return io.EOF
		}
		if events != 0 {
			w.drained, w.congested = w.drained && events&unix.POLLIN == 0, w.congested && events&unix.POLLOUT == 0
		}
	}
	return failure("ppoll", errno)
}
