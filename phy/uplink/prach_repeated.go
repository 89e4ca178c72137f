package uplink

import (
	"slices"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

// prachRepeats sums, over the occasions of an attempt, the correlation with each root
// in units of the noise. Occasions lie too far apart to add their phases.
type prachRepeats struct {
	occasions int
	profiles  []float32
}

// gatherRepeated follows detect, which has found and subtracted the preambles that are
// strong enough for one occasion. After the last occasion it appends the others.
func (d *prachDetector) gatherRepeated(found []phy.Preamble, at lte.Subframe, r phy.RepeatedPreambles) []phy.Preamble {
	if r.First < 0 || r.Last < r.First || r.Last >= preambles {
		return found
	}
	firstRoot, roots := r.First/d.perRoot, r.Last/d.perRoot-r.First/d.perRoot+1
	points := d.finePoints()
	s, fresh := gather(&d.pending, at, r.First*preambles+r.Last, r.Bundle)
	if fresh {
		s.occasions, s.profiles = 0, slices.Grow(s.profiles[:0], roots*points)[:roots*points]
		clear(s.profiles)
	}
	if d.level > 0 {
		// What the subtraction of a strong path leaves must not pass for a weak one.
		unit := float64(dsp.Energy(occupied(d.bins)))
		if len(d.paths) > 0 {
			unit = max(unit, prachRange*prachLength*prachLength*norm(d.paths[0].gain))
		}
		s.occasions++
		for i := range roots {
			for half := range 2 {
				d.correlate(firstRoot+i, half)
				for j, v := range d.band.work {
					s.profiles[i*points+2*j+half] += float32(norm(complex128(v)) / unit)
				}
			}
		}
	}
	if at != r.Bundle.Last || s.occasions == 0 {
		return found
	}
	limit := float32(energyLimit(s.occasions, d.threshold))
	for i := range roots {
		profile := s.profiles[i*points:][:points]
		for j, sum := range profile {
			if sum <= limit || sum < profile[(j+1)%points] || sum < profile[(j+points-1)%points] {
				continue
			}
			index, delay := d.preamble(prachPath{root: firstRoot + i, lag: d.lagAt(j)})
			if index < r.First || index > r.Last || slices.ContainsFunc(found, func(p phy.Preamble) bool { return p.Index == index }) {
				continue
			}
			snr := (float64(sum)/float64(s.occasions) - 1) / prachLength
			found = append(found, phy.Preamble{
				Index: index, Delay: float32(delay * lagTs), SNR: decibels(snr, 1),
				Power: float32(snr * d.level * prachLength / float64(d.sequence*d.sequence)),
			})
		}
	}
	return found
}
