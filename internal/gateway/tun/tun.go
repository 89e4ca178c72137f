// Package tun joins the gateway to the host's IP stack through a Linux TUN device, behind
// bounded queues that the subframe loop polls. It changes neither forwarding nor the
// firewall. It may import gtpu/queue.
package tun

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"

	"ltebench/internal/gtpu/queue"
)

const queueSize = 1024

// Config describes a device.
type Config struct {
	Name string
	MTU  int
	// IPv4 and IPv6 are the host's addresses with the lengths of the pools, which are
	// thereby routed to the device. Either may be zero.
	IPv4, IPv6 netip.Prefix
}

// Device is a TUN device. It vanishes, with its routes, when it is closed or the process ends.
// One goroutine may send, and one may poll.
type Device struct {
	file    *os.File
	in, out *queue.Shared
	refused atomic.Uint64
	failure atomic.Pointer[error]
	workers sync.WaitGroup
}

// Open creates the device, gives it its addresses and brings it up.
func Open(c Config) (*Device, error) {
	file, err := create(c)
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("TUN device %q: %w: run as root, grant CAP_NET_ADMIN, or do without the device", c.Name, err)
	}
	if err != nil {
		return nil, fmt.Errorf("TUN device %q: %w", c.Name, err)
	}
	d := &Device{file: file, in: queue.NewShared(queueSize), out: queue.NewShared(queueSize)}
	d.workers.Go(d.read)
	d.workers.Go(d.write)
	return d, nil
}

// Send queues a copy of an IP packet for the host, or drops it if the queue is full.
func (d *Device) Send(packet []byte) { d.out.Push(netip.AddrPort{}, packet) }

// Poll takes the next IP packet from the host. It is valid until the next Poll.
func (d *Device) Poll() ([]byte, bool) {
	p, ok := d.in.Pop()
	return p.Data, ok
}

// Dropped counts the packets lost to a full queue or refused by the host.
func (d *Device) Dropped() uint64 { return d.in.Dropped() + d.out.Dropped() + d.refused.Load() }

// Err is not nil once the device has stopped working, as when someone deletes it.
func (d *Device) Err() error {
	if err := d.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Close removes the device.
func (d *Device) Close() error {
	d.out.Close()
	err := d.file.Close()
	d.workers.Wait()
	return err
}

func (d *Device) read() {
	buffer := make([]byte, 1<<16)
	for {
		n, err := d.file.Read(buffer)
		if err != nil {
			d.failure.Store(new(fmt.Errorf("TUN device: %w", err)))
			return
		}
		d.in.Push(netip.AddrPort{}, buffer[:n])
	}
}

func (d *Device) write() {
	for p, ok := d.out.Wait(); ok; p, ok = d.out.Wait() {
		if _, err := d.file.Write(p.Data); err != nil {
			d.refused.Add(1)
		}
	}
}
