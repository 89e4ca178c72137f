package ofdm

import (
	"fmt"
	"math"
	"math/cmplx"

	"ltebench/internal/kernel"
	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

// TS 36.211 tables 5.6-1 and 6.12-1, divided by 16: the lengths at the smallest
// FFT size for which they are whole samples.
const (
	baseSize        = 128
	baseFirstPrefix = 10
	basePrefix      = 9
)

// StandardSize returns the customary FFT size for a bandwidth: 128, 256, 512,
// 1024, 1536 and 2048 for 6, 15, 25, 50, 75 and 100 PRB.
func StandardSize(prb int) int {
	switch {
	case prb <= 6:
		return 128
	case prb <= 15:
		return 256
	case prb <= 25:
		return 512
	case prb <= 50:
		return 1024
	case prb <= 75:
		return 1536
	}
	return 2048
}

// PrefixLength returns the samples in the cyclic prefix of symbol l of a subframe.
func PrefixLength(fftSize, l int) int {
	if l%phy.SymbolsPerSlot == 0 {
		return fftSize / baseSize * baseFirstPrefix
	}
	return fftSize / baseSize * basePrefix
}

// SymbolStart returns where in a subframe the cyclic prefix of symbol l begins.
// For l = 14 that is the length of the subframe.
func SymbolStart(fftSize, l int) int {
	longPrefixes := (l + phy.SymbolsPerSlot - 1) / phy.SymbolsPerSlot
	return fftSize / baseSize * (l*(baseSize+basePrefix) + longPrefixes*(baseFirstPrefix-basePrefix))
}

// layout is what both ends know of a carrier: which FFT bin each subcarrier is.
type layout struct {
	uplink bool
	prb    int
	size   int
	// half is the number of subcarriers on each side of the centre. The lower ones
	// are the last bins; the upper ones start at upperBin, which skips DC on the downlink.
	half, upperBin int
	fft            *dsp.FFT
}

func newLayout(dir lte.Direction, prb, fftSize int) (layout, error) {
	if prb < 1 || prb > phy.MaxPRB {
		return layout{}, fmt.Errorf("OFDM bandwidth of %d PRB is outside 1 to %d", prb, phy.MaxPRB)
	}
	subcarriers := prb * phy.SubcarriersPerPRB
	if fftSize%baseSize != 0 || fftSize <= subcarriers {
		return layout{}, fmt.Errorf("FFT size %d cannot carry %d PRB: use a multiple of %d above %d", fftSize, prb, baseSize, subcarriers)
	}
	fft, err := dsp.NewFFT(fftSize)
	if err != nil {
		return layout{}, err
	}
	c := layout{uplink: dir == lte.Uplink, prb: prb, size: fftSize, half: subcarriers / 2, fft: fft}
	if !c.uplink {
		c.upperBin = 1
	}
	return c, nil
}

// lower and upper return the bins of the two halves of the carrier.
func (c *layout) lower(bins []complex64) []complex64 { return bins[c.size-c.half:] }
func (c *layout) upper(bins []complex64) []complex64 { return bins[c.upperBin:][:c.half] }

// tone is a complex exponential over one FFT length. It is kept as its first stretch and
// a factor for each stretch, which takes little of the cache.
type tone struct{ stretch, factors []complex64 }

// halfShift returns the uplink's half-subcarrier tone, or with a sign of -1 its inverse,
// from `first` samples after the end of the prefix, where its phase is 0 (TS 36.211 5.6).
func (c *layout) halfShift(first int, sign float64) tone {
	at := func(i int) complex64 { return complex64(cmplx.Rect(1, sign*math.Pi*float64(i)/float64(c.size))) }
	n := min(c.size&-c.size, 4*baseSize)
	t := tone{make([]complex64, n), make([]complex64, c.size/n)}
	for i := range t.stretch {
		t.stretch[i] = at(first + i)
	}
	for i := range t.factors {
		t.factors[i] = at(i * n)
	}
	return t
}

// mix sets dst to src times the tone.
func (t tone) mix(dst, src []complex64) {
	n := len(t.stretch)
	for i, factor := range t.factors {
		kernel.MulScaled(dst[i*n:][:n], src[i*n:], t.stretch, factor)
	}
}

// check panics on a grid or a buffer that was made for another carrier.
func (c *layout) check(g *phy.Grid, samples, needed int) {
	if g.PRB != c.prb {
		panic(fmt.Sprintf("ofdm: grid of %d PRB for a carrier of %d", g.PRB, c.prb))
	}
	if samples < needed {
		panic(fmt.Sprintf("ofdm: %d samples where %d are needed", samples, needed))
	}
}
