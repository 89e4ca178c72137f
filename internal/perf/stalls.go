//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"ltebench/internal/realtime"
)

// span is a stretch of CLOCK_MONOTONIC.
type span struct{ From, To time.Duration }

func (s span) overlaps(other span) bool { return s.From < other.To && other.From < s.To }

// stall is a time in which a processor did not run the empty loop, though that was due.
type stall struct {
	span
	Core int32
}

// shortestStall is the lateness from which the empty loop reports.
const shortestStall = 250 * time.Microsecond

// emptyLoop wakes each millisecond on one processor, ahead of the bench. If it is late, the
// machine has stalled. Once its input ends it prints those times.
//
// Subframes arrive on whole milliseconds, and it wakes shortestStall before the next. It is
// then out of the way of the usual subframe, and sees a stall that keeps one from ending in time.
func emptyLoop(flags *flag.FlagSet) func() error {
	cpu := flags.Int("cpu", 0, "the processor")
	return func() error {
		runtime.GOMAXPROCS(1)
		var core unix.CPUSet
		core.Set(*cpu)
		// Only this thread is raised: the runtime's others would interrupt the bench. The goroutine never gives it up.
		if err := errors.Join(prioritizeThread(0, realtime.Priority+1), unix.SchedSetaffinity(0, &core), unix.SetNonblock(0, true)); err != nil {
			return err
		}
		stalls := make([]stall, 0, 1<<16)
		for now, input := monotonic(), make([]byte, 1); ; {
			due := nextMillisecond(now+shortestStall+1) - shortestStall
			sleepUnseen(due)
			if now = max(monotonic(), due); now-due >= shortestStall {
				stalls = append(stalls, stall{span{due, now}, int32(*cpu)})
			}
			if due%(100*time.Millisecond) >= time.Millisecond {
				continue
			}
			if n, _ := readUnseen(0, input); n == 0 {
				return json.NewEncoder(os.Stdout).Encode(stalls)
			}
		}
	}
}

// startEmptyLoops returns what ends them and gives their stalls.
func (p *processes) startEmptyLoops() (func() ([]stall, error), error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return nil, err
	}
	var inputs []io.Closer
	var outputs []io.Reader
	for cpu := 0; len(inputs) < allowed.Count(); cpu++ {
		if !allowed.IsSet(cpu) {
			continue
		}
		child := self("empty-loop", "-cpu", fmt.Sprint(cpu))
		child.Env = append(os.Environ(), "GODEBUG=asyncpreemptoff=1") // or a signal would wake it every 10 ms
		in, inErr := child.StdinPipe()
		out, outErr := child.StdoutPipe()
		if err := errors.Join(inErr, outErr, p.start(child)); err != nil {
			return nil, err
		}
		inputs, outputs = append(inputs, in), append(outputs, out)
	}
	return func() (all []stall, err error) {
		for i, in := range inputs {
			var stalls []stall
			err = errors.Join(err, in.Close(), json.NewDecoder(outputs[i]).Decode(&stalls))
			all = append(all, stalls...)
		}
		return all, err
	}, nil
}
