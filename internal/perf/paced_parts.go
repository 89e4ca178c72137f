//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"ltebench/bench/config"
	"ltebench/internal/gateway/icmp"
	"ltebench/internal/lab"
	"ltebench/internal/realtime"
	"ltebench/lte"
	"ltebench/sdr"
)

// device is the reference UE with its channel, and the host that floods it with pings. It
// stands for other hardware, so it runs ahead of all but the subframe loop.
func device(flags *flag.FlagSet) func() error {
	prb := flags.Int("prb", 0, "bandwidth")
	return func() error {
		runtime.GOMAXPROCS(1)
		cfg, err := config.Load("", config.Overrides{PRB: *prb})
		if err != nil {
			return err
		}
		air, err := simulatedAir(cfg)
		if err != nil {
			return err
		}
		shared, err := mapAir(os.NewFile(3, "air"), os.NewFile(4, "downlink"), os.NewFile(5, "uplink"), air.Format().SubframeSamples())
		if err != nil {
			return err
		}
		u, err := referenceUE(cfg, air, 0)
		if err != nil {
			return err
		}
		pings, err := newFlood(cfg)
		if err := errors.Join(err, air.Tune(cfg.Frequencies[:1]), prioritize(realtime.Priority-1)); err != nil {
			return err
		}
		air.Drive(u.Step)
		var downlink sdr.Source = shared.downlink
		for now, on := lte.Subframe(0), false; ; now++ {
			if was := on; now >= sdr.Lead {
				if on, err = shared.await(readUnseen); err != nil {
					return err
				} else if on && !was {
					u.SwitchOn()
				} else if was && !on {
					u.RemovePower()
				}
			}
			if err := air.Transmit(now, downlink); err != nil {
				return err
			}
			if _, err := air.Receive(context.Background()); err != nil {
				return err
			}
			copy(shared.uplink.subframe(now), air.Uplink(cfg.Frequencies[0]))
			shared.sent[now%ringSubframes] = monotonic()
			if err := shared.send(pings.answered); err != nil {
				return err
			}
			if bearers := u.NAS().Bearers(); len(bearers) > 0 {
				if err := pings.step(bearers[0].IPv4); err != nil {
					return err
				}
			}
		}
	}
}

// flood offers the downlink more than it carries, through the bench's TUN device. The replies fill the uplink.
type flood struct {
	socket        int
	echo          icmp.Echo
	to            unix.SockaddrInet4
	packet, reply []byte
	// credit is in bytes, and grows by offered in each subframe.
	credit, offered int
	answered        bool
}

func newFlood(cfg *config.Config) (*flood, error) {
	// The largest transport block has 94 bytes for each PRB.
	const packetBytes, bytesPerPRB = 1400, 96
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_RAW|unix.SOCK_NONBLOCK, unix.IPPROTO_ICMP)
	if err == nil {
		err = unix.SetsockoptInt(socket, unix.IPPROTO_IP, unix.IP_HDRINCL, 1)
	}
	return &flood{
		socket: socket, echo: icmp.Echo{Source: cfg.Gateway().OwnIPv4(), Data: make([]byte, packetBytes-28)},
		reply: make([]byte, packetBytes), offered: bytesPerPRB * cfg.PRB,
	}, err
}

func (f *flood) step(to netip.Addr) error {
	if f.echo.Destination != to {
		f.echo.Destination, f.to.Addr = to, to.As4()
		f.packet = f.echo.Append(nil)
	}
	for f.credit += f.offered; f.credit >= len(f.packet); f.credit -= len(f.packet) {
		if err := unix.Sendto(f.socket, f.packet, 0, &f.to); err != nil && !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.ENOBUFS) {
			return fmt.Errorf("ping %v: %w", to, err)
		}
	}
	for {
		if _, err := unix.Read(f.socket, f.reply); errors.Is(err, unix.EAGAIN) {
			return nil
		} else if err != nil {
			return err
		}
		f.answered = true
	}
}

// client starts the case that it reads from its input, follows both streams of the API, and
// asks for the state 20 times a second. It prints each state that has a connection.
func client(flags *flag.FlagSet) func() error {
	address := flags.String("address", "", "of the lab")
	return func() error {
		api := "http://" + *address + "/api/v1/"
		script, err := io.ReadAll(os.Stdin)
		if err != nil {
			return err
		}
		order, err := json.Marshal(lab.CaseOrder{Script: string(script)})
		if err != nil {
			return err
		}
		if err := exchange(io.Discard)(http.Post(api+"case", "application/json", strings.NewReader(string(order)))); err != nil {
			return err
		}
		failed := make(chan error, 2)
		for _, stream := range []string{"events", "capture"} {
			go func() {
				failed <- errors.Join(exchange(io.Discard)(http.Get(api+stream)), errors.New(stream+" has ended"))
			}()
		}
		for {
			select {
			case err := <-failed:
				return err
			case <-time.After(50 * time.Millisecond):
				if err := exchange(os.Stdout)(http.Get(api + "state")); err != nil {
					return err
				}
			}
		}
	}
}

// exchange copies the body of a successful response.
func exchange(to io.Writer) func(*http.Response, error) error {
	return func(response *http.Response, err error) error {
		if err != nil {
			return err
		}
		if response.StatusCode/100 != 2 {
			text, err := io.ReadAll(response.Body)
			return errors.Join(fmt.Errorf("%v: %s", response.Request.URL, text), err, response.Body.Close())
		}
		_, err = io.Copy(to, response.Body)
		return errors.Join(err, response.Body.Close())
	}
}
