package zmq

import (
	"context"
	"encoding/binary"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"ltebench/lte"
	"ltebench/sdr"
)

func openTerminal(t *testing.T) (*Terminal, Config) {
	t.Helper()
	bench := Config{Format: sdr.Format{SampleRate: 1000 * length}, Transmit: freeEndpoint(t), Receive: freeEndpoint(t), Patience: time.Minute}
	terminal, err := OpenTerminal(Config{Format: bench.Format, Transmit: bench.Receive, Receive: bench.Transmit})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = terminal.Close() })
	return terminal, bench
}

// repeatDelay is no whole number of subframes, so that writes straddle them.
const repeatDelay = 4*length + 77

// repeat sends back what a terminal hears, repeatDelay samples later and in two halves that must add up.
func repeat(t *testing.T, terminal *Terminal) {
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan struct{})
	t.Cleanup(func() { stop(); <-done })
	go func() {
		defer close(done)
		samples := make([]complex64, length)
		for terminal.Advance(ctx) == nil {
			start := terminal.Now() - length
			terminal.Read(3350, start, samples)
			for i := range samples {
				samples[i] /= 2
			}
			terminal.Write(3350, start+repeatDelay, samples)
			terminal.Write(3350, start+repeatDelay, samples)
		}
	}()
}

func TestTerminalStaysInStepWithEachRunOfTheRadio(t *testing.T) {
	terminal, cfg := openTerminal(t)
	repeat(t, terminal)
	for range 3 {
		r, err := Open(cfg)
		if err == nil {
			err = r.Tune([]lte.EARFCN{3350})
		}
		if err != nil {
			t.Fatal(err)
		}
		for linked, steps := 0, 0; linked < 50; steps++ {
			n, err := step(t, r)
			if err != nil || steps > 60000 {
				t.Fatalf("subframe %d, %d of them linked: %v", n, linked, err)
			}
			if !r.Linked() {
				linked = 0
			} else if linked++; linked > 6 {
				if up := r.Uplink(3350); up[77] != complex(float32(n-4), 0) || up[76] != complex(float32(n-5), length-1) {
					t.Fatalf("subframe %d has %v", n, up[76:78])
				}
			}
		}
		if err := r.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

// This eNodeB is on the library's own sockets, listens before it transmits, and sends replies of an odd size.
func TestTerminalServesAnENodeBThatListensFirst(t *testing.T) {
	terminal, cfg := openTerminal(t)
	repeat(t, terminal)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	in, out := zmq4.NewReq(t.Context()), zmq4.NewRep(t.Context())
	t.Cleanup(func() { _, _ = in.Close(), out.Close() })
	check(in.Dial(cfg.Receive))
	check(out.Listen(cfg.Transmit))
	const reply = 777
	for heard, sent := 0, 0; heard < 30*length; {
		check(in.Send(zmq4.NewMsg([]byte{0})))
		m, err := in.Recv()
		check(err)
		samples := make([]complex64, len(m.Bytes())/sampleBytes)
		_, err = binary.Decode(m.Bytes(), binary.LittleEndian, samples)
		check(err)
		for _, v := range samples {
			if want := complex(float32(max(0, heard-repeatDelay)), 0); v != want {
				t.Fatalf("sample %d is %v, want %v", heard, v, want)
			}
			heard++
		}
		for sent < heard {
			samples, body := make([]complex64, reply), make([]byte, reply*sampleBytes)
			for i := range samples {
				samples[i] = complex(float32(sent), 0)
				sent++
			}
			_, err := binary.Encode(body, binary.LittleEndian, samples)
			check(err)
			_, err = out.Recv()
			check(err)
			check(out.Send(zmq4.NewMsg(body)))
		}
	}
}

func TestTerminalKeepsToItsHistoryAndHorizon(t *testing.T) {
	terminal, _ := openTerminal(t)
	ones := make([]complex64, 10*length)
	for i := range ones {
		ones[i] = 1
	}
	copy(terminal.heard, ones)
	got := make([]complex64, 5*length)
	terminal.Read(3350, terminal.Now()-4*length, got)
	for i, v := range got {
		if (v == 1) != (i >= length && i < 4*length) {
			t.Fatalf("read sample %d as %v", i, v)
		}
	}
	terminal.Write(3350, terminal.Now()-length, ones)
	for i, v := range terminal.toSend {
		if v != 1 {
			t.Fatalf("sample %d was written as %v", i, v)
		}
	}
}
