package uplink

import (
	"fmt"
	"slices"
	"testing"

	"ltebench/phy"
	"ltebench/phy/fec"
)

// benchmark times the kernels that $LTEBENCH_SIMD chooses.
func benchmark(b *testing.B, name string, step func(b *testing.B)) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			step(b)
		}
	})
}

// BenchmarkPUSCHDecode goes from the grid to a checked block, at MCS 20 and 20 dB.
func BenchmarkPUSCHDecode(b *testing.B) {
	l := newLink(b, 100, 1, testConfig())
	m, index := phy.UplinkMCS(20, false)
	sent := l.pusch(0, 100, m, index)
	for _, c := range []struct {
		name     string
		offsetHz float64
	}{{"PRB=100", 0}, {"offset=800Hz/PRB=100", 800}} {
		clear(l.air)
		l.sendPUSCH(0, sent, path{1, 16, c.offsetHz})
		l.addNoise(20)
		g, sf := l.grid(), phy.UplinkSubframe{PUSCH: []phy.PUSCH{blank(sent)}}
		benchmark(b, c.name, func(b *testing.B) {
			if l.rx.Decode(g, &sf); !arrived(sf.PUSCH[0], sent) {
				b.Fatal("the block was lost")
			}
		})
	}
}

// BenchmarkPUSCHWorstCase has the largest block of 16QAM where it needs the most iterations, and
// where it is lost. It reports the share of the blocks that pass.
func BenchmarkPUSCHWorstCase(b *testing.B) {
	l := newLink(b, 100, 1, testConfig())
	m, index := phy.UplinkMCS(24, false)
	sent := l.pusch(0, 100, m, index)
	for _, snr := range []float64{30, 15, 14.8, 14.7, 14.6, 5} {
		var grids [16]*phy.Grid
		for i := range grids {
			clear(l.air)
			l.sendPUSCH(0, sent, path{1, 16, 0})
			l.addNoise(snr)
			grids[i] = &phy.Grid{PRB: 100, RE: slices.Clone(l.grid().RE)}
		}
		sf := phy.UplinkSubframe{PUSCH: []phy.PUSCH{blank(sent)}}
		sf.PUSCH[0].Soft = new(fec.SoftBuffer)
		b.Run(fmt.Sprintf("SNR=%gdB", snr), func(b *testing.B) {
			passed := 0
			for i := 0; b.Loop(); i++ {
				sf.PUSCH[0].Soft.Reset()
				if l.rx.Decode(grids[i%len(grids)], &sf); arrived(sf.PUSCH[0], sent) {
					passed++
				}
			}
			b.ReportMetric(float64(passed)/float64(b.N), "passed")
		})
	}
}

func BenchmarkPUSCHEncode(b *testing.B) {
	l := newLink(b, 100, 1, testConfig())
	m, index := phy.UplinkMCS(20, false)
	sent, g := l.pusch(0, 100, m, index), phy.NewGrid(100)
	benchmark(b, "PRB=100", func(b *testing.B) {
		if err := l.tx.PUSCH(g, 0, &sent, 1); err != nil {
			b.Fatal(err)
		}
	})
}

// BenchmarkPRACHDetect searches the five roots of zeroCorrelationZoneConfig 9.
func BenchmarkPRACHDetect(b *testing.B) {
	for _, prb := range []int{25, 100} {
		l := newLink(b, prb, 1, testConfig())
		l.addPRACHNoise(10)
		sf := phy.UplinkSubframe{PRACH: true}
		for want, name := range []string{"noise", "preamble"} {
			benchmark(b, fmt.Sprintf("PRB=%d/%s", prb, name), func(b *testing.B) {
				if l.rx.DetectPRACH(l.air, &sf); len(sf.Preambles) != want {
					b.Fatalf("got %+v", sf.Preambles)
				}
			})
			l.sendPRACH(40)
		}
	}
}

func BenchmarkPUCCHDecode(b *testing.B) {
	l := busyLink(b)
	l.addNoise(10)
	sf := phy.UplinkSubframe{PUCCH: []phy.PUCCH{l.pucch(phy.PUCCH1a, 5, 0)}}
	sent := sf.PUCCH[0]
	for want, name := range []string{"noise", "format=1a"} {
		g := l.grid()
		benchmark(b, name, func(b *testing.B) {
			if l.rx.Decode(g, &sf); detections(&sf) != want {
				b.Fatalf("got %+v", sf.PUCCH)
			}
		})
		l.sendPUCCH(0, sent)
	}
}
