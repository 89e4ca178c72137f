//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"ltebench/bench/config"
	"ltebench/internal/ue"
	"ltebench/internal/ue/emm"
	"ltebench/lte"
	"ltebench/sdr/sim"
)

// ring holds the latest subframes of one direction of a carrier.
type ring []complex64

// ringSubframes covers the lead and what a simulated device may look back at.
const ringSubframes = 12

func (r ring) subframe(at lte.Subframe) []complex64 {
	n := len(r) / ringSubframes
	return r[int(at%ringSubframes)*n:][:n]
}

// Render implements sdr.Source.
func (r ring) Render(_ lte.EARFCN, at lte.Subframe, dst []complex64) { copy(dst, r.subframe(at)) }

// sharedAir is the carrier of a device in another process. For each subframe that one end has
// put in its ring, it writes a byte to a pipe.
type sharedAir struct {
	downlink, uplink ring
	// sent is when the device finished each uplink subframe.
	sent    *[ringSubframes]time.Duration
	in, out int
	token   [1]byte
}

func mapAir(memory, in, out *os.File, subframeSamples int) (*sharedAir, error) {
	const headerBytes, sampleBytes = 4096, 8
	n := ringSubframes * subframeSamples
	size := headerBytes + 2*n*sampleBytes
	if err := memory.Truncate(int64(size)); err != nil {
		return nil, err
	}
	region, err := unix.Mmap(int(memory.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_POPULATE)
	if err != nil {
		return nil, err
	}
	samples := unsafe.Slice((*complex64)(unsafe.Pointer(&region[headerBytes])), 2*n)
	a := &sharedAir{downlink: samples[:n], uplink: samples[n:], sent: (*[ringSubframes]time.Duration)(unsafe.Pointer(&region[0]))}
	// The copies block in the kernel, and outlive the files.
	if a.in, err = unix.FcntlInt(in.Fd(), unix.F_DUPFD_CLOEXEC, 0); err == nil {
		a.out, err = unix.FcntlInt(out.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	}
	return a, errors.Join(err, memory.Close(), in.Close(), out.Close())
}

// send announces a subframe. The bench's flag is the device's power switch; the device's says that traffic flows.
func (a *sharedAir) send(flag bool) error {
	if a.token[0] = 0; flag {
		a.token[0] = 1
	}
	_, err := unix.Write(a.out, a.token[:])
	return err
}

func (a *sharedAir) await(read func(fd int, p []byte) (int, error)) (flag bool, err error) {
	for {
		switch n, err := read(a.in, a.token[:]); {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return false, err
		case n == 0:
			return false, errors.New("the other end of the air has gone")
		default:
			return a.token[0] == 1, nil
		}
	}
}

// simulatedAir is the default simulated channel.
func simulatedAir(cfg *config.Config) (*sim.Radio, error) {
	s := cfg.Radio.Sim
	return sim.New(sim.Config{
		SampleRate: cfg.Radio.SampleRate, DownlinkNoise: s.DownlinkNoise, UplinkNoise: s.UplinkNoise,
		Delay: s.Delay, FrequencyOffset: s.FrequencyOffsetHz, Seed: 1,
	})
}

// imsi counts on from the default subscriber's.
func imsi(cfg *config.Config, n int) lte.IMSI {
	first := cfg.Subscribers[0].IMSI
	if n == 0 {
		return first
	}
	return lte.IMSI(fmt.Sprintf("%s%05d", first[:10], n))
}

// referenceUE is device n on the first frequency.
func referenceUE(cfg *config.Config, air *sim.Radio, n int) (*ue.UE, error) {
	return ue.New(ue.Config{
		Terminal: air.Terminal(), Carriers: cfg.Frequencies[:1], Seed: uint64(n),
		USIM: emm.USIM{IMSI: imsi(cfg, n), HomePLMN: cfg.HomePLMN, Algorithm: cfg.Subscribers[0].Authentication()},
	})
}
