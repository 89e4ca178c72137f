//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"ltebench/internal/lab"
)

// mark holds the counters at one end of a paced run.
type mark struct {
	state                 *lab.State
	uplinkBytes           float64
	allocatedBytes        uint64
	peakMB, lockedAddress float64
}

func takeMark(state *lab.State) (m mark, err error) {
	if m.state = state; state == nil || state.Device.Link == nil {
		return m, errors.New("the device is not connected")
	}
	devices, err := os.ReadFile("/proc/self/net/dev")
	if err != nil {
		return m, err
	}
	match := regexp.MustCompile(`lte0: *(\d+)`).FindSubmatch(devices)
	if match == nil {
		return m, errors.New("the TUN device has gone")
	}
	allocated := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(allocated)
	m.allocatedBytes = allocated[0].Value.Uint64()
	var errs [3]error
	m.uplinkBytes, errs[0] = strconv.ParseFloat(string(match[1]), 64)
	m.peakMB, errs[1] = megabytes(os.Getpid(), "VmHWM")
	m.lockedAddress, errs[2] = megabytes(os.Getpid(), "VmLck")
	return m, errors.Join(errs[:]...)
}

// collectorPauses gathers the collections of garbage. The runtime keeps only the latest.
type collectorPauses struct {
	seen  int64
	spans []span
}

// markingTime is taken for the concurrent part of a collection, whose start the runtime does not give.
const markingTime = 30 * time.Millisecond

func (c *collectorPauses) update() {
	var stats debug.GCStats
	debug.ReadGCStats(&stats)
	for i, at := range stats.PauseEnd[:min(int(stats.NumGC-c.seen), len(stats.PauseEnd))] {
		end := monotonic() - time.Since(at)
		c.spans = append(c.spans, span{end - stats.Pause[i] - markingTime, end + time.Millisecond})
	}
	c.seen = stats.NumGC
}

// tally counts subframes in trouble, by what else was happening. Of those in a stall of
// the machine, elsewhere counts the ones in which only another core was seen to stall.
type tally struct{ all, stalled, elsewhere, collecting int }

// add takes the cores that the loop was on.
func (t *tally) add(s span, cores []int32, stalls []stall, collections []span) {
	switch t.all++; {
	case slices.ContainsFunc(stalls, func(x stall) bool { return x.overlaps(s) && slices.Contains(cores, x.Core) }):
		t.stalled++
	case slices.ContainsFunc(collections, s.overlaps):
		t.collecting++
	case slices.ContainsFunc(stalls, func(x stall) bool { return x.overlaps(s) }):
		t.stalled, t.elsewhere = t.stalled+1, t.elsewhere+1
	}
}

func (t tally) String() string {
	return fmt.Sprintf("%d (%d in a stall of the loop's core, %d in one of another core, %d in a garbage collection, %d other)",
		t.all, t.stalled-t.elsewhere, t.elsewhere, t.collecting, t.all-t.stalled-t.collecting)
}

// goodShare is the percentage of all subframes that were not in trouble, when some that were are left out.
func (t tally) goodShare(subframes, leftOut int) float64 {
	return 100 - 100*float64(t.all-leftOut)/float64(subframes-leftOut)
}

// judge finds the subframes that took a millisecond and those that missed their deadline. A
// subframe that waited behind others shares their cause.
func judge(timings []timing, stalls []stall, collections []span) (slow, missed tally) {
	var behindSince time.Duration
	var cores []int32
	for i, t := range timings {
		if i == 0 || timings[i-1].work.To <= t.due {
			// The loop sleeps on the core where it last worked.
			behindSince, cores = t.due, append(cores[:0], timings[max(i-1, 0)].cores[1])
		}
		cores = append(cores, t.cores[:]...)
		if t.work.To-t.work.From >= time.Millisecond {
			slow.add(t.work, t.cores[:], stalls, collections)
		}
		if t.sent-t.due > deadline {
			missed.add(span{behindSince, t.sent}, cores, stalls, collections)
		}
	}
	return slow, missed
}

func distribution(values []time.Duration) string {
	if len(values) == 0 {
		return "none"
	}
	at := func(share float64) int64 { return quantile(values, share).Microseconds() }
	return fmt.Sprintf("median %d, 99%% %d, 99.9%% %d, 99.99%% %d, longest %d µs", at(0.5), at(0.99), at(0.999), at(0.9999), at(1))
}

func extent(timings []timing) span { return span{timings[0].due, timings[len(timings)-1].work.To} }

func reportTimings(w io.Writer, timings []timing, stalls []stall, collections []span) {
	whole := extent(timings)
	stalls = slices.DeleteFunc(stalls, func(s stall) bool { return !s.overlaps(whole) })
	collections = slices.DeleteFunc(collections, func(s span) bool { return !s.overlaps(whole) })
	var work, signal, finish, lengths []time.Duration
	for _, t := range timings {
		work, signal, finish = append(work, t.work.To-t.work.From), append(signal, t.sent-t.work.From), append(finish, t.sent-t.due)
	}
	long := 0
	for _, s := range stalls {
		if lengths = append(lengths, s.To-s.From); s.To-s.From >= time.Millisecond {
			long++
		}
	}
	slow, missed := judge(timings, stalls, collections)
	fmt.Fprintf(w, "Processing:         %s\n", distribution(work))
	fmt.Fprintf(w, "  up to Transmit:   %s\n", distribution(signal))
	fmt.Fprintf(w, "Arrival to sending: %s\n", distribution(finish))
	fmt.Fprintf(w, "Under 1 ms:         %.4f%%; without stalls of the loop's core %.4f%%, and of any %.4f%%\n",
		slow.goodShare(len(timings), 0), slow.goodShare(len(timings), slow.stalled-slow.elsewhere), slow.goodShare(len(timings), slow.stalled))
	fmt.Fprintf(w, "1 ms or more:       %v\n", slow)
	fmt.Fprintf(w, "Deadlines missed:   %v\n", missed)
	fmt.Fprintf(w, "Empty loops:        %d stalls from %v, %d from 1ms; %s\n", len(stalls), shortestStall, long, distribution(lengths))
	fmt.Fprintf(w, "Collections:        %d\n", len(collections))
}

func reportSetting(w io.Writer, radio *pacedRadio, first, last mark) {
	subframes := float64(len(radio.timings))
	before, after := first.state.Device.Link, last.state.Device.Link
	fmt.Fprintf(w, "Traffic:            CQI %d, %.3f blocks a subframe down and %.3f up, %.1f Mb/s of IP up\n", after.CQI,
		float64(after.Downlink.Delivered-before.Downlink.Delivered)/subframes, float64(after.Uplink.Delivered-before.Uplink.Delivered)/subframes,
		(last.uplinkBytes-first.uplinkBytes)*8/subframes/1000)
	fmt.Fprintf(w, "Waits for the UE:   %d, %v in all\n", radio.deviceDelays, radio.deviceDelay.Round(time.Millisecond))
	fmt.Fprintf(w, "Process:            allocates %.1f MB/s, peak memory %.0f MB, real-time priority %t, locked memory %t\n",
		float64(last.allocatedBytes-first.allocatedBytes)/subframes/1000, last.peakMB, radio.policy == unix.SCHED_FIFO, last.lockedAddress > 0)
}
