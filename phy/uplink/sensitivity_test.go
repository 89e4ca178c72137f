package uplink

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
	"ltebench/phy/fec"
	"ltebench/sdr/sim"
)

// condition is a propagation condition of TS 36.104 annex B. The zero value is AWGN.
type condition struct {
	profile           sim.DelayProfile
	doppler, offsetHz float64
}

func (c condition) String() string {
	if c.profile == "" {
		return "awgn"
	}
	return fmt.Sprint(c.profile, c.doppler)
}

// requirement is a row of TS 36.104 clause 8 for 5 MHz and two receive antennas: at snr, the
// share of success must be reached. Without snr the row has only theory to go by.
type requirement struct {
	channel receiverTest
	condition
	share, snr float64
}

// receiverTest is one physical channel.
type receiverTest interface {
	fmt.Stringer
	// succeed returns the share of so many transmissions that end in a success.
	succeed(l *fadingLink, snr float64, transmissions int) float64
	// ideal is the same for a receiver that knows the channel, given its gains in each transmission.
	ideal(gains []slotGains, snr float64) float64
}

var (
	a31    = referenceChannel{"A3-1", 1, dsp.QPSK, 104}
	a34    = referenceChannel{"A3-4", 25, dsp.QPSK, 2216}
	a45    = referenceChannel{"A4-5", 25, dsp.QAM16, 10680}
	eva70  = condition{profile: sim.EVA, doppler: 70}
	etu70  = condition{profile: sim.ETU, doppler: 70}
	etu300 = condition{profile: sim.ETU, doppler: 300}
)

func (r requirement) String() string { return fmt.Sprintf("%v/%v/%g", r.channel, r.condition, r.share) }

// transmissions are enough for about 0.3 dB.
func (r requirement) transmissions() int {
	if r.share > 0.9 {
		return 5000
	}
	return 1500
}

// threshold finds where a rising function reaches a value, to within the span over 2^(steps+1).
func threshold(f func(snr float64) float64, value, low, high float64, steps int) float64 {
	for range steps {
		if middle := (low + high) / 2; f(middle) >= value {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2
}

// theory is the SNR that an ideal receiver needs with one antenna, and the requirement moved
// by what that receiver loses when it has one antenna for two: 3 dB, and more in fading.
func (r requirement) theory(t *testing.T, transmissions int) (ideal, limit float64) {
	one, two := fadingGains(t, r.condition, transmissions)
	needs := func(gains []slotGains) float64 {
		return threshold(func(snr float64) float64 { return r.channel.ideal(gains, snr) }, r.share, -30, 40, 10)
	}
	ideal = needs(one)
	return ideal, r.snr + ideal - needs(two)
}

// These rows suit a short trial. docs/performance.md has them all.
func TestUplinkMeetsTheRequirementsForOneAntenna(t *testing.T) {
	for _, c := range []struct {
		requirement
		// slackDB is added to the limit. Eight errors tell little.
		slackDB float64
	}{
		{requirement{a34, eva70, 0.7, -0.1}, 0}, {requirement{a45, eva70, 0.3, 4.3}, 0}, {requirement{a31, etu300, 0.7, 2.9}, 0},
		{requirement{ackTest{}, eva70, 0.99, -5.2}, 0.5}, {requirement{cqiTest{}, etu70, 0.99, -4.2}, 0},
		{requirement{cqiTest{dtx: true}, etu70, 0.99, -3.7}, 0.5},
		{requirement{prachTest{}, condition{sim.ETU, 70, 270}, 0.99, -8.0}, 1},
	} {
		transmissions := c.transmissions() / 6
		_, limit := c.theory(t, transmissions)
		if got := c.channel.succeed(newFadingLink(t, c.condition, 1), limit+c.slackDB, transmissions); got < c.share {
			t.Errorf("%v: %.3f at %.1f dB", c.requirement, got, limit+c.slackDB)
		}
	}
}

// fadingLink sends a subframe every 8 ms, as one HARQ process does.
type fadingLink struct {
	*link
	channel *sim.Radio
	sent    *phy.Grid
	// earlySamples takes back the lag of the fading's interpolator.
	earlySamples int64
}

func newFadingLink(t *testing.T, c condition, seed uint64) *fadingLink {
	cfg := testConfig()
	cfg.PRACH.ZeroCorrelationZone = 1 // N_CS = 13, of table A.6-1
	l := &fadingLink{link: newLink(t, 25, 1, cfg), sent: phy.NewGrid(25)}
	var err error
	l.channel, err = sim.New(sim.Config{
		SampleRate: 15000 * l.fftSize, UplinkNoise: -200, Fading: c.profile, Doppler: c.doppler, FrequencyOffset: c.offsetHz, Seed: seed,
	})
	if l.must(err); c.profile != "" {
		l.earlySamples = 6
	}
	return l
}

// fade passes l.air through the channel.
func (l *fadingLink) fade(delaySamples int64) {
	const carrier, roundTrip = 1, 8
	terminal := l.channel.Terminal()
	for i := range roundTrip {
		if i == roundTrip-2 {
			terminal.Write(carrier, terminal.Now()+int64(len(l.air))+delaySamples-l.earlySamples, l.air)
		}
		_, err := l.channel.Receive(l.Context())
		l.must(err)
	}
	copy(l.air, l.channel.Uplink(carrier))
}

// carry sends l.sent, and empties it.
func (l *fadingLink) carry(snr float64) {
	l.mod.Modulate(l.air, l.sent)
	clear(l.sent.RE)
	l.fade(0)
	l.addNoise(snr)
}

// slotGains is the channel's power gain in each slot and PRB.
type slotGains [slotsPerSubframe][25]float64

// fadingGains sounds the channel of one antenna, and adds that of an independent second.
func fadingGains(t *testing.T, c condition, transmissions int) (one, two []slotGains) {
	one, two = make([]slotGains, transmissions), make([]slotGains, transmissions)
	for antenna := range uint64(2) {
		l := newFadingLink(t, c, antenna+1)
		sounding, heard := make([]complex64, len(l.air)), phy.NewGrid(25)
		for slot := range slotsPerSubframe {
			baseSequence(l.sent.Symbol(slot*phy.SymbolsPerSlot+referenceSymbol), 0, 0)
		}
		l.mod.Modulate(sounding, l.sent)
		for i := range two {
			copy(l.air, sounding)
			l.fade(0)
			l.demod.Demodulate(heard, l.air)
			for slot := range two[i] {
				for prb := range two[i][slot] {
					block := heard.Symbol(slot*phy.SymbolsPerSlot + referenceSymbol)[prb*phy.SubcarriersPerPRB:][:phy.SubcarriersPerPRB]
					two[i][slot][prb] += float64(dsp.Energy(block)) / phy.SubcarriersPerPRB
				}
			}
		}
		if antenna == 0 {
			copy(one, two)
		}
	}
	return one, two
}

func linear(dB float64) float64 { return math.Pow(10, dB/10) }

// below is the distribution function of a standard normal variable.
func below(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func meanOver(gains []slotGains, f func(g *slotGains) float64) (mean float64) {
	for i := range gains {
		mean += f(&gains[i]) / float64(len(gains))
	}
	return mean
}

// referenceChannel is a PUSCH of TS 36.104 annex A. Its share of success is that of the maximum throughput.
type referenceChannel struct {
	name       string
	prbs       int
	modulation dsp.Modulation
	bits       int
}

// redundancyVersions is table 8.2.1-1.
var redundancyVersions = [...]int{0, 2, 3, 1}

func (c referenceChannel) String() string { return "PUSCH-" + c.name }

func (c referenceChannel) succeed(l *fadingLink, snr float64, transmissions int) float64 {
	p := l.pusch((25-c.prbs)/2, c.prbs, c.modulation, 26)
	p.Payload, p.Soft = p.Payload[:c.bits/8], new(fec.SoftBuffer)
	delivered, attempt := 0, 0
	for n := range transmissions {
		at := lte.Subframe(8 * n)
		p.RV = redundancyVersions[attempt]
		l.must(l.tx.PUSCH(l.sent, at, &p, 1))
		l.carry(snr)
		ok := arrived(l.receivePUSCH(at, p), p)
		if delivered, attempt = delivered+count(ok), attempt+1; ok || attempt == len(redundancyVersions) {
			attempt = 0
			p.Soft.Reset()
		}
	}
	return float64(delivered) / float64(transmissions)
}

// ideal has an MMSE equaliser, and a code that reaches Shannon's capacity.
func (c referenceChannel) ideal(gains []slotGains, snr float64) float64 {
	attempt, information, ratio := 0, 0.0, linear(snr)
	return meanOver(gains, func(g *slotGains) float64 {
		for _, slot := range g {
			squaredError := 0.0
			for _, gain := range slot[(25-c.prbs)/2:][:c.prbs] {
				squaredError += 1 / (1 + ratio*gain) / float64(c.prbs)
			}
			information += min(-math.Log2(squaredError), float64(c.modulation)) * float64(c.prbs*phy.SubcarriersPerPRB*puschColumns/slotsPerSubframe)
		}
		ok := information >= float64(c.bits+24)
		if attempt++; ok || attempt == len(redundancyVersions) {
			attempt, information = 0, 0
		}
		return float64(count(ok))
	})
}

func controlShare(l *fadingLink, snr float64, transmissions int, next func() phy.PUCCH, right func(got, sent phy.PUCCH) bool) float64 {
	successes := 0
	for n := range transmissions {
		at, p := lte.Subframe(8*n), next()
		l.must(l.tx.PUCCH(l.sent, at, &p, 1))
		l.carry(snr)
		successes += count(right(l.receivePUCCH(at, p)[0], p))
	}
	return float64(successes) / float64(transmissions)
}

// hoppingGain is that of a PUCCH, which is at one edge of the carrier and then at the other.
func hoppingGain(g *slotGains) float64 { return (g[0][0] + g[1][24]) / 2 }

// ackTest is clause 8.3.2. The false alarms that go with it are in the tests of PUCCH.
type ackTest struct{}

func (ackTest) String() string { return "PUCCH-1a" }

func (ackTest) succeed(l *fadingLink, snr float64, transmissions int) float64 {
	p := l.pucch(phy.PUCCH1a, 5, 0)
	p.ACK = phy.ACK
	return controlShare(l, snr, transmissions, func() phy.PUCCH { return p }, understood)
}

// ideal takes the 96 elements that carry the bit, with the threshold that noise passes once in 100.
func (ackTest) ideal(gains []slotGains, snr float64) float64 {
	return meanOver(gains, func(g *slotGains) float64 { return below(math.Sqrt(2*96*linear(snr)*hoppingGain(g)) - 2.326) })
}

// cqiTest is clause 8.3.3, in which every report is decoded whether or not it is detected.
// With dtx it is clause 8.3.8: a report is lost also if the receiver does not detect or trust it.
type cqiTest struct{ dtx bool }

func (c cqiTest) String() string {
	if c.dtx {
		return "PUCCH-2-DTX"
	}
	return "PUCCH-2"
}

func (c cqiTest) succeed(l *fadingLink, snr float64, transmissions int) float64 {
	right := understood
	if !c.dtx {
		right = func(_, sent phy.PUCCH) bool {
			users := l.rx.control.users
			return users[slices.IndexFunc(users, func(u pucchUser) bool { return u.listed })].value == sent.CQI
		}
	}
	return controlShare(l, snr, transmissions, func() phy.PUCCH { return l.pucch(phy.PUCCH2, 0, 4) }, right)
}

// ideal takes the 15 other reports to differ in half of the 120 elements' bits.
func (cqiTest) ideal(gains []slotGains, snr float64) float64 {
	return meanOver(gains, func(g *slotGains) float64 { return math.Pow(below(math.Sqrt(120*linear(snr)*hoppingGain(g))), 15) })
}

// prachTest is clause 8.4.2, with preamble 32 of table A.6-1.
type prachTest struct{}

func (prachTest) String() string { return "PRACH" }

func (prachTest) succeed(l *fadingLink, snr float64, transmissions int) float64 {
	const preamble, delayTs, tsPerSample = 32, 96, 4
	tolerance := 1040 * time.Nanosecond
	if l.earlySamples > 0 {
		tolerance *= 2
	}
	right, samples := 0, make([]complex64, len(l.air))
	l.must(l.tx.PRACH(samples, preamble, 1))
	for range transmissions {
		copy(l.air, samples)
		l.fade(delayTs / tsPerSample)
		l.addPRACHNoise(snr)
		got := l.receivePRACH()
		right += count(len(got) == 1 && got[0].Index == preamble && near(got[0].Delay, delayTs, tolerance.Seconds()*30.72e6))
	}
	return float64(right) / float64(transmissions)
}

// ideal gathers all paths, with the threshold that noise passes once in 1000 at any of 64·13 delays.
func (prachTest) ideal(gains []slotGains, snr float64) float64 {
	limit := math.Sqrt(2 * math.Log(64*13*1000))
	return meanOver(gains, func(g *slotGains) float64 {
		gain := 0.0
		for prb := range 6 {
			gain += (g[0][prb] + g[1][prb]) / 12
		}
		return below(math.Sqrt(2*prachLength*linear(snr)*gain+1) - limit)
	})
}
