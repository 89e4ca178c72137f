package tap

import (
	"slices"

	"ltebench/lte"
	"ltebench/phy/dsp"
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
