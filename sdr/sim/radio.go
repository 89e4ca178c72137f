package sim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

// MaxDelay is the longest one-way delay: what random access format 0 can span.
const MaxDelay = 50 * time.Microsecond

// reference keeps every level of interest well inside the range of float32.
const reference lte.DBm = -40

// Config describes the channel.
type Config struct {
	SampleRate int
	// The noise in 15 kHz that the device and the eNodeB receive, both referred to the device's antenna.
	DownlinkNoise, UplinkNoise lte.DBm
	// Delay is one way, and is rounded to whole samples.
	Delay time.Duration
	// FrequencyOffset is how far the device's oscillator is above the carrier, in Hz.
	FrequencyOffset float64
	// Fading applies to each carrier and direction on its own, with a highest Doppler frequency in Hz.
	Fading  DelayProfile
	Doppler float64
	// Loss, from 0 to 1, is the share of the subframes in each direction of which only
	// noise arrives, and so the share of the transport blocks that is destroyed.
	Loss float64
	Seed uint64
}

// Radio is the eNodeB's end of the simulated air.
type Radio struct {
	config  Config
	format  sdr.Format
	length  int64 // samples in a subframe
	delay   int64
	turn    float64 // the frequency offset in radians per sample
	origin  int64   // the device's sample count at the eNodeB's sample 0
	device  func()
	now     lte.Subframe // the last subframe received
	sources [sourceRing]transmission

	downlinkNoise, uplinkNoise noise
	tuned                      []lte.EARFCN
	carriers                   []*carrier
}

// transmission is a subframe that has been sent but perhaps not rendered.
type transmission struct {
	at  lte.Subframe
	src sdr.Source
}

const sourceRing = 16

type noise struct {
	source     *dsp.Noise
	meanSquare float32
}

func (n noise) add(samples []complex64) { n.source.Add(samples, n.meanSquare) }

// New returns a radio with no device near it.
func New(cfg Config) (*Radio, error) {
	if cfg.SampleRate <= 0 || cfg.SampleRate%1_920_000 != 0 {
		return nil, fmt.Errorf("sample rate %d is not a multiple of 1.92 million", cfg.SampleRate)
	}
	if cfg.Delay < 0 || cfg.Delay > MaxDelay {
		return nil, fmt.Errorf("delay %v is outside 0 to %v", cfg.Delay, MaxDelay)
	}
	if err := cfg.checkImpairment(); err != nil {
		return nil, err
	}
	format := sdr.Format{SampleRate: cfg.SampleRate, Reference: reference}
	random := rand.New(rand.NewPCG(cfg.Seed, 0x73696d))
	newNoise := func(per15kHz lte.DBm) noise {
		a := per15kHz.Amplitude(reference)
		return noise{dsp.NewNoise(random.Uint64()), a * a * float32(format.FFTSize())}
	}
	return &Radio{
		config:        cfg,
		format:        format,
		length:        int64(format.SubframeSamples()),
		delay:         int64(math.Round(cfg.Delay.Seconds() * float64(cfg.SampleRate))),
		turn:          2 * math.Pi * cfg.FrequencyOffset / float64(cfg.SampleRate),
		origin:        int64(cfg.SampleRate) + random.Int64N(int64(cfg.SampleRate)),
		now:           -1,
		downlinkNoise: newNoise(cfg.DownlinkNoise),
		uplinkNoise:   newNoise(cfg.UplinkNoise),
	}, nil
}

// Terminal returns the device's end of the air.
func (r *Radio) Terminal() sdr.Terminal { return terminal{r} }

// Drive has step called once a subframe, after its samples have reached the Terminal.
func (r *Radio) Drive(step func()) { r.device = step }

// Format implements sdr.Radio.
func (r *Radio) Format() sdr.Format { return r.format }

// RealTime implements sdr.Radio: the simulated air waits.
func (r *Radio) RealTime() bool { return false }

// Tune implements sdr.Radio. Any set of carriers will do.
func (r *Radio) Tune(carriers []lte.EARFCN) error {
	r.tuned = slices.Clone(carriers)
	return nil
}

// Receive implements sdr.Radio.
func (r *Radio) Receive(ctx context.Context) (lte.Subframe, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	r.now++
	if r.device != nil {
		r.device()
	}
	return r.now, nil
}

// Uplink implements sdr.Radio.
func (r *Radio) Uplink(earfcn lte.EARFCN) []complex64 {
	c := r.carrier(earfcn)
	b := c.uplinkBlock(r.now)
	if !b.complete {
		b.complete = true
		b.fill(len(b.samples))
		c.up.apply(r.now, b.samples)
		r.uplinkNoise.add(b.samples)
	}
	return b.samples
}

// Transmit implements sdr.Radio. Rendering waits until the device listens.
func (r *Radio) Transmit(at lte.Subframe, src sdr.Source) error {
	r.sources[at%sourceRing] = transmission{at, src}
	return nil
}

// Close implements sdr.Radio.
func (r *Radio) Close() error {
	r.sources = [sourceRing]transmission{}
	return nil
}

// downlink returns one subframe as the device receives it, before the delay.
func (r *Radio) downlink(earfcn lte.EARFCN, at lte.Subframe) []complex64 {
	c := r.carrier(earfcn)
	b := c.downlinkBlock(at)
	if b.complete {
		return b.samples
	}
	b.complete = true
	if sent := r.sources[at%sourceRing]; sent.src != nil && sent.at == at && slices.Contains(r.tuned, earfcn) {
		sent.src.Render(earfcn, at, b.samples)
		if r.turn != 0 {
			dsp.Rotate(b.samples, b.samples, -r.phase(int64(at)*r.length), -r.turn)
		}
	} else {
		b.fill(len(b.samples))
	}
	c.down.apply(at, b.samples)
	r.downlinkNoise.add(b.samples)
	return b.samples
}

// phase is how far the device's oscillator has run ahead by a sample.
func (r *Radio) phase(sample int64) float64 { return math.Mod(r.turn*float64(sample), 2*math.Pi) }

func (r *Radio) carrier(earfcn lte.EARFCN) *carrier {
	for _, c := range r.carriers {
		if c.earfcn == earfcn {
			return c
		}
	}
	c := newCarrier(earfcn, int(r.length))
	c.down, c.up = newImpairment(r.config, earfcn, lte.Downlink), newImpairment(r.config, earfcn, lte.Uplink)
	r.carriers = append(r.carriers, c)
	return c
}
