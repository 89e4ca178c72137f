package station

import (
	"context"
	"errors"
	"fmt"
	"io"

	"ltebench/internal/capture"
	"ltebench/internal/enb"
	"ltebench/internal/network"
	"ltebench/internal/realtime"
	"ltebench/internal/s1link"
	"ltebench/lte"
	"ltebench/sdr"
)

// drainTime is how long the cells stay on after the loss of S1, at most, to release their devices.
const drainTime = 2 * lte.Second

// ENB is the eNodeB alone. Its cells are on the air only while S1 is set up: a device that found
// them before would use up its attempts.
type ENB struct {
	cfg    network.Config
	cells  []network.Cell
	levels []enb.Level
	link   *s1link.Dialler
	enb    *enb.ENB
	log    *log
	loop   *realtime.Loop

	onAir  bool
	offAt  lte.Subframe
	census enb.Census
}

// NewENB checks that the radio can carry the cells, and begins to connect. It transmits nothing.
// There is a level for each cell.
func NewENB(cfg network.Config, cells []network.Cell, levels []lte.DBm) (*ENB, error) {
	e := &ENB{cfg: cfg, cells: cells}
	for i, level := range levels {
		e.levels = append(e.levels, enb.Level{Cell: i, Level: level})
	}
	if _, err := network.NewENB(cfg, cells, 0, nil, func([]byte) {}, func(enb.Event) {}); err != nil {
		return nil, err
	}
	var subscribers []lte.IMSI
	for _, s := range cfg.Subscribers {
		subscribers = append(subscribers, s.IMSI)
	}
	var err error
	e.link, err = s1link.Dial(cfg.S1.Config, subscribers, func(text string) { e.log.note("S1: " + text) })
	return e, err
}

// Close is needed only if Run is not called.
func (e *ENB) Close() error { return e.link.Close(nil) }

// Run serves until the context ends, which is no error, or the radio fails, and then closes.
// device, which may be nil, is called every subframe, and what it returns is printed.
func (e *ENB) Run(ctx context.Context, out io.Writer, trace *capture.Writer, device func(lte.Subframe) ([]string, error)) (err error) {
	e.log = newLog(out)
	e.log.trace = trace
	s1 := e.cfg.S1
	e.log.print(fmt.Sprintf("eNodeB at %v, for the MME at %v on %s", s1.ENB, s1.MME, s1.Protocol))
	e.log.print(fmt.Sprint("contexts: ", e.census))
	e.enb, err = network.NewENB(e.cfg, e.cells, 0, trace, e.link.Send, e.observe)
	if e.cfg.Radio.RealTime() {
		e.loop = realtime.Enter()
		defer e.loop.Leave()
	}
	for err == nil {
		if err = e.step(ctx); err != nil || device == nil {
			continue
		}
		var lines []string
		lines, err = device(e.log.now)
		for _, line := range lines {
			e.log.print("device: " + line)
		}
	}
	if ctx.Err() != nil {
		err = nil
	}
	err = errors.Join(err, e.link.Close(e.enb))
	if e.enb != nil {
		e.enb.FlushTrace()
	}
	e.log.close(fmt.Sprint("stopped; contexts until then: ", e.census))
	return err
}

func (e *ENB) step(ctx context.Context) error {
	radio := e.cfg.Radio
	now, err := radio.Receive(ctx)
	if err := e.tolerate(err); err != nil {
		return err
	}
	e.loop.Begin()
	if last := e.log.now; last > 0 && now != last+1 {
		e.log.trouble(fmt.Sprintf("the radio lost %d subframes", now-last-1))
	}
	e.log.now = now
	e.enb.Receive(now, radio)
	e.link.Step(now, e.enb)
	if census := e.enb.Census(); census != e.census {
		e.census = census
		e.log.print(fmt.Sprint("contexts: ", census))
	}
	e.followS1(now)
	e.enb.Schedule()
	return e.tolerate(radio.Transmit(now+sdr.Lead, e.enb))
}

func (e *ENB) tolerate(err error) error {
	if glitch, ok := errors.AsType[*sdr.Glitch](err); ok {
		e.log.trouble("radio: " + glitch.Reason)
	} else if err != nil {
		return fmt.Errorf("radio: %w", err)
	}
	return nil
}

func (e *ENB) followS1(now lte.Subframe) {
	switch {
	case e.link.Ready():
		if e.offAt = now + drainTime; e.onAir {
			return
		}
		e.onAir = true
		e.enb.SetLevels(e.levels)
		for i, c := range e.cells {
			e.log.note(fmt.Sprintf("cell %s is on at %g dBm: identity %#07x, TAI %v, PCI %d, EARFCN %d", c.Name, e.levels[i].Level, c.Identity, e.enb.TAI(i), c.PCI, c.EARFCN))
		}
	case e.onAir && (e.census.Connections == 0 || now >= e.offAt):
		e.onAir = false
		for i := range e.cells {
			e.enb.SetLevels([]enb.Level{{Cell: i, Level: enb.Off}})
		}
		e.log.note("the cells are off until S1 is set up again")
	}
}

func (e *ENB) observe(event enb.Event) {
	var text string
	switch event.Kind {
	case enb.ConnectionEstablished:
		text = fmt.Sprintf("RNTI %d has connected", event.RNTI)
	case enb.Reestablished:
		text = fmt.Sprintf("RNTI %d has re-established its connection", event.RNTI)
	case enb.Paged:
		text = "a page is on the air"
	case enb.Unreadable:
		text = event.Reason
	case enb.Trouble:
		e.log.trouble(event.Reason)
		return
	default:
		return
	}
	e.log.print(fmt.Sprintf("cell %s: %s", e.cells[event.Cell].Name, text))
}
