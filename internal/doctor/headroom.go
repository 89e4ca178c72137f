package doctor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"ltebench/lte"
	"ltebench/sdr"
)

const (
	// comfortableMean leaves room for a second cell and for mixing the carriers, which are not timed.
	comfortableMean = 400 * time.Microsecond
	// slack is the time from the end of a subframe to the start of its answer, less a millisecond for USB.
	slack = time.Duration(sdr.Lead-2) * time.Millisecond
	// renderedRing covers the time for which a radio may put off reading a subframe.
	renderedRing = 16
)

// Stopwatch is a radio that times the network's work on each subframe. Like hardware, it has every subframe rendered at once.
type Stopwatch struct {
	sdr.Radio
	carriers []lte.EARFCN
	rendered [renderedRing]map[lte.EARFCN][]complex64
	started  time.Time
	// Spans has the time taken by each subframe.
	Spans []time.Duration
}

// Tune implements sdr.Radio.
func (s *Stopwatch) Tune(carriers []lte.EARFCN) error {
	s.carriers = slices.Clone(carriers)
	for i := range s.rendered {
		s.rendered[i] = map[lte.EARFCN][]complex64{}
		for _, c := range carriers {
			s.rendered[i][c] = make([]complex64, s.Format().SubframeSamples())
		}
	}
	return s.Radio.Tune(carriers)
}

// Receive implements sdr.Radio. The simulation of the device and of the channel is not timed.
func (s *Stopwatch) Receive(ctx context.Context) (lte.Subframe, error) {
	now, err := s.Radio.Receive(ctx)
	for _, c := range s.carriers {
		s.Uplink(c)
	}
	s.started = time.Now()
	return now, err
}

// Transmit implements sdr.Radio.
func (s *Stopwatch) Transmit(at lte.Subframe, src sdr.Source) error {
	for _, c := range s.carriers {
		src.Render(c, at, s.subframe(c, at))
	}
	s.Spans = append(s.Spans, time.Since(s.started))
	return s.Radio.Transmit(at, s)
}

// Render implements sdr.Source.
func (s *Stopwatch) Render(carrier lte.EARFCN, at lte.Subframe, dst []complex64) {
	copy(dst, s.subframe(carrier, at))
}

func (s *Stopwatch) subframe(carrier lte.EARFCN, at lte.Subframe) []complex64 {
	return s.rendered[int(at)%len(s.rendered)][carrier]
}

// WakeUps sleeps until each of n milliseconds, and returns how late it woke.
func WakeUps(n int) []time.Duration {
	late := make([]time.Duration, n)
	for i := range late {
		due := time.Now().Add(time.Millisecond)
		time.Sleep(time.Millisecond)
		late[i] = time.Since(due)
	}
	return late
}

// Headroom judges the times that subframes took, and how late the host woke a sleeper.
// They matter only with a radio that does not wait.
func Headroom(spans, wakeUps []time.Duration, realTime bool) Finding {
	var sum time.Duration
	for _, s := range spans {
		sum += s
	}
	mean, worst, late := sum/time.Duration(len(spans)), slices.Max(spans), slices.Max(wakeUps)
	ms := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	f := Finding{Grade: OK, Subject: "headroom", Text: fmt.Sprintf(
		"a subframe of one cell takes %.2f ms, at worst %.2f ms; wake-ups are up to %.2f ms late", ms(mean), ms(worst), ms(late))}
	const faster = "lower prb, stop other programs, or use a faster processor"
	switch {
	case !realTime:
		f.Text += " (this radio waits for the bench)"
	case mean >= time.Millisecond:
		f.Grade, f.Cure = Problem, "it must take well under 1 ms: "+faster
	case mean > comfortableMean:
		f.Grade, f.Cure = Warning, "cases with several cells may not keep up: "+faster
	case max(worst, late) > slack:
		f.Grade, f.Cure = Warning, fmt.Sprintf("a stall of over %v makes a case inconclusive: stop other programs, "+
			"avoid virtual machines, and permit real-time priority (rtprio 40 in /etc/security/limits.conf)", slack)
	}
	return f
}
