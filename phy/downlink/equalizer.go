package downlink

import (
	"math"
	"math/bits"

	"ltebench/internal/kernel"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

// equalizer recovers modulation symbols from resource elements. With each comes its
// gain: the noise on the symbol is the noise on an element divided by it. The
// results hold until the next call.
type equalizer struct {
	received []complex64
	// paths are the channels of the one or two ports that sent each element.
	paths [2][]complex64
	gains []float32
}

func newEqualizer(elements, ports int) equalizer {
	e := equalizer{received: make([]complex64, elements), gains: make([]float32, elements)}
	for i := range min(ports, 2) {
		e.paths[i] = make([]complex64, elements)
	}
	return e
}

// at equalizes single elements, whose subcarriers count within the channel's blocks.
func (e *equalizer) at(g *phy.Grid, ch *channel, ports int, elements []element) ([]complex64, []float32) {
	width := g.PRB * phy.SubcarriersPerPRB
	re := g.RE[(width-len(ch.response[0]))/2:]
	for i, el := range elements {
		e.received[i] = times(re[int(el.symbol)*width+int(el.subcarrier)], ch.unturn[el.symbol])
		switch ports {
		case 1:
			e.paths[0][i] = ch.response[0][el.subcarrier]
		case 2:
			e.paths[0][i], e.paths[1][i] = ch.response[0][el.subcarrier], ch.response[1][el.subcarrier]
		default:
			// TS 36.211 6.3.4.3: pairs take turns between ports 0 and 2, and 1 and 3.
			port := i / 2 % 2
			e.paths[0][i], e.paths[1][i] = ch.response[port][el.subcarrier], ch.response[port+2][el.subcarrier]
		}
	}
	return e.solve(len(elements), ports)
}

// runs equalizes the elements of a PDSCH.
func (e *equalizer) runs(g *phy.Grid, ch *channel, ports int, runs []run) ([]complex64, []float32) {
	switch ports {
	case 1:
		return e.onePortRuns(g, ch, runs)
	case 4:
		return e.fourPortRuns(g, ch, runs)
	}
	n := 0
	for _, r := range runs {
		received := e.received[n:][:r.elements()]
		gather(received, g.Symbol(r.symbol), r)
		dsp.Scale(received, received, ch.unturn[r.symbol])
		for port := range ports {
			gather(e.paths[port][n:], ch.response[port], r)
		}
		n += len(received)
	}
	return e.solve(n, ports)
}

// onePortRuns inverts the channel once for all symbols.
func (e *equalizer) onePortRuns(g *phy.Grid, ch *channel, runs []run) ([]complex64, []float32) {
	width := len(ch.response[0])
	inverse, whole := e.paths[0][:width], e.paths[0][width:2*width]
	for k := range inverse {
		inverse[k] = 1
	}
	// The last symbol's worth is free, because the control region takes at least one.
	gains := e.gains[len(e.gains)-width:]
	dsp.Equalize(inverse, gains, inverse, ch.response[0], 0)
	n := 0
	for _, r := range runs {
		received, unturn := g.Symbol(r.symbol)[r.first:r.end], ch.unturn[r.symbol]
		if r.crs == 0 {
			kernel.MulScaled(e.received[n:][:len(received)], received, inverse[r.first:], unturn)
		} else {
			kernel.MulScaled(whole[r.first:r.end], received, inverse[r.first:], unturn)
			gather(e.received[n:], whole, r)
		}
		gather(e.gains[n:], gains, r)
		n += r.elements()
	}
	return e.received[:n], e.gains[:n]
}

// gather copies the elements of a run from the values of all subcarriers.
func gather[T complex64 | float32](dst, symbol []T, r run) {
	src := symbol[r.first:r.end]
	if r.crs == 0 {
		copy(dst, src)
		return
	}
	if offset := bits.TrailingZeros8(r.crs); r.crs == 1<<offset {
		dst, src = dst[copy(dst, src[:offset]):], src[offset+1:]
		for ; len(src) >= crsSpacing; dst, src = dst[crsSpacing-1:], src[crsSpacing:] {
			d, s := (*[5]T)(dst), (*[5]T)(src)
			d[0], d[1], d[2], d[3], d[4] = s[0], s[1], s[2], s[3], s[4]
		}
		copy(dst, src)
		return
	}
	i, step := 0, r.elements()*crsSpacing/len(src)
	for offset := range crsSpacing {
		if r.crs>>offset&1 == 0 {
			for j, k := i, offset; k < len(src); j, k = j+step, k+crsSpacing {
				dst[j] = src[k]
			}
			i++
		}
	}
}

func (e *equalizer) solve(n, ports int) ([]complex64, []float32) {
	y, gains := e.received[:n], e.gains[:n]
	if ports == 1 {
		dsp.Equalize(y, gains, y, e.paths[0], 0)
		return y, gains
	}
	// TS 36.211 6.3.4.3: one port sends (x0, x1)/√2 and the other (-x1*, x0*)/√2.
	a, b := e.paths[0], e.paths[1]
	for i := 0; i+1 < n; i += 2 {
		x0 := times(conj(a[i]), y[i]) + times(b[i+1], conj(y[i+1]))
		x1 := times(conj(a[i+1]), y[i+1]) - times(b[i], conj(y[i]))
		gains[i], gains[i+1] = (power(a[i])+power(b[i+1]))/2, (power(a[i+1])+power(b[i]))/2
		y[i] = scaled(x0, math.Sqrt2/2/max(gains[i], leastPower))
		y[i+1] = scaled(x1, math.Sqrt2/2/max(gains[i+1], leastPower))
	}
	return y, gains
}
