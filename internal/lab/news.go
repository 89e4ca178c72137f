package lab

import (
	"maps"

	"ltebench/internal/enb"
	"ltebench/internal/tap"
	"ltebench/lte"
	"ltebench/sdr"
)

// Levels is an entry of the level timeline. It holds until the next.
type Levels struct {
	Seconds float64 `json:"seconds"`
	// Levels has the cells that are on.
	Levels map[string]lte.DBm `json:"levels_dbm"`
	// Best is the cell that should win.
	Best string `json:"best"`
}

// Spectrum is the strongest uplink subframe of each carrier in the last 100 ms.
type Spectrum struct {
	Seconds  float64           `json:"seconds"`
	Carriers []CarrierSpectrum `json:"carriers"`
}

// CarrierSpectrum has the power in each 15 kHz, with the carrier at half the length.
type CarrierSpectrum struct {
	EARFCN   lte.EARFCN `json:"earfcn"`
	CentreHz float64    `json:"centre_hz"`
	Power    []lte.DBm  `json:"power_dbm"`
}

// Constellation is the equalised symbols of a PUSCH.
type Constellation struct {
	Seconds         float64      `json:"seconds"`
	Cell            string       `json:"cell"`
	Modulation      string       `json:"modulation"`
	PRBCount        int          `json:"prb_count"`
	Decoded         bool         `json:"decoded"`
	SNR             float64      `json:"snr_db"`
	FrequencyOffset float64      `json:"frequency_offset_hz"`
	Symbols         [][2]float64 `json:"symbols"`
}

// report turns the loop's news into events, until there is no more.
func (l *Lab) report() {
	var last Levels
	var p plotter
	for n := range l.news {
		switch {
		case n.sighting != nil:
			publish(&l.journal, "seen", *n.sighting)
		case n.measurement != nil:
			publish(&l.journal, "measurement", *n.measurement)
		default:
			state := l.state(n.sample)
			if now := n.sample.levels(state.Reselection.Best); last.Levels == nil || now.Best != last.Best || !maps.Equal(now.Levels, last.Levels) {
				last = now
				publish(&l.journal, "levels", now)
			}
			show(&l.journal, "state", state)
			show(&l.journal, "spectrum", p.spectrum(n, l.cfg.Radio.Format()))
			if len(n.burst.symbols) > 0 {
				show(&l.journal, "constellation", p.constellation(n.burst))
			}
			select {
			case l.view.spent <- n:
			default:
			}
		}
	}
}

func (s *sample) levels(best string) Levels {
	l := Levels{Seconds: s.at.Seconds(), Levels: map[string]lte.DBm{}, Best: best}
	for _, c := range s.cells {
		if c.Level > enb.Off {
			l.Levels[c.Name] = c.Level
		}
	}
	return l
}

// plotter uses its memory again: a plot is valid until the next.
type plotter struct {
	analyser *tap.Analyser
	power    []lte.DBm
	symbols  [][2]float64
}

func (p *plotter) spectrum(n news, format sdr.Format) Spectrum {
	if p.analyser == nil {
		p.analyser, _ = tap.NewAnalyser(format) // it fails only at a sample rate that no cell can use
	}
	s := Spectrum{Seconds: n.sample.at.Seconds(), Carriers: []CarrierSpectrum{}}
	p.power = p.power[:0]
	for _, peak := range n.peaks {
		band, err := peak.Carrier.Band()
		if err != nil || len(peak.Samples) == 0 || p.analyser == nil {
			continue
		}
		start := len(p.power)
		p.power = p.analyser.AppendSpectrum(p.power, peak.Samples)
		s.Carriers = append(s.Carriers, CarrierSpectrum{peak.Carrier, band.Hz(peak.Carrier, lte.Uplink), p.power[start:]})
	}
	return s
}

func (p *plotter) constellation(b burst) Constellation {
	p.symbols = p.symbols[:0]
	for _, x := range b.symbols {
		p.symbols = append(p.symbols, [2]float64{tidy(float64(real(x)), 1000), tidy(float64(imag(x)), 1000)})
	}
	return Constellation{
		Seconds: b.at.Seconds(), Cell: b.cell, Modulation: b.pusch.Modulation.String(), PRBCount: b.pusch.PRBCount, Decoded: b.pusch.Decoded,
		SNR: tidy(float64(b.pusch.SNR), 10), FrequencyOffset: tidy(float64(b.pusch.FrequencyOffset), 1), Symbols: p.symbols,
	}
}
