package tap

import (
	"context"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"testing"

	"ltebench/internal/sigmf"
	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

var format = sdr.Format{SampleRate: 1_920_000, Reference: -40}

func TestSpectrumLevels(t *testing.T) {
	samples := make([]complex64, 20*format.SubframeSamples())
	for n := range samples {
		samples[n] = complex64(cmplx.Rect(0.1, -2*math.Pi*300e3*float64(n)/float64(format.SampleRate)))
	}
	dsp.NewNoise(1).Add(samples, 128e-6)
	analyser, err := NewAnalyser(format)
	if err != nil {
		t.Fatal(err)
	}
	levels := analyser.AppendSpectrum(nil, samples)
	// The tone has -60 dBm, of which a Hann window leaves two thirds in its bin. The noise has -100 dBm in each of 128.
	if peak := slices.Index(levels, slices.Max(levels)); peak != 64-20 || math.Abs(float64(levels[peak])+61.76) > 0.1 || math.Abs(float64(levels[100])+100) > 0.7 {
		t.Errorf("%g dBm in bin %d, and noise of %g", levels[peak], peak, levels[100])
	}
}

// A burst as short as a sounding signal must win wherever it lies.
func TestPeaksSeeEverySymbolOfAWideCarrier(t *testing.T) {
	const length, symbol = 30720, 2048
	quiet := make([]complex64, length)
	dsp.NewNoise(1).Add(quiet, 1)
	for start := 0; start+symbol <= length; start += 448 {
		var p Peaks
		burst := make([]complex64, length)
		dsp.NewNoise(2).Add(burst, 1)
		dsp.NewNoise(3).Add(burst[start:][:symbol], 2)
		for _, samples := range [][]complex64{quiet, burst, quiet} {
			p.offer(3350, samples)
		}
		if !slices.Equal(p.Take(nil)[0].Samples, burst) {
			t.Errorf("a burst from sample %d is missed", start)
		}
	}
}

// counting is a radio whose samples are the number of their subframe. It loses subframe 97.
type counting struct {
	sdr.Radio
	now, due lte.Subframe
	samples  []complex64
	sent     complex64
}

func (c *counting) Receive(context.Context) (lte.Subframe, error) {
	if c.now++; c.now == 97 {
		c.now++
		return c.now, &sdr.Glitch{Reason: "overflow"}
	}
	return c.now, nil
}

func (c *counting) Uplink(lte.EARFCN) []complex64 {
	c.Render(0, c.now, c.samples)
	return c.samples
}

func (c *counting) Transmit(at lte.Subframe, src sdr.Source) error {
	// Every other subframe is put off, as the simulated radio does.
	if c.due = at; at%2 == 0 {
		c.due--
	}
	src.Render(3350, c.due, c.samples)
	c.sent = c.samples[0]
	return nil
}

func (*counting) Render(_ lte.EARFCN, at lte.Subframe, dst []complex64) {
	for i := range dst {
		dst[i] = complex(float32(at), 0)
	}
}

func TestHistoryKeepsTheTimeBeforeTheFreeze(t *testing.T) {
	air := &counting{samples: make([]complex64, format.SubframeSamples())}
	r := &Radio{Radio: air, History: NewHistory(format, []lte.EARFCN{3350}, 5), Peaks: &Peaks{}}
	step := func() {
		now, _ := r.Receive(t.Context())
		r.Uplink(3350)
		if err := r.Transmit(now+sdr.Lead, air); err != nil || now != 98 && real(air.sent) != float32(air.due) {
			t.Fatalf("at %v the radio sent %v: %v", now, air.sent, err)
		}
	}
	if n := testing.AllocsPerRun(50, step); n != 0 {
		t.Errorf("%g allocations a subframe", n)
	}
	for r.Now() < 200 {
		if step(); r.Now() == 100 {
			r.History.Freeze()
		}
	}
	if h := r.Health(); h != (Health{1, 1, "overflow"}) {
		t.Errorf("health: %+v", h)
	}
	if peaks := r.Peaks.Take(nil); len(peaks) != 1 || peaks[0].Samples[0] != 200 {
		t.Errorf("%d peaks, or not the strongest", len(peaks))
	}
	dir := t.TempDir()
	names, err := r.History.Save(dir, "iq", "test")
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][]complex64{{96, 97, 98, 99, 100}, {96, 0, 98, 99, 100}} {
		recording, err := sigmf.Open(filepath.Join(dir, names[i]))
		if err != nil {
			t.Fatal(err)
		}
		var got []complex64
		for n, _ := recording.Read(air.samples); n > 0; n, _ = recording.Read(air.samples) {
			got = append(got, air.samples[n-1])
		}
		if err := recording.Close(); err != nil || !slices.Equal(got, want) || *recording.Captures[0].GlobalIndex != 96*1920 {
			t.Errorf("%s holds %v, want %v: %v", names[i], got, want, err)
		}
	}
}
