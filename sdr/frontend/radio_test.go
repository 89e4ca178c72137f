package frontend

import (
	"context"
	"errors"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"time"

	"ltebench/lte"
)

var twoCarriers = []lte.EARFCN{3350, 3308}

func TestDirectionsStayAlignedThroughFaults(t *testing.T) {
	for _, c := range []struct {
		name     string
		strike   func(*loopback)
		glitch   string
		counters Counters
		skipped  lte.Subframe
	}{
		{"nothing", func(*loopback) {}, "", Counters{}, 0},
		{"a lost packet", func(d *loopback) { d.overflow(2040) }, "overflow", Counters{Overflows: 1}, 0},
		{"a long overflow", func(d *loopback) { d.overflow(37*ms + 11) }, "overflow", Counters{Overflows: 1, Late: 1}, 36},
		{"a late report", func(d *loopback) { d.faults.Late = true }, "late", Counters{Late: 1}, 0},
		{"an underflow report", func(d *loopback) { d.faults.Underflow = true }, "underflow", Counters{Underflows: 1}, 0},
		{"an unreported stall", func(d *loopback) { d.counter += 5 * ms; time.Sleep(5 * time.Millisecond) }, "late", Counters{Late: 1}, 0},
		{"a timestamp in the past", func(d *loopback) { d.wildReads, d.shift = 3, -5000 }, "", Counters{}, 0},
		{"a timestamp years ahead", func(d *loopback) { d.wildReads, d.shift = 3, 1<<50 }, "", Counters{}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := newLoopback(1 << 40)
			r := newRig(t, twoCarriers, d)
			r.run(10)
			r.expectEcho(1)
			c.strike(d)
			r.run(20)
			r.expectEcho(1)
			if got := strings.Join(r.glitches, "; "); len(r.glitches) != min(len(c.glitch), 1) || !strings.Contains(got, c.glitch) {
				t.Errorf("glitches %q, want %q", got, c.glitch)
			}
			if r.Counters() != c.counters || r.last != 29+c.skipped {
				t.Errorf("%+v at subframe %d, want %+v at %d", r.Counters(), r.last, c.counters, 29+c.skipped)
			}
		})
	}
}

// At the device's own rate samples are read in place, and those after a gap must still go where they belong.
func TestCarrierAtTheDevicesRateKeepsItsPlaceThroughAGap(t *testing.T) {
	// Leakage in the middle moves the carrier off it.
	for _, loOffsetHz := range []float64{0, 3e6} {
		for _, gap := range []int{1, 1000, ms - 100} {
			d := newLoopback(77)
			d.info.LOOffsetHz = loOffsetHz
			cfg := configOf(unitOf(d))
			cfg.SampleRate = deviceRate
			r := rigOf(t, twoCarriers[:1], cfg)
			r.run(10)
			r.expectEcho(1)
			d.readTo += int64(gap)
			r.run(1)
			for i, v := range r.Uplink(3350) {
				want := r.source.at(3350, int64(r.last)*ms+int64(i))
				if i < gap {
					want = 0
				}
				if cmplx.Abs(complex128(v-want)) > 1e-5 {
					t.Fatalf("leakage at %g Hz, gap of %d: sample %d is %v, want %v", loOffsetHz, gap, i, v, want)
				}
			}
			r.run(1)
			r.expectEcho(1)
		}
	}
}

func TestPauseBetweenCasesIsNoFault(t *testing.T) {
	d := newLoopback(5)
	r := newRig(t, twoCarriers, d)
	r.run(10)
	// The cells are gone, the results are saved, and the loop runs a little before the next case starts.
	r.source.amplitude, d.faults.Underflow = 0, true
	d.overflow(300 * ms)
	r.run(3)
	r.carriers, r.source.amplitude, d.faults.Late = []lte.EARFCN{3336}, 0.1, true
	if err := r.Tune(r.carriers); err != nil {
		t.Fatal(err)
	}
	r.run(10)
	if r.expectEcho(1); len(r.glitches) > 0 || r.last != 22 {
		t.Errorf("glitches %q at subframe %d", r.glitches, r.last)
	}
}

func TestTimeIsKeptThroughAnOverflowWithNoCell(t *testing.T) {
	d := newLoopback(0)
	r := newRig(t, twoCarriers, d)
	r.source.amplitude = 0
	r.run(10)
	before := d.counter
	d.overflow(30 * ms)
	if r.run(50); d.counter-before != 50*ms || r.last != 59 || len(r.glitches) > 0 {
		t.Errorf("%d samples to subframe %d, glitches %q", d.counter-before, r.last, r.glitches)
	}
}

func TestCellsThatAreOffAreSilent(t *testing.T) {
	d := newLoopback(0)
	r := newRig(t, twoCarriers, d)
	r.run(10)
	r.source.amplitude = 0
	if r.run(7); slices.ContainsFunc(d.air, func(v complex64) bool { return v != 0 }) || d.writes != 17 {
		t.Errorf("the air is not exactly zero, or the stream broke (%d writes)", d.writes)
	}
}

func TestClippingIsHeldAndCounted(t *testing.T) {
	d := newLoopback(0)
	r := newRig(t, twoCarriers, d)
	r.source.amplitude = 0.8
	r.run(10)
	if c := r.Counters(); c.ClippedDownlink == 0 || c.ClippedUplink == 0 || len(r.glitches) != 1 || !strings.Contains(r.glitches[0], "clips") {
		t.Errorf("%+v, glitches %q", c, r.glitches)
	}
	if slices.ContainsFunc(d.air, func(v complex64) bool { return max(real(v), imag(v), -real(v), -imag(v)) > 1 }) {
		t.Error("a sample beyond full scale reached the device")
	}
}

func TestLossOfLockIsAGlitch(t *testing.T) {
	d := newLoopback(0)
	r := newRig(t, twoCarriers[:1], d)
	d.unlocked = true
	if r.run(1001); !slices.Equal(r.glitches, []string{"B210: not locked to the reference clock"}) {
		t.Errorf("glitches %q", r.glitches)
	}
}

func TestLevels(t *testing.T) {
	// -46 dBm behind 40 dB from a radio that gives -80 dBm at a gain of 0 takes a gain of 74.
	d := newLoopback(0)
	d.gainError = -1
	r := newRig(t, twoCarriers, d)
	r.run(10)
	if r.expectEcho(1.12202); d.tuning.TransmitGainDB != 73 {
		t.Errorf("gain %g", d.tuning.TransmitGainDB)
	}
	d = newLoopback(0)
	d.gainError = -10
	if err := newRig(t, twoCarriers, d).step(); err == nil || !strings.Contains(err.Error(), "set to 74.0 dB and reads back as 64.0") {
		t.Errorf("a gain that was not set: %v", err)
	}
	for offset, want := range map[float64]string{-110: "14 dB too weak", 10: "16 dB too strong"} {
		d := newLoopback(0)
		u := unitOf(d)
		u.OutputOffsetDB = offset
		if _, err := New(configOf(u)); err == nil || !strings.Contains(err.Error(), want) || d.closes != 1 {
			t.Errorf("offset %g: %v, closed %d times", offset, err, d.closes)
		}
	}
}

func TestTwoRadiosCarryTwoBandsAndStopTogether(t *testing.T) {
	a, b := newLoopback(1e9), newLoopback(77)
	r := newRig(t, []lte.EARFCN{3350, 1575, 3308}, a, b)
	r.run(10)
	r.expectEcho(1)
	// TS 36.101 table 5.7.3-1: 1842.5 and 1747.5 MHz with the leakage below, then between 2675.8 and 2680 MHz.
	if a.tuning.TransmitHz != 1841.8e6 || a.tuning.ReceiveHz != 1746.8e6 || b.tuning.TransmitHz != 2677.9e6 || b.tuning.ReceiveHz != 2557.9e6 {
		t.Errorf("tuned to %+v and %+v", a.tuning, b.tuning)
	}
	b.lost = errors.New("unplugged")
	first, writes := r.step(), a.writes
	if second := r.step(); !errors.Is(first, b.lost) || !errors.Is(second, b.lost) || a.writes != writes {
		t.Errorf("errors %v and %v, %d more writes", first, second, a.writes-writes)
	}
	if a.closes != 1 || r.Close() != nil || a.closes != 1 || b.closes != 1 {
		t.Errorf("closed %d and %d times", a.closes, b.closes)
	}
}

func TestCancellingStopsTheBurstButKeepsTheRadio(t *testing.T) {
	d := newLoopback(0)
	r := newRig(t, twoCarriers, d)
	r.run(10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.Receive(ctx); !errors.Is(err, context.Canceled) || d.inBurst {
		t.Errorf("got %v, burst open %v", err, d.inBurst)
	}
	d.overflow(500 * ms)
	r.run(10)
	if r.expectEcho(1); len(r.glitches) > 0 || r.last != 19 {
		t.Errorf("glitches %q at subframe %d", r.glitches, r.last)
	}
}

func TestEndlessWildTimestampsLoseTheRadio(t *testing.T) {
	d := newLoopback(1e6)
	r := newRig(t, twoCarriers, d)
	r.run(2)
	d.wildReads, d.shift = 1<<40, -1
	if err := r.step(); err == nil || !strings.Contains(err.Error(), "impossible timestamps") {
		t.Errorf("got %v", err)
	}
}

func TestPlansThatDoNotFitAreRefusedUntouched(t *testing.T) {
	for want, carriers := range map[string][]lte.EARFCN{
		"EARFCNs 3290 and 3350 take 7.095 MHz, and B210 spans 6.528 MHz": {3350, 3290},
		"different bands":               {3350, 1575},
		"EARFCN 6300 needs 806 MHz":     {6300},
		"EARFCN 9999 is in no FDD band": {9999},
	} {
		d := newLoopback(0)
		d.info.MinHz = 1e9
		if err := newRig(t, twoCarriers, d).Tune(carriers); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", carriers, err, want)
		}
		if d.writes != 0 || d.tuning != (Tuning{}) {
			t.Errorf("%v: the device was used", carriers)
		}
	}
}

func TestSubframeAllocatesNothing(t *testing.T) {
	r := newRig(t, twoCarriers, newLoopback(0))
	r.run(10)
	if n := testing.AllocsPerRun(20, func() { _, _ = r.step(), r.Uplink(3350) }); n != 0 || r.last != 30 {
		t.Errorf("%v allocations up to subframe %d", n, r.last)
	}
}
