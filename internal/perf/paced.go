//go:build linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"ltebench/bench"
	"ltebench/bench/config"
	"ltebench/internal/lab"
	"ltebench/internal/realtime"
	"ltebench/sdr"
)

// pacedCase takes the number of cells, of carriers and of seconds. It computes and signals ten times a second.
const pacedCase = `
CELLS = [cell("ABCDEFGHIJKL"[i], frequency = i %% %[2]d + 1) for i in range(%[1]d)]

case(id = "paced", title = "Full traffic", cells = CELLS, purposes = [purpose(1, "The device attaches")])

def run():
    step("1")
    cells({c: SERVING if c == CELLS[0] else NON_SUITABLE for c in CELLS})
    switch_on()
    check(ATTACH_REQUEST, tp = 1)
    accept_attach()
    expect(ATTACH_COMPLETE)
    step("2")
    for _ in range(10 * %[3]d):
        names = sorted(["name %%d" %% (i * 7919 %% 251) for i in range(150)])
        send(EMM_INFORMATION)
        wait(0.1)
`

// pacedRun is a live lab on a paced radio, with its device, its client and the empty loops in other processes.
type pacedRun struct {
	prb, cells, carriers int
	length, collectEvery time.Duration

	radio *pacedRadio
	processes
	state  atomic.Pointer[lab.State]
	failed chan error
}

func paced(flags *flag.FlagSet) func() error {
	p := &pacedRun{failed: make(chan error, 3)}
	flags.IntVar(&p.prb, "prb", 25, "bandwidth")
	flags.IntVar(&p.cells, "cells", 6, "the number of cells")
	flags.IntVar(&p.carriers, "carriers", 3, "the number of carriers that they are dealt over")
	flags.DurationVar(&p.length, "for", 10*time.Minute, "how long to measure")
	flags.DurationVar(&p.collectEvery, "collect", 0, "collect garbage this often, besides when it is due")
	return func() error {
		if p.carriers < 1 || p.carriers > 3 || p.cells < p.carriers || p.cells > 12 || p.length < time.Second {
			return errors.New("use 1 to 3 carriers, as many to 12 cells, and a second or more")
		}
		return isolated(p.run)
	}
}

func (p *pacedRun) run() (err error) {
	cfg, err := config.Load("", config.Overrides{PRB: p.prb})
	if err != nil {
		return err
	}
	// With this driver the lab leaves the device alone until the case starts.
	cfg.Core.TUN, cfg.Device.Driver = "lte0", config.DriverOperator
	out, err := os.MkdirTemp("", "perf")
	if err != nil {
		return err
	}
	defer func() {
		p.end()
		err = errors.Join(err, os.RemoveAll(out))
	}()
	if err := p.startDevice(cfg); err != nil {
		return err
	}
	b, err := bench.New(bench.Options{Config: cfg, Radio: p.radio, Out: out, Seed: 1})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	serving.Go(func() {
		err := b.Serve(ctx, p.radio, bench.ServeOptions{Cells: cfg.Cells[:1], Listener: listener})
		p.failed <- errors.Join(errors.New("the lab has stopped"), err)
	})
	if err := p.startClient(listener.Addr()); err != nil {
		return err
	}
	err = p.measure()
	// The client would complain of the lab's end.
	return errors.Join(err, p.children[1].Process.Kill())
}

func (p *pacedRun) startDevice(cfg *config.Config) error {
	channel, err := simulatedAir(cfg)
	if err != nil {
		return err
	}
	fd, memoryErr := unix.MemfdCreate("air", unix.MFD_CLOEXEC)
	downIn, downOut, downErr := os.Pipe()
	upIn, upOut, upErr := os.Pipe()
	if err := errors.Join(memoryErr, downErr, upErr); err != nil {
		return err
	}
	memory, child := os.NewFile(uintptr(fd), "air"), self("device", "-prb", fmt.Sprint(p.prb))
	child.ExtraFiles = []*os.File{memory, downIn, upOut}
	if err := errors.Join(p.start(child), downIn.Close(), upOut.Close()); err != nil {
		return err
	}
	air, err := mapAir(memory, upIn, downOut, channel.Format().SubframeSamples())
	p.radio = newPacedRadio(channel.Format(), p.prb, air, int(p.length/time.Millisecond))
	return err
}

func (p *pacedRun) startClient(address net.Addr) error {
	child := self("client", "-address", address.String())
	child.Stdin = strings.NewReader(fmt.Sprintf(pacedCase, p.cells, p.carriers, 2*int(p.length.Seconds())+60))
	states, err := child.StdoutPipe()
	if err != nil {
		return err
	}
	go func() {
		for decoder := json.NewDecoder(states); ; {
			var state lab.State
			if err := decoder.Decode(&state); err != nil {
				p.failed <- fmt.Errorf("the client: %w", err)
				return
			}
			if c := state.Case; c != nil && c.Result != nil {
				p.failed <- fmt.Errorf("the case has ended: %s", c.Result.Reason)
				return
			}
			p.state.Store(&state)
		}
	}()
	return p.start(child)
}

func (p *pacedRun) measure() error {
	endLoops, err := p.startEmptyLoops()
	if err != nil {
		return err
	}
	var marks [2]mark
	var pauses collectorPauses
	collections, looks := time.Tick(p.collectEvery), time.Tick(time.Second)
	for i, patience := 0, time.After(time.Minute); i < len(marks); {
		select {
		case err := <-p.failed:
			return err
		case <-patience:
			return errors.New("no traffic after a minute")
		case <-collections:
			realtime.Collect()
		case <-looks:
			pauses.update()
		case <-p.radio.signal:
			if marks[i], err = takeMark(p.state.Load()); err != nil {
				return err
			}
			i, patience = i+1, nil
		}
	}
	pauses.update()
	stalls, err := endLoops()
	if err != nil {
		return err
	}
	whole := extent(p.radio.timings)
	var text bytes.Buffer
	fmt.Fprintf(&text, "%d cells of %d PRB on %d carriers: %d subframes in %.2f s\n",
		p.cells, p.prb, p.carriers, len(p.radio.timings), (whole.To - whole.From).Seconds())
	reportTimings(&text, p.radio.timings, stalls, pauses.spans)
	reportSetting(&text, p.radio, marks[0], marks[1])
	_, err = text.WriteTo(os.Stdout)
	return err
}

// deadline is counted from the end of subframe n to the start of n+Lead, with nothing for a radio's own latency.
const deadline = time.Duration(sdr.Lead-1) * time.Millisecond
