package frontend

import (
	"fmt"
	"math"
	"slices"

	"ltebench/internal/mixer"
	"ltebench/lte"
)

// unit is a device at work.
type unit struct {
	Unit
	radio       *Radio
	info        Info
	shape       mixer.Shape
	occupiedKHz int
	// gainDB is the transmit gain to ask for, and digitalGain makes up for what was set.
	gainDB, digitalGain float64
	placement
	// origin is the counter at the start of subframe 0, if there is one yet.
	origin   int64
	anchored bool
	receiver
	transmitter
}

func newUnit(r *Radio, c Unit) (*unit, error) {
	u := &unit{Unit: c, radio: r, info: c.Device.Info(), occupiedKHz: occupiedKHz(r.cfg.PRB)}
	rate := r.cfg.SampleRate
	if rate <= 1000*u.occupiedKHz || rate%mixer.BaseRate != 0 || u.info.SampleRate < rate || u.info.SampleRate%rate != 0 {
		return nil, fmt.Errorf("%s at %d samples a second cannot carry %d PRB at %d", u.info.Name, u.info.SampleRate, r.cfg.PRB, rate)
	}
	u.shape = mixer.Shape{CarrierRate: rate, Factor: u.info.SampleRate / rate, OccupiedHz: 1000 * float64(u.occupiedKHz)}
	u.buffer = make([]complex64, u.subframe())
	var err error
	u.gainDB, err = c.TransmitGain(r.cfg.Reference)
	return u, err
}

// subframe is the length of one in the device's samples.
func (u *unit) subframe() int64 { return int64(u.info.SampleRate / 1000) }

func (u *unit) start(of lte.Subframe) int64 { return u.origin + int64(of)*u.subframe() }

// report notes a fault that the radio gets over.
func (u *unit) report(fault string) {
	if u.radio.fault == "" {
		u.radio.fault = u.info.Name + ": " + fault
	}
}

// place tunes the device to its share of a plan. One with no share is left as it is, and sends nothing.
func (u *unit) place(p placement) error {
	if u.info.RealTime || len(p.carriers) == 0 {
		if err := u.endBurst(); err != nil {
			return err
		}
	}
	var offsets []int
	for _, c := range p.carriers {
		offsets = append(offsets, c.downlinkKHz-p.centreKHz)
	}
	if moved := !slices.Equal(p.carriers, u.carriers); !u.anchored || moved && len(p.carriers) > 0 {
		// An idle device still keeps time, and any frequency will do for that.
		transmitHz, receiveHz := (u.info.MinHz+u.info.MaxHz)/2, (u.info.MinHz+u.info.MaxHz)/2
		if len(p.carriers) > 0 {
			transmitHz, receiveHz = 1000*float64(p.centreKHz), 1000*float64(p.centreKHz-p.carriers[0].duplexKHz())
		}
		gain, err := u.Tune(transmitHz, receiveHz, u.gainDB)
		if err != nil {
			return err
		}
		u.digitalGain = math.Pow(10, (u.idealGain(u.radio.cfg.Reference)-gain)/20)
	}
	u.placement = p
	u.combiner, u.splitter = mixer.NewCombiner(u.shape, offsets, u.digitalGain), mixer.NewSplitter(u.shape, offsets)
	return nil
}

// settling is the number of subframes allowed for samples and reports from before a restart to drain.
const settling = 20

func (u *unit) anchor(first lte.Subframe) error {
	if u.anchored && !u.info.RealTime {
		return nil
	}
	now, err := u.Device.Now()
	u.clock.set(now)
	if u.info.RealTime {
		now += settling * u.subframe()
	}
	u.origin, u.anchored, u.draining = now-int64(first)*u.subframe(), true, true
	return err
}
