//go:build linux

package main

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"ltebench/bench/dut"
	"ltebench/internal/mixer"
	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

// timing is what became of one subframe.
type timing struct {
	// due is when its last sample arrived. work is from the return of Receive to the next
	// call, and sent is when Transmit ended.
	due, sent time.Duration
	work      span
	// cores ran the loop at the start and the end of the work.
	cores [2]int32
}

// pacedRadio delivers a subframe each millisecond, and times its caller. The device is on the
// first carrier; the others are rendered too, and receive noise. It is also the device's switch.
type pacedRadio struct {
	format sdr.Format
	air    *sharedAir
	prb    int
	noise  []complex64

	carriers []lte.EARFCN
	// It does the mixing and limiting of a radio that has all carriers in one stream. The device is served before that.
	combiner *mixer.Combiner
	splitter *mixer.Splitter

	now     lte.Subframe
	on      bool
	current timing
	// settling counts down while traffic flows. Then timings are taken up to their capacity, between two signals.
	settling int
	timings  []timing
	signal   chan struct{}
	// deviceDelays counts the times that the clock was held for the device, and deviceDelay sums them.
	deviceDelays int
	deviceDelay  time.Duration
	policy       uint32
}

// streamFactor gives room for three carriers side by side.
const streamFactor = 4

// headroom brings the levels of the simulated air within those of a converter.
const headroom = 1.0 / 8192

func newPacedRadio(format sdr.Format, prb int, air *sharedAir, subframes int) *pacedRadio {
	r := &pacedRadio{
		format: format, prb: prb, air: air, now: -1, settling: int(2 * lte.Second),
		noise:   make([]complex64, 2*streamFactor*format.SubframeSamples()),
		timings: make([]timing, subframes), signal: make(chan struct{}, 2),
	}
	clear(r.timings) // so that its pages are there
	r.timings = r.timings[:0]
	dsp.NewNoise(1).Add(r.noise, 1e-6/(headroom*headroom))
	return r
}

func (r *pacedRadio) Format() sdr.Format { return r.format }
func (r *pacedRadio) RealTime() bool     { return true }
func (r *pacedRadio) Close() error       { return nil }

func (r *pacedRadio) Tune(carriers []lte.EARFCN) error {
	r.carriers, r.current = slices.Clone(carriers), timing{}
	var offsetsKHz []int
	for i := range carriers {
		offsetsKHz = append(offsetsKHz, (2*i+1-len(carriers))*100*r.prb)
	}
	shape := mixer.Shape{CarrierRate: r.format.SampleRate, Factor: 1, OccupiedHz: 180e3 * float64(r.prb)}
	if len(carriers) > 1 {
		shape.Factor = streamFactor
	}
	r.combiner, r.splitter = mixer.NewCombiner(shape, offsetsKHz, headroom), mixer.NewSplitter(shape, offsetsKHz)
	return nil
}

func (r *pacedRadio) Receive(ctx context.Context) (lte.Subframe, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	t := &r.current
	t.work.To = monotonic()
	t.cores[1] = currentCore()
	measuring := r.settling == 0 && len(r.timings) < cap(r.timings)
	if measuring {
		r.record(*t)
	}
	if t.due == 0 {
		t.due = nextMillisecond(t.work.To)
	}
	t.due += time.Millisecond
	r.now++
	sleepUntil(t.due)
	traffic, err := r.air.await(unix.Read)
	if err != nil {
		return 0, err
	}
	if late := nextMillisecond(r.air.sent[r.now%ringSubframes]) - t.due; late > 0 {
		if t.due += late; measuring {
			r.deviceDelays, r.deviceDelay = r.deviceDelays+1, r.deviceDelay+late
		}
		sleepUntil(t.due)
	}
	if traffic && r.settling > 0 {
		r.settling--
	}
	t.cores[0] = currentCore()
	t.work.From = monotonic()
	if r.splitter != nil {
		stream := r.splitter.Next()
		dsp.Scale(stream, r.received(), headroom)
		mixer.Limit(stream)
	}
	return r.now, nil
}

func (r *pacedRadio) record(t timing) {
	r.timings = append(r.timings, t)
	if len(r.timings) == 1 {
		if attr, err := unix.SchedGetAttr(0, 0); err == nil {
			r.policy = attr.Policy
		}
		r.signal <- struct{}{}
	}
	if len(r.timings) == cap(r.timings) {
		r.signal <- struct{}{}
	}
}

// received is at least a subframe of the stream: the device's own if there is one carrier, else noise.
func (r *pacedRadio) received() []complex64 {
	if len(r.carriers) == 1 {
		return r.air.uplink.subframe(r.now)
	}
	return r.noise[int(r.now)*997%(len(r.noise)/2):]
}

func (r *pacedRadio) Uplink(carrier lte.EARFCN) []complex64 {
	i := slices.Index(r.carriers, carrier)
	if samples := r.splitter.Carrier(i); i > 0 || len(r.carriers) == 1 {
		return samples
	}
	return r.air.uplink.subframe(r.now)
}

func (r *pacedRadio) Transmit(at lte.Subframe, src sdr.Source) error {
	defer func() { r.current.sent = monotonic() }()
	for i, carrier := range r.carriers {
		src.Render(carrier, at, r.combiner.Input(i))
	}
	if len(r.carriers) > 0 {
		copy(r.air.downlink.subframe(at), r.combiner.Input(0))
		r.combiner.Output()
	}
	return r.air.send(r.on)
}

// Begin implements dut.Device.
func (r *pacedRadio) Begin(request dut.Request) error {
	switch request.Action {
	case dut.SwitchOn, dut.SwitchOff, dut.RemovePower:
		r.on = request.Action == dut.SwitchOn
		return nil
	}
	return dut.ErrUnsupported
}

// Poll implements dut.Device.
func (r *pacedRadio) Poll() (done bool, err error) { return true, nil }
