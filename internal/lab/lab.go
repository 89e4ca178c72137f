package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"ltebench/bench/dut"
	"ltebench/internal/capture"
	"ltebench/internal/enb"
	"ltebench/internal/feed"
	"ltebench/internal/network"
	"ltebench/internal/rules"
	"ltebench/internal/tap"
	"ltebench/lte"
)

// Config describes a lab.
type Config struct {
	// Network runs on Radio, whose Tick and Peaks the lab takes over.
	Network *network.Network
	Radio   *tap.Radio
	Device  dut.Device
	// Hub carries the lab's trace, and those of its cases.
	Hub *feed.Hub
	// IMSIs are the test subscribers. The first is in the device.
	IMSIs []lte.IMSI
	// Cells are on the air between cases. The first starts at Setup's serving level, and the others off.
	Cells []network.Cell
	// SwitchOn has the device switched on at the start, and after each case.
	SwitchOn bool
	Setup    Setup
	// Load prepares a case. It is called outside the subframe loop.
	Load func(CaseOrder) (*Case, error)
}

// Setup is what does not change while the lab runs.
type Setup struct {
	Version    string       `json:"version"`
	Radio      string       `json:"radio"`
	Driver     string       `json:"driver"`
	SampleRate int          `json:"sample_rate"`
	PRB        int          `json:"prb"`
	Levels     NamedLevels  `json:"levels_dbm"`
	Cases      []CaseTitle  `json:"cases"`
	Carriers   []lte.EARFCN `json:"earfcns"`
}

// NamedLevels are the cell types of TS 36.508.
type NamedLevels struct {
	Serving     lte.DBm `json:"serving"`
	Neighbour   lte.DBm `json:"neighbour"`
	NonSuitable lte.DBm `json:"non_suitable"`
}

// The kinds of refusal. Any other error of an order is a fault in the order itself.
var (
	// ErrState is an order that cannot be carried out as things stand.
	ErrState = errors.New("not possible now")
	// ErrUnknown names something that does not exist.
	ErrUnknown = errors.New("not found")
)

type refusal struct {
	kind error
	text string
}

func (r refusal) Error() string { return r.text }
func (r refusal) Unwrap() error { return r.kind }

func notNow(text string) error  { return refusal{ErrState, text} }
func unknown(text string) error { return refusal{ErrUnknown, text} }

var (
	errCaseRunning = notNow("a case is running, and has the network to itself")
	errStopped     = notNow("the lab has stopped")
)

// Lab is safe for concurrent use.
type Lab struct {
	cfg     Config
	journal Journal
	orders  chan *order
	news    chan news
	stopped chan struct{}
	// lostNews counts what found that queue full.
	lostNews atomic.Int64
	view     view

	// The rest belongs to the subframe loop.
	net      *network.Network
	cells    []network.Cell
	levels   []lte.DBm
	ramps    []ramp
	waiting  []*order
	rules    rules.Book
	device   device
	measure  measuring
	progress progress
	sampler  sampler
	trace    *capture.Writer
	lostHere int // records that earlier traces dropped
	run      *caseRun
}

// New returns a lab that is ready to Run.
func New(cfg Config) *Lab {
	l := &Lab{
		cfg: cfg, net: cfg.Network, cells: slices.Clone(cfg.Cells),
		orders: make(chan *order, 64), news: make(chan news, 256), stopped: make(chan struct{}),
	}
	l.levels = slices.Repeat([]lte.DBm{enb.Off}, len(l.cells))
	l.levels[0] = cfg.Setup.Levels.Serving
	l.view.spent = make(chan news, 4)
	cfg.Radio.Tick, cfg.Radio.Peaks = l.tick, &tap.Peaks{}
	return l
}

// Setup describes the bench.
func (l *Lab) Setup() Setup { return l.cfg.Setup }

// Journal holds the events.
func (l *Lab) Journal() *Journal { return &l.journal }

// Capture returns a reader of the trace from now on.
func (l *Lab) Capture() *feed.Reader { return l.cfg.Hub.Subscribe() }

// Run drives the network until the context ends, which is no error, or the radio fails.
func (l *Lab) Run(ctx context.Context) error {
	packets := l.Capture()
	var helpers sync.WaitGroup
	helpers.Go(func() { l.journal.follow(context.WithoutCancel(ctx), packets) })
	helpers.Go(l.report)
	defer func() {
		close(l.stopped)
		close(l.news)
		packets.Close()
		helpers.Wait()
	}()
	for {
		if err := l.serve(ctx); err != nil || ctx.Err() != nil {
			return err
		}
		l.runCase(ctx)
	}
}

// serve keeps the lab's own cells up until a case is due.
func (l *Lab) serve(ctx context.Context) (err error) {
	defer l.net.Urgent()()
	out := l.cfg.Hub.Trace()
	l.trace = capture.New(out, capture.Options{DropWhenFull: true})
	defer func() {
		l.net.Stop()
		l.lostHere += l.trace.Dropped()
		err = errors.Join(err, l.trace.Close(), out.Close())
		l.trace, l.ramps, l.measure = nil, nil, measuring{}
		l.rules.ForgetConnections()
		for _, o := range l.waiting {
			o.result <- notNow("the lab's cells went off the air before the order had been carried out")
		}
		l.waiting = nil
	}()
	if err := l.net.Start(l.cells, l.trace); err != nil {
		return err
	}
	for i, level := range l.levels {
		l.setLevel(i, level)
	}
	if l.cfg.SwitchOn {
		if err := l.begin(dut.Request{Action: dut.SwitchOn}); err != nil {
			l.trouble(err.Error())
		}
	}
	for l.run == nil {
		if err := l.net.Step(ctx); ctx.Err() != nil {
			break
		} else if err != nil {
			return fmt.Errorf("radio: %w", err)
		}
		l.step()
	}
	return nil
}

// step does the lab's own work for one subframe.
func (l *Lab) step() {
	l.pollDevice()
	for _, e := range l.net.TakeEvents() {
		switch {
		case e.Trouble != "":
			l.trouble(e.Trouble)
		case e.NAS != nil:
			l.observeNAS(*e.NAS)
		case e.Radio != nil:
			l.observeRadio(*e.Radio)
		}
	}
	l.stepRamps()
	l.rules.ReleaseRejected(l.net.MME, l.net.Now(), l.net.Delivered)
	l.stepMeasurement()
	l.waiting = slices.DeleteFunc(l.waiting, l.try)
}

// trouble tells of a fault of the bench, at most once a second: a radio that is late is late all the time.
func (l *Lab) trouble(text string) {
	if s := &l.sampler; s.trouble == "" || l.net.Now() >= s.troubleAt+lte.Second {
		l.net.Note("trouble: " + text)
		s.trouble, s.troubleAt = text, l.net.Now()
	}
}

// tick runs between two subframes, also during a case.
func (l *Lab) tick() {
	l.watch()
	select {
	case o := <-l.orders:
		if o.exclusive && l.run != nil {
			o.result <- errCaseRunning
		} else if !l.try(o) {
			l.waiting = append(l.waiting, o)
		}
	default:
	}
}
