package network

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ltebench/internal/capture"
	"ltebench/internal/enb"
	"ltebench/internal/hss"
	"ltebench/internal/mme"
	"ltebench/internal/realtime"
	"ltebench/internal/security"
	"ltebench/lte"
	"ltebench/nas"
	"ltebench/sdr"
)

// Config describes what outlasts a set of cells.
type Config struct {
	Radio       sdr.Radio
	Subscribers []hss.Subscriber
	// The algorithms for NAS and for the air, in order of preference.
	Ciphering []security.Ciphering
	Integrity []security.Integrity
	Seed      uint64
	Core      CoreConfig
	S1        S1Config
	// These are as in enb.Config.
	CheckPLMN    func(lte.PLMN) error
	PowerControl bool
	Inactivity   lte.Subframe
}

// Cell is a cell, with the MME identity that GUTIs given in its tracking area have.
type Cell struct {
	enb.CellConfig
	MMEGroupID uint16
	MMECode    uint8
}

// Event is one of: something on the air, something in the MME, or trouble with the bench itself.
type Event struct {
	Radio   *enb.Event
	NAS     *mme.Event
	Trouble string
}

// Network is the system simulator. The MME, and so what it knows of each subscriber, lasts as long as the Network.
type Network struct {
	MME *mme.MME
	// ENB is nil except between Start and Stop, and always if it is foreign.
	ENB *enb.ENB

	cfg          Config
	core         *Core
	now          lte.Subframe
	stepped      bool
	cells        []Cell
	trace        *capture.Writer
	association  *mme.ENB
	toMME, toENB [][]byte
	events       []Event
	loop         *realtime.Loop
	s1
}

// New returns a network with no cells, whose MME holds the requests of test subscribers.
func New(cfg Config) *Network {
	n := &Network{cfg: cfg}
	n.core = NewCore(cfg, n.area, n.observeNAS)
	n.MME = n.core.MME
	n.MME.Hold(true)
	return n
}

// Open takes what the network needs of the host: the file of sequence numbers, the TUN device and
// the sockets. Start does so too, but then on the radio's time.
func (n *Network) Open() error {
	if err := n.core.Open(); err != nil {
		return err
	}
	if err := n.openS1(); err != nil {
		return errors.Join(err, n.Close())
	}
	return nil
}

// Close gives them back.
func (n *Network) Close() error { return errors.Join(n.closeS1(), n.core.Close()) }

// Check reports whether Start would succeed with these cells, without sending anything.
func (n *Network) Check(cells []Cell) error {
	if n.Foreign() {
		return nil
	}
	_, err := NewENB(n.cfg, cells, n.now, nil, func([]byte) {}, n.observeRadio)
	return err
}

// NewENB makes the eNodeB of a network, and tunes the radio to it. The last three are as in enb.Config.
func NewENB(n Config, cells []Cell, now lte.Subframe, trace *capture.Writer, send func([]byte), observe func(enb.Event)) (*enb.ENB, error) {
	cfg := enb.Config{
		Format: n.Radio.Format(), Ciphering: n.Ciphering, Integrity: n.Integrity,
		Address: n.S1.ENB, PowerControl: n.PowerControl, Inactivity: n.Inactivity, CheckPLMN: n.CheckPLMN,
		Trace: trace, MaskNAS: mme.Mask, Send: send, Observe: observe,
	}
	for _, c := range cells {
		cfg.Cells = append(cfg.Cells, c.CellConfig)
	}
	e, err := enb.New(cfg, now)
	if err != nil {
		return nil, err
	}
	return e, n.Radio.Tune(e.Carriers())
}

// Start sets up an eNodeB with its cells switched off. trace may be nil.
func (n *Network) Start(cells []Cell, trace *capture.Writer) error {
	if err := n.Open(); err != nil {
		return err
	}
	if n.Foreign() {
		n.cells, n.trace, n.events = cells, trace, nil
		n.listener.Trace(trace)
		return nil
	}
	if err := n.settle(); err != nil {
		return err
	}
	e, err := NewENB(n.cfg, cells, n.now, trace, func(pdu []byte) { n.toMME = append(n.toMME, pdu) }, n.observeRadio)
	if err != nil {
		return err
	}
	n.ENB, n.cells, n.trace = e, cells, trace
	n.connect()
	n.exchange()
	return nil
}

// Stop removes the eNodeB.
func (n *Network) Stop() {
	if n.association != nil {
		n.association.Close()
		n.ENB.FlushTrace()
	}
	if n.listener != nil {
		n.listener.Trace(nil)
	}
	n.ENB, n.association, n.cells, n.trace, n.standIn = nil, nil, nil, nil, nil
	n.toMME, n.toENB, n.events = nil, nil, nil
}

// Now is the subframe last received.
func (n *Network) Now() lte.Subframe { return n.now }

// RealTime reports whether the radio goes on without waiting for Step.
func (n *Network) RealTime() bool { return n.cfg.Radio.RealTime() }

// Step runs one subframe.
func (n *Network) Step(ctx context.Context) error {
	radio := n.cfg.Radio
	now, err := radio.Receive(ctx)
	if err := n.tolerate(err); err != nil {
		return err
	}
	n.loop.Begin()
	if n.stepped && now != n.now+1 {
		n.events = append(n.events, Event{Trouble: fmt.Sprintf("the radio lost %d subframes before %v", now-n.now-1, now)})
	}
	n.now, n.stepped = now, true
	if err := n.core.Step(now); err != nil {
		n.events = append(n.events, Event{Trouble: "gateway: " + err.Error()})
	}
	if n.listener != nil {
		n.listener.Step(now, n.core)
	}
	if n.ENB == nil {
		return n.tolerate(radio.Transmit(now+sdr.Lead, silence{}))
	}
	n.ENB.Receive(now, radio)
	n.exchange()
	n.exchangeUserData()
	n.ENB.Schedule()
	return n.tolerate(radio.Transmit(now+sdr.Lead, n.ENB))
}

// tolerate turns an error that the radio has got over into an event.
func (n *Network) tolerate(err error) error {
	if glitch, ok := errors.AsType[*sdr.Glitch](err); ok {
		n.events = append(n.events, Event{Trouble: "radio: " + glitch.Reason})
		return nil
	}
	return err
}

type silence struct{}

func (silence) Render(_ lte.EARFCN, _ lte.Subframe, dst []complex64) { clear(dst) }

// exchange delivers S1AP PDUs until neither end has more to say, or the rest is in flight.
func (n *Network) exchange() {
	for more := true; more; more = len(n.toMME)+len(n.toENB) > 0 {
		toMME, toENB := n.toMME, n.toENB
		n.toMME, n.toENB = nil, nil
		if n.loopback != nil {
			toMME, toENB = n.carry(toMME, toENB)
		}
		for _, pdu := range toENB {
			n.ENB.ReceiveS1(pdu)
		}
		for _, pdu := range toMME {
			n.association.Receive(pdu)
		}
	}
}

// exchangeUserData carries GTP-U through a pair of UDP sockets, or as they would.
func (n *Network) exchangeUserData() {
	if n.loopback != nil {
		n.loopback.CarryUserData(n.ENB, n.core)
		return
	}
	for d, ok := n.ENB.PollGTP(); ok; d, ok = n.ENB.PollGTP() {
		n.core.ReceiveGTP(n.ENB.GTPAddress(), d.Data)
	}
	for d, ok := n.core.PollGTP(); ok; d, ok = n.core.PollGTP() {
		n.ENB.ReceiveGTP(n.core.GTPAddress(), d.Data)
	}
}

func (n *Network) quiet() bool {
	return len(n.toMME)+len(n.toENB) == 0 && (n.loopback == nil || n.loopback.Quiet())
}

// Delivered reports whether the device has acknowledged every NAS message that the MME has sent on a connection.
// With a foreign eNodeB that is presumed.
func (n *Network) Delivered(c mme.ConnectionID) bool {
	if n.Foreign() {
		return n.listener.Delivered(c)
	}
	return n.quiet() && n.ENB.Delivered(int(c))
}

// Connected reports whether anything is left of a connection.
func (n *Network) Connected(c mme.ConnectionID) bool {
	if n.Foreign() {
		return n.MME.Connected(c)
	}
	return !n.quiet() || n.ENB.Connected(int(c))
}

// TakeEvents returns what has happened since it was last called.
func (n *Network) TakeEvents() []Event {
	events := n.events
	n.events = nil
	return events
}

// Note puts a line of text in the trace.
func (n *Network) Note(text string) { n.trace.Note(n.now, "", text) }

func (n *Network) observeRadio(e enb.Event) {
	if e.Kind == enb.Trouble {
		n.events = append(n.events, Event{Trouble: "eNodeB: " + e.Reason})
		return
	}
	n.events = append(n.events, Event{Radio: &e})
}

func (n *Network) observeNAS(e mme.Event) {
	if n.listener != nil {
		e = n.observeForeign(e)
	}
	n.events = append(n.events, Event{NAS: &e})
	if n.ENB == nil || e.Kind != mme.Received && e.Kind != mme.Sent {
		return
	}
	_, asksIdentity := e.Message.(*nas.IdentityRequest)
	switch {
	case e.Foreign:
		n.ENB.Identify(e.ENBID, enb.Stranger)
	case asksIdentity && !e.Protected:
		n.ENB.Identify(e.ENBID, enb.Unidentified) // the answer may be anyone's IMSI
	case e.IMSI != "":
		n.ENB.Identify(e.ENBID, enb.TestSubscriber)
	}
	if dir := lte.Uplink; len(e.Plain) > 0 && !e.Again {
		if e.Kind == mme.Sent {
			dir = lte.Downlink
		}
		n.ENB.TraceNAS(e.ENBID, e.At, dir, e.Plain)
	}
}

// area is the MME identity for a tracking area: that of the cell configured in it, or else of one in its PLMN.
func (n *Network) area(tai lte.TAI) (group uint16, code uint8) {
	i := slices.IndexFunc(n.cells, func(c Cell) bool { return c.PLMN == tai.PLMN && c.TAC == tai.TAC })
	if i < 0 {
		i = max(slices.IndexFunc(n.cells, func(c Cell) bool { return c.PLMN == tai.PLMN }), 0)
	}
	if len(n.cells) == 0 {
		return 0, 0
	}
	return n.cells[i].MMEGroupID, n.cells[i].MMECode
}
