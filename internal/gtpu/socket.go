package gtpu

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"

	"ltebench/internal/gtpu/queue"
)

// Socket is a UDP socket behind bounded queues: neither Send nor Poll waits for it.
// One goroutine may send, and one may poll.
type Socket struct {
	conn    *net.UDPConn
	in, out *queue.Shared
	failed  atomic.Uint64
	workers sync.WaitGroup
}

// Listen opens a socket, normally at Endpoint.Address.
func Listen(local netip.AddrPort) (*Socket, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, fmt.Errorf("GTP-U needs an address of this host with its UDP port free: %w", err)
	}
	if err := conn.SetReadBuffer(queueSize * 2048); err != nil {
		return nil, errors.Join(fmt.Errorf("GTP-U: %w", err), conn.Close())
	}
	s := &Socket{conn: conn, in: queue.NewShared(queueSize), out: queue.NewShared(queueSize)}
	s.workers.Go(s.read)
	s.workers.Go(s.write)
	return s, nil
}

// Address is the address that the socket is bound to.
func (s *Socket) Address() netip.AddrPort { return s.conn.LocalAddr().(*net.UDPAddr).AddrPort() }

// Send queues a copy of a datagram, or drops it if the queue is full.
func (s *Socket) Send(d Datagram) { s.out.Push(d.Peer, d.Data) }

// Poll takes the next datagram received. It is valid until the next Poll.
func (s *Socket) Poll() (Datagram, bool) { return s.in.Pop() }

// Dropped counts the datagrams lost to a full queue or refused by the host.
func (s *Socket) Dropped() uint64 { return s.in.Dropped() + s.out.Dropped() + s.failed.Load() }

// Close closes the socket and waits for its goroutines. Datagrams still queued are lost.
func (s *Socket) Close() error {
	s.out.Close()
	err := s.conn.Close()
	s.workers.Wait()
	return err
}

func (s *Socket) read() {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := s.conn.ReadFromUDPAddrPort(buffer)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			s.failed.Add(1)
		default:
			s.in.Push(netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), buffer[:n])
		}
	}
}

func (s *Socket) write() {
	for d, ok := s.out.Wait(); ok; d, ok = s.out.Wait() {
		if _, err := s.conn.WriteToUDPAddrPort(d.Data, d.Peer); err != nil {
			s.failed.Add(1)
		}
	}
}
