package lab

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ltebench/internal/enb"
	"ltebench/internal/reselection"
	"ltebench/internal/rules"
	"ltebench/internal/sysinfo"
	"ltebench/internal/tap"
	"ltebench/lte"
)

// State is the lab at one instant.
type State struct {
	Seconds     float64             `json:"seconds"`
	Cells       []CellState         `json:"cells"`
	Device      DeviceState         `json:"device"`
	Reselection reselection.Outcome `json:"reselection"`
	Rules       []rules.Rule        `json:"rules"`
	Measurement *MeasurementOrder   `json:"measurement"`
	Case        *CaseState          `json:"case"`
	Health      Health              `json:"health"`
}

// CellState is a cell as it is on the air.
type CellState struct {
	Name   string     `json:"name"`
	PCI    int        `json:"pci"`
	EARFCN lte.EARFCN `json:"earfcn"`
	PLMNs  []lte.PLMN `json:"plmns"`
	TAC    lte.TAC    `json:"tac"`
	// Level is nil while the cell is off.
	Level   *lte.DBm `json:"level_dbm"`
	Ramping bool     `json:"ramping"`
	// QRxLevMin is that of SIB1.
	QRxLevMin lte.DBm `json:"q_rxlevmin_dbm"`
	// ChangeSeconds is when announced system information takes over.
	ChangeSeconds *float64 `json:"change_seconds"`
}

// DeviceState is what the network knows of the device.
type DeviceState struct {
	IMSI lte.IMSI  `json:"imsi"`
	EMM  string    `json:"emm"`
	RRC  string    `json:"rrc"`
	GUTI *lte.GUTI `json:"guti"`
	TAIs []lte.TAI `json:"tais"`
	// Held says that a request waits for an order.
	Held     bool      `json:"held"`
	LastSeen *Sighting `json:"last_seen"`
	Link     *Link     `json:"link"`
}

// Link is the radio link of a connected device.
type Link struct {
	Cell   string   `json:"cell"`
	RNTI   lte.RNTI `json:"rnti"`
	Secure bool     `json:"secure"`
	// CQI is -1 before the first report.
	CQI             int     `json:"cqi"`
	SNR             float64 `json:"snr_db"`
	FrequencyOffset float64 `json:"frequency_offset_hz"`
	Uplink          Blocks  `json:"uplink"`
	Downlink        Blocks  `json:"downlink"`
}

// Blocks counts transport blocks.
type Blocks struct {
	Delivered     int `json:"delivered"`
	Retransmitted int `json:"retransmitted"`
	Dropped       int `json:"dropped"`
}

// Health says how well the bench keeps up.
type Health struct {
	tap.Health
	// Speed is bench time over wall time, in the last second.
	Speed       float64 `json:"speed"`
	LastTrouble string  `json:"last_trouble"`
	// DroppedPackets and DroppedEvents count what slow readers have lost.
	DroppedPackets int `json:"dropped_packets"`
	DroppedEvents  int `json:"dropped_events"`
}

// view is the side of watching that lies outside the loop.
type view struct {
	lastCase atomic.Pointer[CaseState]
	// spent returns buffers to the loop.
	spent chan news

	mu sync.Mutex
	// decoded saves decoding the same broadcast ten times a second.
	decoded map[*sysinfo.Broadcast]reselection.Blocks
	// speed was last measured at paceAt, on the wall clock paceWall.
	speed    float64
	paceAt   lte.Subframe
	paceWall time.Time
}

// State returns the state after all orders that have returned.
func (l *Lab) State(ctx context.Context) (State, error) {
	s := newSample()
	if err := l.look(ctx, func() error { l.take(s); return nil }); err != nil {
		return State{}, err
	}
	return l.state(s), nil
}

func (l *Lab) state(s *sample) State {
	v := &l.view
	v.mu.Lock()
	defer v.mu.Unlock()
	if wall := s.wall.Sub(v.paceWall); wall >= time.Second {
		if !v.paceWall.IsZero() {
			v.speed = tidy((s.at-v.paceAt).Seconds()/wall.Seconds(), 100)
		}
		v.paceAt, v.paceWall = s.at, s.wall
	}
	state := State{
		Seconds: s.at.Seconds(), Cells: []CellState{}, Device: s.device(l.cfg.IMSIs[0]),
		Rules: s.rules, Measurement: s.measure, Case: v.lastCase.Load(),
		Health: Health{
			Health: s.health, Speed: v.speed, LastTrouble: s.trouble,
			DroppedPackets: s.lostHere + l.cfg.Hub.Dropped(), DroppedEvents: int(l.lostNews.Load()) + l.journal.dropped(),
		},
	}
	var cells []reselection.Cell
	decoded := map[*sysinfo.Broadcast]reselection.Blocks{}
	for i, c := range s.cells {
		cell := s.cell(i)
		blocks, known := v.decoded[c.Broadcast]
		if !known {
			var err error
			if blocks, err = reselectionBlocks(c.Broadcast); err != nil {
				state.Health.LastTrouble = "cell " + c.Name + ": " + err.Error()
				continue
			}
		}
		decoded[c.Broadcast], cell.QRxLevMin = blocks, lte.DBm(2*blocks.SIB1.CellSelectionInfo.QRxLevMin)
		state.Cells = append(state.Cells, cell)
		cells = append(cells, reselection.Cell{Name: c.Name, PCI: c.PCI, EARFCN: c.EARFCN, On: cell.Level != nil, Level: c.Level, Blocks: blocks})
	}
	v.decoded = decoded
	serving := ""
	if s.seen != nil && (s.status.Registered || s.linked) {
		serving = s.seen.Cell
	}
	state.Reselection = reselection.Evaluate(cells, serving)
	return state
}

func (s *sample) cell(i int) CellState {
	c := s.cells[i]
	state := CellState{
		Name: c.Name, PCI: c.PCI, EARFCN: c.EARFCN, PLMNs: c.Broadcast.PLMNs, TAC: c.Broadcast.TAC,
		Ramping: slices.ContainsFunc(s.ramps, func(r ramp) bool { return r.cell == i }),
	}
	if c.Level > enb.Off {
		state.Level = &c.Level
	}
	if c.ChangeAt != 0 {
		state.ChangeSeconds = new(c.ChangeAt.Seconds())
	}
	return state
}

func (s *sample) device(imsi lte.IMSI) DeviceState {
	d := DeviceState{
		IMSI: imsi, EMM: "EMM-DEREGISTERED", RRC: "RRC_IDLE",
		GUTI: s.status.GUTI, TAIs: append([]lte.TAI{}, s.status.TAIs...), Held: s.held, LastSeen: s.seen,
	}
	if s.status.Registered {
		d.EMM = "EMM-REGISTERED"
	}
	if k := s.link; s.linked {
		blocks := func(dir lte.Direction) Blocks { return Blocks{k.Delivered[dir], k.Retransmitted[dir], k.Dropped[dir]} }
		d.RRC, d.Link = "RRC_CONNECTED", &Link{
			Cell: s.cells[k.Cell].Name, RNTI: k.RNTI, Secure: k.Secure, CQI: k.CQI,
			SNR: tidy(float64(k.SNR), 10), FrequencyOffset: tidy(float64(k.FrequencyOffset), 1),
			Uplink: blocks(lte.Uplink), Downlink: blocks(lte.Downlink),
		}
	}
	return d
}

// tidy rounds to a fraction of 1. JSON has no form for what is not finite, and would show a zero's sign.
func tidy(x, parts float64) float64 {
	if x = math.Round(x*parts) / parts; x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}
