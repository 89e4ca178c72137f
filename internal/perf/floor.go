//go:build linux

package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"time"

	"ltebench/internal/realtime"
	"ltebench/phy/dsp"
)

// floor is the control for a paced run. Its loop does the same transforms in every subframe,
// with no device, script or client beside it, so whatever varies is the machine's doing.
func floor(flags *flag.FlagSet) func() error {
	length := flags.Duration("for", 10*time.Minute, "how long to measure")
	transforms := flags.Int("transforms", 230, "of 2048 points, in each subframe")
	return func() error {
		if *length < time.Second || *transforms < 1 {
			return errors.New("use a second or more, and at least one transform")
		}
		var others processes
		defer others.end()
		endLoops, err := others.startEmptyLoops()
		if err != nil {
			return err
		}
		var timings []timing
		done := make(chan error)
		go func() {
			var err error
			timings, err = timeTransforms(int(*length/time.Millisecond), *transforms)
			done <- err
		}()
		if err := <-done; err != nil {
			return err
		}
		stalls, err := endLoops()
		if err != nil {
			return err
		}
		fmt.Printf("%d transforms in each of %d subframes\n", *transforms, len(timings))
		reportTimings(os.Stdout, timings, stalls, nil)
		return nil
	}
}

func timeTransforms(subframes, transforms int) ([]timing, error) {
	// The samples in and out take 2 MB.
	const points, symbols = 2048, 64
	fft, err := dsp.NewFFT(points)
	if err != nil {
		return nil, err
	}
	in, out, timings := make([]complex64, points*symbols), make([]complex64, points*symbols), make([]timing, subframes)
	dsp.NewNoise(1).Add(in, 1)
	loop := realtime.Enter()
	defer loop.Leave()
	due := nextMillisecond(monotonic())
	for i := range timings {
		t := &timings[i]
		due += time.Millisecond
		sleepUntil(due)
		t.due, t.cores[0], t.work.From = due, currentCore(), monotonic()
		loop.Begin()
		for n := range transforms {
			fft.Forward(out[n%symbols*points:], in[n%symbols*points:])
		}
		t.work.To, t.cores[1] = monotonic(), currentCore()
		t.sent = t.work.To
	}
	return timings, nil
}
