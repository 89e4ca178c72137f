package mme

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"

	"ltebench/internal/gateway"
	"ltebench/internal/hss"
	"ltebench/internal/security"
	"ltebench/lte"
	"ltebench/nas"
)

// Config sets up an MME.
type Config struct {
	HSS  *hss.HSS
	Seed uint64 // RAND, M-TMSI, TMSI
	// Ciphering and Integrity are in order of preference; empty means 2, 1, 3 and then
	// EEA0. EIA0 is never selected.
	Ciphering []security.Ciphering
	Integrity []security.Integrity
	// Areas gives the MME identity for GUTIs of a tracking area; nil means 32769 and 1.
	Areas func(lte.TAI) (group uint16, code uint8)
	// Serves says whether a PLMN is the MME's; nil means all. An eNodeB must broadcast one that is.
	Serves func(lte.PLMN) bool
	// NoCSDomain accepts combined requests for EPS only, with cause #18.
	NoCSDomain bool
	// Gateway holds the PDN connections; nil means one with its default pools. The caller
	// moves its packets, and the MME takes its events.
	Gateway *gateway.Gateway
	// DefaultAPN is for a device that names none; empty means "internet".
	DefaultAPN nas.APN
	// DNS lists the name servers of both IP versions; none means the gateway's own addresses.
	DNS []netip.Addr
	// Information, unless it is nil, makes the message that follows each attach.
	Information func() *nas.EMMInformation
	// Observe may be nil. It never calls back into the MME.
	Observe func(Event)
}

// MME serves any number of eNodeBs. It is not safe for concurrent use.
type MME struct {
	config      Config
	random      *rand.Rand
	now         lte.Subframe
	hold        bool
	enbs        []*ENB
	connections []*connection
	subscribers []*subscriber // those of the HSS that have been seen
	pagings     []*paging
	lastID      ConnectionID
}

// New returns an MME that accepts requests by itself.
func New(config Config) *MME {
	if config.HSS == nil {
		config.HSS = hss.New(nil)
	}
	if len(config.Ciphering) == 0 {
		config.Ciphering = []security.Ciphering{security.EEA2, security.EEA1, security.EEA3, security.EEA0}
	}
	if len(config.Integrity) == 0 {
		config.Integrity = []security.Integrity{security.EIA2, security.EIA1, security.EIA3}
	}
	if config.Areas == nil {
		config.Areas = func(lte.TAI) (uint16, uint8) { return 32769, 1 }
	}
	if config.Gateway == nil {
		config.Gateway, _ = gateway.New(gateway.DefaultConfig()) // the defaults are valid
	}
	config.DefaultAPN = cmp.Or(config.DefaultAPN, defaultAPN)
	const stream = 0x4D4D45 // apart from other users of the same seed
	return &MME{config: config, random: rand.New(rand.NewPCG(config.Seed, stream))}
}

// Step sets the clock and runs the timers.
func (m *MME) Step(now lte.Subframe) {
	m.now = now
	// Backwards, because a connection may remove itself.
	for _, c := range slices.Backward(m.connections) {
		c.runTimers()
	}
	m.followGateway()
}

// Hold says whether test subscribers' attach, tracking area update and service requests
// wait for a script from now on. A request that is held already stays so.
func (m *MME) Hold(on bool) { m.hold = on }

// Status is what the MME knows of a subscriber.
type Status struct {
	Registered bool
	GUTI       *lte.GUTI // the last one given, even if since deleted
	TAIs       []lte.TAI
	Connection ConnectionID // 0: idle
	PDNs       []PDN
}

// PDN is an active PDN connection. It has one address or both.
type PDN struct {
	BearerID uint8
	APN      nas.APN
	IPv4     netip.Addr
	IPv6     netip.Prefix
}

// Subscriber returns the zero Status for one that the MME has not seen.
func (m *MME) Subscriber(imsi lte.IMSI) (status Status) {
	m.ReadSubscriber(imsi, &status)
	return status
}

// ReadSubscriber is Subscriber, but overwrites what status points to instead of allocating.
func (m *MME) ReadSubscriber(imsi lte.IMSI, status *Status) {
	guti := status.GUTI
	*status = Status{TAIs: status.TAIs[:0], PDNs: status.PDNs[:0]}
	s := m.findSubscriber(func(s *subscriber) bool { return s.imsi == imsi })
	if s == nil {
		return
	}
	status.Registered, status.TAIs = s.registered, append(status.TAIs, s.tais...)
	if n := len(s.history); n > 0 {
		if status.GUTI = guti; guti == nil {
			status.GUTI = new(lte.GUTI)
		}
		*status.GUTI = s.history[n-1]
	}
	if s.connection != nil {
		status.Connection = s.connection.id
	}
	for _, b := range s.bearers {
		if b.state == active {
			status.PDNs = append(status.PDNs, PDN{b.id, b.apn, b.session.IPv4, b.session.IPv6})
		}
	}
}
