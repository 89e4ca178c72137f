package frontend

import (
	"errors"
	"math/cmplx"
	"testing"

	"ltebench/lte"
	"ltebench/sdr"
)

// loopback is a B210 in virtual time, whose uplink is its downlink some samples later.
type loopback struct {
	info            Info
	delay           int64
	tuning          Tuning
	counter, readTo int64
	// air is what was sent, by counter modulo its length. Reading clears it.
	air            []complex64
	writes, closes int
	burstAt        int64
	inBurst        bool

	// What goes wrong next.
	faults           Faults
	unlocked         bool
	lost             error
	wildReads, shift int64
	gainError        float64
}

const (
	carrierRate = 1_920_000
	deviceRate  = 4 * carrierRate
	ms          = deviceRate / 1000
)

func newLoopback(counter int64) *loopback {
	return &loopback{counter: counter, readTo: counter, delay: 101, air: make([]complex64, 64*ms), info: Info{
		Name: "B210", RealTime: true, SampleRate: deviceRate, BandwidthHz: deviceRate, MinHz: 70e6, MaxHz: 6e9, MaxGainDB: 89.75,
	}}
}

func (d *loopback) Info() Info            { return d.info }
func (d *loopback) Now() (int64, error)   { return d.counter, d.lost }
func (d *loopback) Locked() (bool, error) { return !d.unlocked, nil }
func (d *loopback) EndBurst() error       { d.inBurst = false; return nil }
func (d *loopback) Close() error          { d.closes++; return nil }

func (d *loopback) Tune(t Tuning) (Tuning, error) {
	t.TransmitGainDB += d.gainError
	d.tuning = t
	return t, nil
}

func (d *loopback) Faults() (Faults, error) {
	f := d.faults
	d.faults = Faults{}
	return f, nil
}

func (d *loopback) Read(dst []complex64) (int64, int, error) {
	if d.wildReads > 0 {
		d.wildReads--
		return d.readTo + d.shift, len(dst), nil
	}
	at := d.readTo
	dst = dst[:min(len(dst), 2040)]
	for i := range dst {
		slot := &d.air[(at+int64(i))%int64(len(d.air))]
		dst[i], *slot = *slot, 0
	}
	d.readTo += int64(len(dst))
	d.counter = max(d.counter, d.readTo)
	return at, len(dst), d.lost
}

func (d *loopback) Write(at int64, src []complex64) error {
	if d.inBurst && at != d.burstAt {
		return errors.New("a burst with a gap")
	}
	d.writes, d.inBurst, d.burstAt = d.writes+1, true, at+int64(len(src))
	for i, v := range src {
		d.air[(at+d.delay+int64(i))%int64(len(d.air))] = v
	}
	return nil
}

func (d *loopback) overflow(samples int64) {
	d.readTo += samples
	d.counter = d.readTo
	clear(d.air)
}

// ramps gives each carrier a slow tone whose phase tells the time to well within a sample.
type ramps struct{ amplitude float64 }

func (s ramps) at(carrier lte.EARFCN, n int64) complex64 {
	return complex64(cmplx.Rect(s.amplitude, float64(n)*(0.3+0.01*float64(carrier%7))))
}

func (s ramps) Render(carrier lte.EARFCN, at lte.Subframe, dst []complex64) {
	for i := range dst {
		dst[i] = s.at(carrier, int64(at)*int64(len(dst))+int64(i))
	}
}

// rig is a radio whose steps are taken as the network takes them.
type rig struct {
	*testing.T
	*Radio
	carriers []lte.EARFCN
	source   *ramps
	last     lte.Subframe
	glitches []string
}

func unitOf(d *loopback) Unit {
	return Unit{Device: d, OutputOffsetDB: -80, CableLossDB: 40, Delay: int(d.delay)}
}

func configOf(units ...Unit) Config {
	return Config{Format: sdr.Format{SampleRate: carrierRate, Reference: -46}, PRB: 6, Units: units}
}

func newRig(t *testing.T, carriers []lte.EARFCN, devices ...*loopback) *rig {
	t.Helper()
	var units []Unit
	for _, d := range devices {
		units = append(units, unitOf(d))
	}
	return rigOf(t, carriers, configOf(units...))
}

func rigOf(t *testing.T, carriers []lte.EARFCN, cfg Config) *rig {
	t.Helper()
	radio, err := New(cfg)
	if err == nil {
		err = radio.Tune(carriers)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &rig{T: t, Radio: radio, carriers: carriers, source: &ramps{0.1}}
}

func (r *rig) step() (err error) {
	if r.last, err = r.Receive(r.Context()); err != nil {
		return err
	}
	if err = r.Transmit(r.last+sdr.Lead, r.source); err == nil {
		return nil
	}
	if glitch, ok := errors.AsType[*sdr.Glitch](err); ok {
		r.glitches = append(r.glitches, glitch.Reason)
		return nil
	}
	return err
}

func (r *rig) run(subframes int) {
	r.Helper()
	for range subframes {
		if err := r.step(); err != nil {
			r.Fatal(err)
		}
	}
}

// expectEcho requires each uplink to be what was rendered for this very subframe, times gain.
func (r *rig) expectEcho(gain complex64) {
	r.Helper()
	for _, carrier := range r.carriers {
		uplink := r.Uplink(carrier)
		for i, v := range uplink {
			if want := gain * r.source.at(carrier, int64(r.last)*int64(len(uplink))+int64(i)); cmplx.Abs(complex128(v-want)) > 2e-4 {
				r.Fatalf("EARFCN %d, subframe %d: sample %d is %v, want %v", carrier, r.last, i, v, want)
			}
		}
	}
}
