package mixer

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"ltebench/phy/dsp"
)

var shapes = []struct {
	Shape
	offsetsKHz []int
}{
	{Shape{1_920_000, 1, 1095e3}, []int{0}},
	{Shape{30_720_000, 1, 18015e3}, []int{-3010}},
	{Shape{15_360_000, 1, 4515e3}, []int{0, 2990}},
	{Shape{23_040_000, 2, 18015e3}, []int{-10000, 9900}},
	{Shape{1_920_000, 4, 1095e3}, []int{-2100, 700}},
	{Shape{3_840_000, 5, 2715e3}, []int{-3000, 0, 6010}},
	{Shape{1_920_000, 13, 1095e3}, []int{-9990, 1920}},
	{Shape{1_920_000, 32, 1095e3}, []int{-25000, 20010}},
	{Shape{5_760_000, 4, 4515e3}, []int{-7500, 2500}},
	{Shape{7_680_000, 3, 4515e3}, []int{-7500, 7500}},
	{Shape{15_360_000, 3, 9015e3}, []int{-15000, 4990}},
}

// tone is a unit oscillation at sample n.
func tone(hz float64, n, rate int) complex128 {
	return cmplx.Rect(1, 2*math.Pi*hz*float64(n)/float64(rate))
}

// The expected samples are the exact tones, so the error takes in gain, delay, images and joins between subframes.
const tolerance = 1e-3

func TestCombinerPutsTonesInPlace(t *testing.T) {
	for _, s := range shapes {
		for _, hz := range []float64{-s.OccupiedHz / 2, 12345, s.OccupiedHz / 2} {
			c, length := NewCombiner(s.Shape, s.offsetsKHz, 0.5), s.subframe()
			got := make([]complex64, length*s.Factor)
			for subframe := range 2 {
				for carrier := range s.offsetsKHz {
					for i := range length {
						c.Input(carrier)[i] = complex64(tone(hz, subframe*length+i, s.CarrierRate))
					}
				}
				c.Combine(got)
			}
			for i, v := range got {
				var want complex128
				for _, offset := range s.offsetsKHz {
					want += 0.5 * tone(hz+1000*float64(offset), len(got)+i-s.Delay(), s.CarrierRate*s.Factor)
				}
				if cmplx.Abs(complex128(v)-want) > tolerance {
					t.Fatalf("%v, %g Hz: sample %d is %v, want %v", s, hz, i, v, want)
				}
			}
		}
	}
}

func TestSplitterKeepsItsCarrierAndRejectsAliases(t *testing.T) {
	for _, s := range shapes {
		for _, hz := range []float64{-s.OccupiedHz / 2, 12345, s.OccupiedHz / 2} {
			for carrier, offset := range s.offsetsKHz {
				sp, centre := NewSplitter(s.Shape, s.offsetsKHz), 1000*float64(offset)
				for subframe := range 2 {
					stream := sp.Next()
					for i := range stream {
						n, rate := subframe*len(stream)+i+s.Delay(), s.CarrierRate*s.Factor
						stream[i] = complex64(tone(centre+hz, n, rate))
						if s.Factor > 1 {
							stream[i] += complex64(tone(centre+hz+float64(s.CarrierRate), n, rate))
						}
					}
				}
				for i, v := range sp.Carrier(carrier) {
					if want := tone(hz, s.subframe()+i, s.CarrierRate); cmplx.Abs(complex128(v)-want) > tolerance {
						t.Fatalf("%v, %g Hz: sample %d is %v, want %v", s, hz, i, v, want)
					}
				}
			}
		}
	}
}

// Output must give what Combine and Limit do, and a carrier that falls silent must leave nothing behind.
func TestOutputIsLimitedAndEndsInSilence(t *testing.T) {
	for _, s := range shapes {
		c, twin := NewCombiner(s.Shape, s.offsetsKHz, 0.7), NewCombiner(s.Shape, s.offsetsKHz, 0.7)
		want, last := make([]complex64, s.subframe()*s.Factor), len(s.offsetsKHz)-1
		for subframe, firstOn := range []int{0, last, last, last + 1, last + 1} {
			for carrier := range s.offsetsKHz {
				if clear(c.Input(carrier)); carrier >= firstOn {
					dsp.NewNoise(uint64(10*subframe+carrier)).Add(c.Input(carrier), 1)
				}
				copy(twin.Input(carrier), c.Input(carrier))
			}
			twin.Combine(want)
			got, clipped := c.Output()
			if n := Limit(want); clipped != n || !slices.Equal(got, want) || n == 0 && firstOn <= last {
				t.Errorf("%v, subframe %d: %d clipped and want %d, or the samples differ", s, subframe, clipped, n)
			}
		}
		if !Silent(want) {
			t.Errorf("%v: silence gives a signal", s)
		}
	}
}

func TestMixingAllocatesNothing(t *testing.T) {
	for _, s := range shapes {
		c, sp := NewCombiner(s.Shape, s.offsetsKHz, 1), NewSplitter(s.Shape, s.offsetsKHz)
		if n := testing.AllocsPerRun(1, func() {
			c.Input(0)[0] = 1
			stream, _ := c.Output()
			copy(sp.Next(), stream)
			sp.Carrier(0)
		}); n != 0 {
			t.Errorf("%v: %g allocations", s, n)
		}
	}
}

func TestLimit(t *testing.T) {
	samples := make([]complex64, 300)
	samples[0], samples[130], samples[131], samples[299] = 0.9+0.9i, 1, 0.5-3i, -FullScale
	if n := Limit(samples); n != 3 || samples[0] != 0.9+0.9i || samples[130] != FullScale || samples[131] != complex(0.5, -FullScale) {
		t.Errorf("%d clipped: %v %v", n, samples[0], samples[130:132])
	}
}

// BenchmarkSubframe is all the mixing of one subframe, both ways, for two carriers.
func BenchmarkSubframe(b *testing.B) {
	for _, s := range []Shape{{1_920_000, 4, 1095e3}, {7_680_000, 3, 4515e3}, {15_360_000, 3, 9015e3}, {30_720_000, 2, 18015e3}} {
		b.Run(fmt.Sprintf("%gMsps", float64(s.CarrierRate*s.Factor)/1e6), func(b *testing.B) {
			offsets, noise := []int{-s.subframe() / 3, s.subframe() / 3}, make([]complex64, s.subframe()*s.Factor)
			dsp.NewNoise(1).Add(noise, 0.01)
			c, sp := NewCombiner(s, offsets, 1), NewSplitter(s, offsets)
			for b.Loop() {
				in := sp.Next()
				copy(in, noise)
				Limit(in)
				for carrier := range offsets {
					copy(c.Input(carrier), sp.Carrier(carrier))
				}
				c.Output()
			}
		})
	}
}

// BenchmarkOwnRate is the mixing of one 20 MHz carrier at 30.72 Msps, both ways.
func BenchmarkOwnRate(b *testing.B) {
	s := Shape{30_720_000, 1, 18015e3}
	for _, offset := range []int{0, 3000} {
		b.Run(fmt.Sprintf("%dkHz", offset), func(b *testing.B) {
			c, sp := NewCombiner(s, []int{offset}, 1), NewSplitter(s, []int{offset})
			dsp.NewNoise(1).Add(c.Input(0), 0.01)
			dsp.NewNoise(2).Add(sp.Next(), 0.01)
			for b.Loop() {
				Limit(sp.Next())
				sp.Carrier(0)
				c.Output()
			}
		})
	}
}

// BenchmarkThreeCarriers has three 5 MHz carriers in a stream of 30.72 Msps.
func BenchmarkThreeCarriers(b *testing.B) {
	s, offsets := Shape{7_680_000, 4, 4515e3}, []int{-5000, 0, 5000}
	c, sp, out := NewCombiner(s, offsets, 1), NewSplitter(s, offsets), make([]complex64, s.subframe()*s.Factor)
	dsp.NewNoise(1).Add(sp.Next(), 0.01)
	for carrier := range offsets {
		copy(c.Input(carrier), sp.Carrier(carrier))
	}
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"Combine", func() { c.Combine(out) }},
		{"Limit", func() { Limit(out) }},
		{"Output", func() { c.Output() }},
		{"OneCarrierOut", func() { sp.Next(); sp.Carrier(0) }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.run()
			}
		})
	}
}
