package tap

import (
	"math"
	"slices"

	"ltebench/lte"
	"ltebench/phy/dsp"
	"ltebench/sdr"
)

// Peaks keeps each carrier's strongest uplink subframe, among those that the eNodeB looked
// at. A device sends in few subframes, so a sample at a fixed rate would mostly show noise.
type Peaks struct{ carriers []Peak }

// Peak is one subframe of a carrier.
type Peak struct {
	Carrier lte.EARFCN
	Samples []complex64
	energy  float32
}

func (p *Peaks) offer(carrier lte.EARFCN, samples []complex64) {
	i := slices.IndexFunc(p.carriers, func(k Peak) bool { return k.Carrier == carrier })
	if i < 0 {
		i, p.carriers = len(p.carriers), append(p.carriers, Peak{Carrier: carrier})
	}
	if k, energy := &p.carriers[i], probe(samples); len(k.Samples) == 0 || energy > k.energy {
		k.Samples, k.energy = append(k.Samples[:0], samples...), energy
	}
}

// A subframe is judged by so many runs of samples: two or more in each symbol, and all of it up to 7.68 Msps.
const probeRuns, probeLength = 30, 256

// probe is the energy of those runs. Reading all of a wide carrier would cost as much as its transforms.
func probe(samples []complex64) (energy float32) {
	if len(samples) <= probeRuns*probeLength {
		return dsp.Energy(samples)
	}
	for run := range probeRuns {
		energy += dsp.Energy(samples[run*(len(samples)/probeRuns):][:probeLength])
	}
	return energy
}

// Take returns the peaks since the last call, in the memory of spent, which an earlier call returned.
func (p *Peaks) Take(spent []Peak) []Peak {
	taken := p.carriers
	for i := range spent {
		spent[i].Samples = spent[i].Samples[:0]
	}
	p.carriers = spent
	return taken
}

// floor stands for no power at all, which has no level.
const floor lte.DBm = -200

// Spectrum returns the power in each 15 kHz of a subframe, from the lowest frequency up, so
// that the carrier is at half the length. It averages half-overlapping Hann windows.
func Spectrum(samples []complex64, format sdr.Format) ([]lte.DBm, error) {
	n := format.FFTSize()
	fft, err := dsp.NewFFT(n)
	if err != nil {
		return nil, err
	}
	window := make([]float32, n)
	var gain float64
	for i := range window {
		w := math.Pow(math.Sin(math.Pi*float64(i)/float64(n)), 2)
		window[i], gain = float32(w), gain+w*w
	}
	segment, bins, power := make([]complex64, n), make([]complex64, n), make([]float64, n)
	segments := 0
	for ; len(samples) >= n; samples = samples[n/2:] {
		dsp.ScaleEach(segment, samples, window)
		fft.Forward(bins, segment)
		for k, x := range bins {
			power[(k+n/2)%n] += float64(real(x))*float64(real(x)) + float64(imag(x))*float64(imag(x))
		}
		segments++
	}
	levels := make([]lte.DBm, n)
	for k, p := range power {
		levels[k] = floor
		if level := lte.PowerOf(p/(gain*float64(n*segments)), format.Reference); level > floor && level < -floor {
			levels[k] = lte.DBm(math.Round(10*float64(level)) / 10)
		}
	}
	return levels, nil
}
