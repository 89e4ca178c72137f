package uplink

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

func prachLink(t *testing.T, root, zone int) *link {
	cfg := testConfig()
	cfg.PRACH.RootSequenceIndex, cfg.PRACH.ZeroCorrelationZone = root, zone
	return newLink(t, 6, 1, cfg)
}

// Each preamble must come out once, without its neighbours, however early, late or off in frequency.
func TestPRACHDelayAndOffset(t *testing.T) {
	for zone := range 16 {
		l := prachLink(t, zone*55, zone)
		lags := float64(zoneLengths[zone])
		early, late := min(lags/4*lagTs, prachLeadTs)-10, min(lags*0.7*lagTs, 2900)
		for preamble := range preambles {
			p := path{dB(l.between(-120, 80)), l.between(-early, late), l.between(-800, 800)}
			l.sendPRACH(preamble, p)
			power := norm(complex128(p.gain))
			if preamble%2 == 1 {
				l.addPRACHNoise(15 - 10*math.Log10(power))
			}
			// For a root that is a slow chirp, an offset looks much like a delay.
			tolerance, dBs := 1.0, 1.0
			if d := l.rx.prach.roots[preamble/l.rx.prach.perRoot].doppler; min(d, prachLength-d) < 3 {
				tolerance, dBs = 32, 3
			}
			got := l.receivePRACH()
			if len(got) != 1 || got[0].Index != preamble || !near(got[0].Delay, p.delayTs, tolerance) || !near(got[0].Power, power, power/20) ||
				preamble%2 == 1 && !near(got[0].SNR, 15, dBs) {
				t.Errorf("zone %d, preamble %d, %+v: got %+v", zone, preamble, p, got)
			}
		}
	}
}

func TestPRACHSeveralAtOnce(t *testing.T) {
	l := prachLink(t, 86, 9)
	const trials = 200
	missed, invented := 0, 0
	for range trials {
		sent := l.rand.Perm(preambles)[:4]
		for i, preamble := range sent {
			l.sendPRACH(preamble, path{dB(-6 * float64(i)), l.between(-60, 600), l.between(-300, 300)})
		}
		l.addPRACHNoise(15)
		missed += len(sent)
		for _, p := range l.receivePRACH() {
			missed -= count(slices.Contains(sent, p.Index))
			invented += count(!slices.Contains(sent, p.Index))
		}
	}
	rate(t, "missed among four preambles 6 dB apart", missed, 4*trials, 0.01)
	rate(t, "invented", invented, trials, 0)
}

func TestPRACHEchoesAndImage(t *testing.T) {
	l := prachLink(t, 150, 5)
	for i := range 256 {
		preamble, first, offset := i%preambles, l.between(-150, 100), l.between(-400, 400)
		l.sendPRACH(preamble, path{1, first, offset},
			path{dB(-4), first + l.between(1, 40), offset}, path{dB(-9), first + l.between(40, 150), offset})
		for k, v := range l.air {
			l.air[k] += dB(-25) * complex(real(v), -imag(v))
		}
		if got := l.receivePRACH(); len(got) != 1 || got[0].Index != preamble {
			t.Errorf("preamble %d: got %+v", preamble, got)
		}
	}
}

func TestPRACHIgnoresOtherRoots(t *testing.T) {
	l := prachLink(t, 22, 9)
	for root := 22 + len(l.rx.prach.roots); root < 22+logicalRoots; root += preambles {
		other := prachLink(t, root%logicalRoots, 0)
		for i := range min(preambles, 22+logicalRoots-root) {
			for _, p := range []path{{}, {1e3, l.between(-200, 2000), l.between(-800, 800)}} {
				other.sendPRACH(i, p)
				l.send(other.air)
				clear(other.air)
				if got := l.receivePRACH(); len(got) != 0 {
					t.Errorf("root %d, %+v: got %+v", (root+i)%logicalRoots, p, got)
				}
			}
		}
	}
}

// A neighbour does not keep its PUSCH off this cell's PRACH.
// On 20 PRB of PCI 0, its reference signal resembles root 87.
func TestPRACHUnderAnotherCellsPUSCH(t *testing.T) {
	cfg := testConfig()
	cfg.PRACH.RootSequenceIndex, cfg.PRACH.FrequencyOffset = 86, 2
	l, other := newLink(t, 25, 2, cfg), newLink(t, 25, 0, cfg)
	g, sf := phy.NewGrid(25), phy.UplinkSubframe{PRACH: true}
	trials := 5000 * *scale
	alarms, missed := 0, 0
	for i := range trials {
		p := other.pusch(2, 20, dsp.QPSK, 0)
		clear(g.RE)
		l.must(other.tx.PUSCH(g, lte.Subframe(i), &p, 1))
		l.mod.Modulate(l.air, g)
		l.addNoise(20)
		l.rx.DetectPRACH(l.air, &sf)
		alarms += len(sf.Preambles)
		if i%10 == 0 {
			// The PUSCH is 12 dB stronger in the band.
			l.sendPRACH(i%preambles, path{dB(10*math.Log10(prachLength/12.0) - 12), l.between(0, 200), l.between(-270, 270)})
			missed += count(!slices.ContainsFunc(l.receivePRACH(), func(p phy.Preamble) bool { return p.Index == i%preambles }))
		}
	}
	rate(t, "taken for a preamble", alarms, trials, 4e-4)
	rate(t, "preambles missed under it", missed, trials/10, 0.01)
}

func TestPRACHInNoise(t *testing.T) {
	l := prachLink(t, 22, 9)
	for _, c := range []struct{ snr, offsetHz, limit float64 }{{-13, 0, 0.01}, {-12, 270, 0.01}, {0, 500, 0.02}, {10, 800, 0.01}} {
		const trials = 500
		missed := 0
		for i := range trials {
			p := path{1, l.between(0, 200), c.offsetHz}
			l.sendPRACH(i%preambles, p)
			l.addPRACHNoise(c.snr)
			got := l.receivePRACH()
			// TS 36.104 8.4.2 allows a timing error of 1.04 µs.
			missed += count(len(got) != 1 || got[0].Index != i%preambles || !near(got[0].Delay, p.delayTs, 32))
		}
		rate(t, fmt.Sprintf("missed at %g dB and %g Hz", c.snr, c.offsetHz), missed, trials, c.limit)
	}
	alarms, trials := 0, 30000**scale
	noise, sf := dsp.NewNoise(7), phy.UplinkSubframe{PRACH: true}
	for range trials {
		clear(l.air)
		noise.Add(l.air, 1)
		l.rx.DetectPRACH(l.air, &sf)
		alarms += len(sf.Preambles)
	}
	rate(t, "false alarms", alarms, trials, 1e-4)
}
