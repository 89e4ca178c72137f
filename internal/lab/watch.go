package lab

import (
	"time"

	"ltebench/internal/enb"
	"ltebench/internal/mme"
	"ltebench/internal/rules"
	"ltebench/internal/tap"
	"ltebench/lte"
	"ltebench/phy"
)

// How often the loop looks at the device's connection, and hands out the state and the samples.
const (
	watchPeriod  lte.Subframe = 10
	samplePeriod lte.Subframe = 100
)

// sampler is the loop's side of watching.
type sampler struct {
	nextWatch, nextSample lte.Subframe
	status                mme.Status
	connection            mme.ConnectionID
	seen                  *Sighting
	burst                 burst
	trouble               string
	troubleAt             lte.Subframe
}

// burst is the widest PUSCH since the last sample.
type burst struct {
	at      lte.Subframe
	cell    string
	pusch   phy.PUSCH
	symbols []complex64
}

// Sighting is a new connection of the device: the only proof of where it camps.
type Sighting struct {
	Seconds float64 `json:"seconds"`
	Cell    string  `json:"cell"`
}

// sample is a copy of all that the state is made from. It is made outside the loop, or used again.
type sample struct {
	at       lte.Subframe
	wall     time.Time
	cells    []enb.CellStatus
	ramps    []ramp
	status   mme.Status
	link     enb.Link
	linked   bool
	held     bool
	seen     *Sighting
	rules    []rules.Rule
	measure  *MeasurementOrder
	health   tap.Health
	trouble  string
	lostHere int
}

// newSample has room for what is usual.
func newSample() *sample {
	const cells, some = 16, 4
	return &sample{
		cells: make([]enb.CellStatus, 0, cells), ramps: make([]ramp, 0, some), rules: make([]rules.Rule, 0, some),
		status: mme.Status{GUTI: &lte.GUTI{}, TAIs: make([]lte.TAI, 0, some), PDNs: make([]mme.PDN, 0, some)},
	}
}

// news is what the loop has to tell. What is nil or empty is not news.
type news struct {
	sample      *sample
	peaks       []tap.Peak
	burst       burst
	sighting    *Sighting
	measurement *Measurement
}

func (l *Lab) tell(n news) {
	select {
	case l.news <- n:
	default:
		l.lostNews.Add(1)
	}
}

func (l *Lab) watch() {
	s, now := &l.sampler, l.net.Now()
	if l.net.ENB == nil {
		return
	}
	l.watchUplink()
	if now >= s.nextWatch {
		s.nextWatch = now + watchPeriod
		l.watchConnection()
	}
	if now >= s.nextSample {
		s.nextSample = now + samplePeriod
		var spent news
		select {
		case spent = <-l.view.spent:
		default:
			spent.sample = newSample()
		}
		l.take(spent.sample)
		l.tell(news{sample: spent.sample, peaks: l.cfg.Radio.Peaks.Take(spent.peaks), burst: s.burst})
		s.burst = burst{symbols: spent.burst.symbols[:0]}
	}
}

// maxSymbols are enough to show a constellation of 64 points.
const maxSymbols = 1152

func (l *Lab) watchUplink() {
	e, b := l.net.ENB, &l.sampler.burst
	for i := range e.CellCount() {
		if p, symbols := e.Constellation(i); p != nil && p.PRBCount > b.pusch.PRBCount {
			b.at, b.cell, b.pusch = l.net.Now(), e.Status(i).Name, *p
			b.symbols = append(b.symbols[:0], symbols[:min(len(symbols), maxSymbols)]...)
		}
	}
}

func (l *Lab) watchConnection() {
	s := &l.sampler
	l.net.MME.ReadSubscriber(l.cfg.IMSIs[0], &s.status)
	c := s.status.Connection
	link, ok := l.net.ENB.Link(int(c))
	if !ok {
		return
	}
	if cell := l.net.ENB.Status(link.Cell).Name; c != s.connection || cell != s.seen.Cell {
		s.connection, s.seen = c, &Sighting{l.net.Now().Seconds(), cell}
		l.tell(news{sighting: s.seen})
	}
}

func (l *Lab) take(s *sample) {
	*s = sample{
		at: l.net.Now(), wall: time.Now(), cells: s.cells[:0], ramps: append(s.ramps[:0], l.ramps...), status: s.status, seen: l.sampler.seen,
		rules: l.rules.AppendTo(s.rules[:0]), measure: l.measure.order,
		health: l.cfg.Radio.Health(), trouble: l.sampler.trouble, lostHere: l.lostHere + l.trace.Dropped(),
	}
	l.net.MME.ReadSubscriber(l.cfg.IMSIs[0], &s.status)
	s.held = l.rules.Holds(s.status.Connection)
	if e := l.net.ENB; e != nil {
		for i := range e.CellCount() {
			s.cells = append(s.cells, e.Status(i))
		}
		s.link, s.linked = e.Link(int(s.status.Connection))
	}
}
