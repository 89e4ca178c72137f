package tap

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"ltebench/lte"
	"ltebench/sdr"
)

// Radio is a radio with taps. Its fields are set before use, and but for Now its methods
// belong to the goroutine that drives it.
type Radio struct {
	sdr.Radio
	// Tick, if not nil, is called between two subframes.
	Tick func()
	// History, if not nil, keeps the latest samples.
	History *History
	// Peaks, if not nil, keeps the strongest uplink subframes.
	Peaks *Peaks

	now     atomic.Int64
	started bool
	health  Health
}

// Health counts what has gone wrong with a radio.
type Health struct {
	Glitches      int    `json:"glitches"`
	LostSubframes int    `json:"lost_subframes"`
	LastGlitch    string `json:"last_glitch"`
}

// Now is the subframe last received. Any goroutine may call it.
func (r *Radio) Now() lte.Subframe { return lte.Subframe(r.now.Load()) }

// Health is the count so far.
func (r *Radio) Health() Health { return r.health }

// Receive implements sdr.Radio.
func (r *Radio) Receive(ctx context.Context) (lte.Subframe, error) {
	if r.Tick != nil {
		r.Tick()
	}
	now, err := r.Radio.Receive(ctx)
	if !r.survives(err) {
		return now, err
	}
	if r.started {
		r.health.LostSubframes += int(now - r.Now() - 1)
	}
	r.started = true
	r.now.Store(int64(now))
	if r.History != nil {
		r.History.receive(r.Radio, now)
	}
	return now, err
}

// Uplink implements sdr.Radio.
func (r *Radio) Uplink(carrier lte.EARFCN) []complex64 {
	samples := r.Radio.Uplink(carrier)
	if r.Peaks != nil {
		r.Peaks.offer(carrier, samples)
	}
	return samples
}

// Transmit implements sdr.Radio.
func (r *Radio) Transmit(at lte.Subframe, src sdr.Source) (err error) {
	if r.History != nil {
		err = r.History.transmit(r.Radio, at, src)
	} else {
		err = r.Radio.Transmit(at, src)
	}
	r.survives(err)
	return err
}

// survives counts a glitch, and reports whether the radio goes on.
func (r *Radio) survives(err error) bool {
	glitch, ok := errors.AsType[*sdr.Glitch](err)
	if ok {
		r.health.Glitches++
		r.health.LastGlitch = glitch.Reason
	}
	return ok || err == nil
}

// paced is a radio held to the wall clock.
type paced struct {
	sdr.Radio
	period time.Duration
	due    time.Time
}

// Pace makes a radio that waits for its caller run at speed times real time at most.
func Pace(r sdr.Radio, speed float64) sdr.Radio {
	if r.RealTime() {
		return r
	}
	return &paced{Radio: r, period: time.Duration(float64(time.Millisecond) / speed)}
}

const (
	// shortestSleep saves waking up for every subframe.
	shortestSleep = 4 * time.Millisecond
	// maxArrears is the most that is made up for: a device should not see the clock race after a pause.
	maxArrears = 200 * time.Millisecond
)

// Receive implements sdr.Radio.
func (p *paced) Receive(ctx context.Context) (lte.Subframe, error) {
	p.due = p.due.Add(p.period)
	if early := time.Until(p.due); early < -maxArrears {
		p.due = time.Now().Add(-maxArrears / 2)
	} else if early >= shortestSleep {
		time.Sleep(early)
	}
	return p.Radio.Receive(ctx)
}
