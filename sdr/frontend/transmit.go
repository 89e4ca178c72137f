package frontend

import (
	"errors"

	"ltebench/internal/mixer"
	"ltebench/lte"
	"ltebench/sdr"
)

// burstGap is the silence between a broken burst and the next, in which the device flushes the old one.
const burstGap lte.Subframe = 2

type transmitter struct {
	combiner *mixer.Combiner
	inBurst  bool
	// next is the subframe that continues the burst, or the earliest that may start one.
	next lte.Subframe
}

// transmit sends a subframe, silent or not, unless it is too late for it.
func (u *unit) transmit(at lte.Subframe, src sdr.Source) error {
	if len(u.carriers) == 0 {
		return nil
	}
	for i, c := range u.carriers {
		samples := u.combiner.Input(i)
		src.Render(c.earfcn, at, samples)
		u.radio.onAir = u.radio.onAir || !mixer.Silent(samples)
	}
	faults, err := u.Device.Faults()
	switch {
	case err != nil:
		return err
	case faults.Late || faults.Underflow:
		return u.breakOff(at, faults)
	case at < u.next:
		return nil
	case at > u.next:
		if err := u.endBurst(); err != nil {
			return err
		}
	}
	composite, clipped := u.combiner.Output()
	if clipped > 0 {
		u.radio.counters.ClippedDownlink += int64(clipped)
		u.report("the cells together are too strong, and the downlink clips: raise the headroom")
	}
	err = u.write(u.start(at)-int64(u.shape.Delay()+u.Delay), composite)
	if errors.Is(err, ErrLate) {
		return u.breakOff(at, Faults{Late: true})
	}
	u.next = at + 1
	return err
}

// write sends the composite if there is still time, and makes sure that there was.
func (u *unit) write(at int64, composite []complex64) error {
	if err := u.checkTime(at); err != nil {
		return err
	}
	if err := u.Device.Write(at, composite); err != nil {
		return err
	}
	u.inBurst = true
	return u.checkTime(at)
}

// checkTime returns ErrLate if samples for counter value at are overdue. Not every device reports that,
// and asking for its counter is slow: the host's clock raises the suspicion, and the counter decides.
func (u *unit) checkTime(at int64) error {
	deadline := at - int64(u.info.Margin)
	if !u.info.RealTime || u.estimate()+u.subframe() <= deadline {
		return nil
	}
	now, err := u.Device.Now()
	if u.clock.set(now); err == nil && now > deadline {
		return ErrLate
	}
	return err
}

// breakOff gives up a burst that may have slipped. The next one is timed afresh.
func (u *unit) breakOff(at lte.Subframe, faults Faults) error {
	if faults.Late {
		u.radio.counters.Late++
		u.report("downlink samples were late: the host does not keep up")
	} else {
		u.radio.counters.Underflows++
		u.report("underflow: downlink samples did not reach the radio in time")
	}
	u.next = at + burstGap
	u.combiner.Reset()
	return u.endBurst()
}

func (u *unit) endBurst() error {
	if !u.inBurst {
		return nil
	}
	u.inBurst = false
	u.combiner.Reset()
	return u.Device.EndBurst()
}
