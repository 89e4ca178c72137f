//go:build measure

package uplink

import (
	"math"
	"testing"

	"ltebench/phy/dsp"
	"ltebench/sdr/sim"
)

var (
	a41  = referenceChannel{"A4-1", 1, dsp.QAM16, 408}
	a51  = referenceChannel{"A5-1", 1, dsp.QAM64, 712}
	a54  = referenceChannel{"A5-4", 25, dsp.QAM64, 18336}
	awgn = condition{}
	epa5 = condition{profile: sim.EPA, doppler: 5}
	eva5 = condition{profile: sim.EVA, doppler: 5}
	none = math.NaN()
)

var requirements = []requirement{
	{a34, awgn, 0.9, none}, {a45, awgn, 0.9, none}, {a54, awgn, 0.9, none}, {a31, awgn, 0.9, none},
	// Table 8.2.1.1-3.
	{a34, epa5, 0.3, -4.7}, {a34, epa5, 0.7, -0.7}, {a45, epa5, 0.7, 10.4}, {a54, epa5, 0.7, 18.0},
	{a31, eva5, 0.3, -2.7}, {a31, eva5, 0.7, 1.8}, {a41, eva5, 0.3, 4.3}, {a41, eva5, 0.7, 11.5}, {a51, eva5, 0.7, 18.6},
	{a34, eva70, 0.3, -4.5}, {a34, eva70, 0.7, -0.1}, {a45, eva70, 0.3, 4.3}, {a45, eva70, 0.7, 12.3},
	{a31, etu70, 0.3, -2.5}, {a31, etu70, 0.7, 2.4}, {a31, etu300, 0.3, -2.2}, {a31, etu300, 0.7, 2.9},
	// Tables 8.3.2.1-1 and 8.3.3.1-1.
	{ackTest{}, awgn, 0.99, none}, {ackTest{}, epa5, 0.99, -4.8}, {ackTest{}, eva5, 0.99, -5.1}, {ackTest{}, eva70, 0.99, -5.2},
	{cqiTest{}, awgn, 0.99, none}, {cqiTest{}, eva5, 0.99, -4.4}, {cqiTest{}, etu70, 0.99, -4.2},
	// Table 8.3.8.1-1.
	{cqiTest{dtx: true}, awgn, 0.99, none}, {cqiTest{dtx: true}, eva5, 0.99, -4.4}, {cqiTest{dtx: true}, etu70, 0.99, -3.7},
	// Table 8.4.2.1-1.
	{prachTest{}, awgn, 0.99, -14.2}, {prachTest{}, condition{sim.ETU, 70, 270}, 0.99, -8.0},
}

// TestUplinkThresholds prints the SNR that each receiver needs. It takes minutes.
func TestUplinkThresholds(t *testing.T) {
	for _, r := range requirements {
		t.Run(r.String(), func(t *testing.T) {
			ideal, limit := r.theory(t, r.transmissions())
			needed := threshold(func(snr float64) float64 {
				return r.channel.succeed(newFadingLink(t, r.condition, 1), snr, r.transmissions())
			}, r.share, ideal-0.4, ideal+12.4, 6)
			if needed > ideal+12.2 {
				needed = math.Inf(1)
			}
			t.Logf("needs %.1f dB; ideal %.1f; required %.1f with two antennas, so %.1f with one; margin %.1f", needed, ideal, r.snr, limit, limit-needed)
		})
	}
}
