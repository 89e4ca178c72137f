package uplink

import (
	"fmt"
	"math"
	"testing"

	"ltebench/lte"
	"ltebench/phy"
)

var formatNames = [...]string{"1", "1a", "2", "2a"}

func understood(got, sent phy.PUCCH) bool { return got.Detected && got.UCI == sent.UCI }

func TestPUCCHMeasures(t *testing.T) {
	for _, prb := range []int{6, 15, 25, 50, 75, 100} {
		l := newLink(t, prb, 5*prb, testConfig())
		for i := range 24 {
			sent := l.pucch(phy.PUCCHFormat(i%4), l.rand.IntN(12), 4)
			p := path{dB(l.between(-120, 80)), l.between(-40, 90), l.between(-800, 800)}
			power := norm(complex128(p.gain))
			l.sendPUCCH(lte.Subframe(i), sent, p)
			l.addNoise(12 - 10*math.Log10(power))
			got := l.receivePUCCH(lte.Subframe(i), sent)[0]
			if !understood(got, sent) || !near(got.SNR, 12, 1.5) ||
				!near(got.Delay, p.delayTs, 5) || !near(got.FrequencyOffset, p.offsetHz, 60) || !near(got.Power, power, power/8) {
				t.Errorf("%d PRB, %+v: sent %+v, got %+v", prb, p, sent, got)
			}
		}
	}
}

func TestPUCCHInNoise(t *testing.T) {
	l := newLink(t, 6, 1, testConfig())
	for format, snr := range []float64{-7, -7, -6, -6} {
		const trials = 1000
		missed, wrong := 0, 0
		for i := range trials {
			sent := l.pucch(phy.PUCCHFormat(format), i%12, 4)
			l.sendPUCCH(lte.Subframe(i), sent, path{1, l.between(-30, 60), l.between(-300, 300)})
			l.addNoise(snr)
			got := l.receivePUCCH(lte.Subframe(i), sent)[0]
			missed += count(!understood(got, sent))
			wrong += count(got.ACK == phy.ACK && sent.ACK != phy.ACK || got.CQIValid && got.CQI != sent.CQI)
		}
		rate(t, fmt.Sprintf("format %s at %g dB: missed", formatNames[format], snr), missed, trials, 0.01)
		rate(t, "a false ACK or a wrong report", wrong, trials, 0.001)
	}
}

// TS 36.104 allows 1% of false ACKs (8.3.1) and 10% of false reports (8.3.8).
func TestPUCCHFalseAlarms(t *testing.T) {
	l := newLink(t, 6, 1, testConfig())
	for _, c := range []struct {
		format             phy.PUCCHFormat
		reportBits, trials int
		limit              float64
	}{
		{phy.PUCCH1, 0, 50000, 1e-4}, {phy.PUCCH1a, 0, 100000, 2e-4},
		{phy.PUCCH2, 4, 20000, 1e-3}, {phy.PUCCH2a, 4, 40000, 3e-4}, {phy.PUCCH2, 11, 1000, 1e-3},
	} {
		g, sf := phy.NewGrid(6), phy.UplinkSubframe{PUCCH: []phy.PUCCH{l.pucch(c.format, 0, c.reportBits)}}
		alarms, acks, trials := 0, 0, c.trials**scale
		for range trials {
			clear(g.RE)
			l.noise.Add(g.RE, 1)
			sf.At++
			l.rx.Decode(g, &sf)
			alarms += count(sf.PUCCH[0].Detected)
			acks += count(sf.PUCCH[0].ACK == phy.ACK)
		}
		rate(t, fmt.Sprintf("noise taken for format %s", formatNames[c.format]), alarms, trials, c.limit)
		rate(t, "for an ACK", acks, trials, 1e-4)
	}
}

// The receiver favours a device that is on time and on frequency, but must not lose one that is neither.
func TestPUCCHFarOffInNoise(t *testing.T) {
	l := newLink(t, 6, 1, testConfig())
	for _, p := range []path{{1, 100, 800}, {1, -45, -800}} {
		for format, snr := range []float64{-5, -5, -4, -4} {
			const trials = 300
			missed := 0
			for i := range trials {
				sent := l.pucch(phy.PUCCHFormat(format), i%12, 4)
				l.sendPUCCH(lte.Subframe(i), sent, p)
				l.addNoise(snr)
				missed += count(!understood(l.receivePUCCH(lte.Subframe(i), sent)[0], sent))
			}
			rate(t, fmt.Sprintf("format %s at %g dB, %+v: missed", formatNames[format], snr, p), missed, trials, 0.01)
		}
	}
}

// blockResources lists all that block m can hold, in random order.
func (l *link) blockResources(m int) (all []phy.PUCCH) {
	for n := range 100 {
		for _, format := range []phy.PUCCHFormat{phy.PUCCH1, phy.PUCCH2} {
			if l.cfg.PUCCHBlock(l.cell.PRB, format, n) == m {
				all = append(all, l.pucch(format+phy.PUCCHFormat(l.rand.IntN(2)), n, 4))
			}
		}
	}
	l.rand.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

// With no noise to hide it, whatever one device leaks is the only thing on the other resources.
func TestPUCCHLeakage(t *testing.T) {
	for _, c := range []struct{ delta, mixed, block int }{{1, 0, 1}, {2, 0, 1}, {1, 0, 0}, {1, 6, 1}, {3, 3, 1}} {
		cfg := testConfig()
		cfg.DeltaShift, cfg.NCSAN = c.delta, c.mixed
		l := newLink(t, 6, 301, cfg)
		missed, alarms, idle := 0, 0, 0
		trials := 200 * *scale
		for i := range trials {
			all, at := l.blockResources(c.block), lte.Subframe(i)
			paths := []path{{1, l.between(-60, 110), l.between(-800, 800)}}
			if i%3 == 0 {
				paths = append(paths, path{dB(-6), paths[0].delayTs + l.between(0, 30), paths[0].offsetHz})
			}
			l.sendPUCCH(at, all[0], paths...)
			// Every other time, nobody expects the device.
			list := all[i%2:]
			if i%4 < 2 {
				list = list[:4]
			}
			for k, got := range l.receivePUCCH(at, list...) {
				if k == 0 && i%2 == 0 {
					missed += count(!understood(got, all[0]))
				} else {
					alarms += count(got.Detected)
					idle++
				}
			}
		}
		rate(t, fmt.Sprintf("%+v: missed", c), missed, trials/2, 1e-3)
		rate(t, "idle resources taken for used", alarms, idle, 1e-4)
	}
}

func TestPUCCHSeveralDevices(t *testing.T) {
	for _, c := range []struct {
		delta, mixed, block, devices int
		spreadDB                     float64
	}{{1, 0, 1, 2, 16}, {1, 0, 1, 6, 12}, {2, 0, 1, 12, 10}, {1, 0, 0, 4, 10}, {2, 4, 1, 5, 12}} {
		cfg := testConfig()
		cfg.DeltaShift, cfg.NCSAN = c.delta, c.mixed
		l := newLink(t, 6, 17, cfg)
		trials := 200 * *scale
		missed, alarms := 0, 0
		for i := range trials {
			list, at := l.blockResources(c.block)[:c.devices+3], lte.Subframe(i)
			for k, p := range list[:c.devices] {
				level := -c.spreadDB * float64(k) / float64(c.devices-1)
				l.sendPUCCH(at, p, path{dB(level), l.between(-20, 40), l.between(-300, 300)})
			}
			if i%2 == 0 {
				l.addNoise(c.spreadDB + 3)
			}
			for k, got := range l.receivePUCCH(at, list...) {
				missed += count(k < c.devices && !understood(got, list[k]))
				alarms += count(k >= c.devices && got.Detected)
			}
		}
		rate(t, fmt.Sprintf("%+v: missed", c), missed, trials*c.devices, 0.01)
		rate(t, "idle resources taken for used", alarms, 3*trials, 0.001)
	}
}

// A device with both to send puts its acknowledgement on the scheduling request's resource (TS 36.213 7.3).
func TestACKOnSchedulingRequest(t *testing.T) {
	l := newLink(t, 6, 1, testConfig())
	sent := phy.PUCCH{Format: phy.PUCCH1a, Resource: 3, UCI: phy.UCI{HasACK: true, ACK: phy.ACK}}
	dynamic := sent
	dynamic.Resource = 14
	l.sendPUCCH(5, sent)
	got := l.receivePUCCH(5, phy.PUCCH{Resource: 3}, sent, dynamic)
	if !got[0].Detected || !understood(got[1], sent) || got[2].Detected || got[2].ACK != phy.DTX {
		t.Errorf("got %+v", got)
	}
}

// Cells whose PCIs are equal modulo 30 share their sequences, and cannot be told apart this well.
func TestOtherCellsAreNotOurs(t *testing.T) {
	l := newLink(t, 6, 1, testConfig())
	for _, pci := range []int{2, 4, 11, 30} {
		other := newLink(t, 6, pci, testConfig())
		trials := 500 * *scale
		var alarms [3]int
		for i := range trials {
			at := lte.Subframe(i)
			sf := phy.UplinkSubframe{
				At:    at,
				PUCCH: []phy.PUCCH{l.pucch(phy.PUCCH1, l.rand.IntN(36), 0), l.pucch(phy.PUCCH2, l.rand.IntN(12), 4)},
				PUSCH: []phy.PUSCH{l.pusch(1, 3, 2, 0)},
			}
			p := path{1, l.between(-20, 40), l.between(-300, 300)}
			other.sendPUCCH(at, l.pucch(phy.PUCCH1a, l.rand.IntN(36), 0), p)
			other.sendPUCCH(at, l.pucch(phy.PUCCH2, l.rand.IntN(12), 4), p)
			other.sendPUSCH(at, sf.PUSCH[0], p)
			l.rx.Decode(other.grid(), &sf)
			clear(other.air)
			alarms[0] += count(sf.PUCCH[0].Detected)
			alarms[1] += count(sf.PUCCH[1].Detected)
			alarms[2] += count(sf.PUSCH[0].Detected)
		}
		rate(t, fmt.Sprintf("PCI %d taken for our format 1", pci), alarms[0], trials, 0.01)
		rate(t, "for our format 2", alarms[1], trials, 0.01)
		rate(t, "for our PUSCH", alarms[2], trials, 0.01)
	}
}
