package uplink

import (
	"slices"

	"ltebench/lte"
	"ltebench/phy"
	"ltebench/phy/dsp"
)

const (
	// strangerEvidence makes an unlisted transmission worth subtracting, and maxStrangers bounds their number.
	strangerEvidence = 40
	maxStrangers     = 6
	// quietEvidence is the most that a user can have and still be too weak for a stranger to matter.
	quietEvidence = 10
	// refits is the number of times each user is fitted again with all the others subtracted.
	refits = 2
)

// pucchReceiver separates the users of one block. Delay and frequency offset spoil the
// orthogonality of their codes, so it fits and subtracts them in order of strength,
// including any that nobody listed. What remains is the noise, and each user is judged
// against that and against what the others may have leaked.
type pucchReceiver struct {
	*carrier
	block pucchBlock
	// level is the mean square that the block had before it was scaled to 1.
	level float64
	// users holds every resource of the block; the first fitted of them are subtracted.
	users  []pucchUser
	fitted int
	// pending has the repetitions of bandwidth-reduced devices.
	pending []*gathering[pucchRepeats]
}

func newPUCCHReceiver(c *carrier) *pucchReceiver {
	return &pucchReceiver{
		carrier: c,
		block:   pucchBlock{fft: mustFFT(profilePoints)},
		users:   make([]pucchUser, 0, covers*cyclicShifts),
	}
}

func (r *pucchReceiver) decode(g *phy.Grid, sf *phy.UplinkSubframe) (failure error) {
	at, list := sf.At, sf.PUCCH
	var done [phy.MaxPRB]bool
	for i := range list {
		m, resource, err := r.locatePUCCH(at, &list[i])
		if err != nil {
			failure = err
		} else if list[i].HoppingInterval != 0 {
			r.decodeNarrow(g, at, &list[i], m, resource)
		} else if !done[m] && !sentPUSCH(sf, list[i].RNTI) {
			done[m] = true
			r.decodeBlock(g, at, m, list)
		}
	}
	return failure
}

func sentPUSCH(sf *phy.UplinkSubframe, rnti lte.RNTI) bool {
	for i := range sf.PUSCH {
		if p := &sf.PUSCH[i]; p.Decoded && p.RNTI == rnti {
			return true
		}
	}
	return false
}

func (r *pucchReceiver) decodeBlock(g *phy.Grid, at lte.Subframe, m int, list []phy.PUCCH) {
	if !r.load(g, at, m) {
		return
	}
	r.enumerate(m)
	listed := 0
	for i := range list {
		if u := r.userOf(at, m, &list[i]); u != nil && !u.listed {
			r.expect(u, at, &list[i])
			listed++
		}
	}
	r.separate(listed)
	for i := range list {
		p := &list[i]
		if u := r.userOf(at, m, p); u != nil {
			if before := u.pucchFormat; r.expect(u, at, p) != before {
				r.block.refit(u)
			}
			r.judge(u, p)
		}
	}
}

// load takes a block from the grid and strips it of the cell's sequences. It reports false for silence.
func (r *pucchReceiver) load(g *phy.Grid, at lte.Subframe, m int) bool {
	all := r.block.rest[:]
	for l := range phy.SymbolsPerSubframe {
		copy(r.block.symbol(l), pucchElements(g, m, l))
	}
	r.level = energy(all) / float64(len(all))
	gain, ok := unitGain(r.level)
	if !ok {
		return false
	}
	for l := range phy.SymbolsPerSubframe {
		symbol := r.block.symbol(l)
		for k, v := range r.pucchSequence(at, l, 0) {
			symbol[k] *= gain * complex(real(v), -imag(v))
		}
	}
	return true
}

// enumerate fills r.users with the resources of block m.
func (r *pucchReceiver) enumerate(m int) {
	cfg := &r.cfg
	r.users, r.fitted = r.users[:0], 0
	for n := m * cyclicShifts; cfg.PUCCHBlock(r.cell.PRB, phy.PUCCH2, n) == m; n++ {
		r.users = append(r.users, pucchUser{pucchResource: format2Resource(cfg, n)})
	}
	if m < cfg.NRBCQI {
		return
	}
	// A place in the block does not depend on which of the pure blocks it is.
	first, count := covers*cfg.NCSAN/cfg.DeltaShift, covers*cyclicShifts/cfg.DeltaShift
	if m == cfg.NRBCQI && first > 0 {
		first, count = 0, first
	}
	for n := first; n < first+count; n++ {
		u := pucchUser{pucchResource: format1Resource(cfg, n)}
		u.spread = u.format1Symbols(0)
		r.users = append(r.users, u)
	}
}

// userOf returns the user that p describes, or nil if that is not in block m.
func (r *pucchReceiver) userOf(at lte.Subframe, m int, p *phy.PUCCH) *pucchUser {
	block, resource, err := r.locatePUCCH(at, p)
	if err != nil || block != m || p.HoppingInterval != 0 {
		return nil
	}
	for i := range r.users {
		if r.users[i].pucchResource == resource {
			return &r.users[i]
		}
	}
	return nil
}

// expect tells u what p says of its format.
func (r *pucchReceiver) expect(u *pucchUser, at lte.Subframe, p *phy.PUCCH) pucchFormat {
	u.listed = true
	if u.report {
		u.pucchFormat = pucchFormat{p.CQIBits, r.reportScrambling(at, p.RNTI), p.Format == phy.PUCCH2a}
	}
	return u.pucchFormat
}

// separate fits and subtracts all the listed users, and the strangers that stand out.
func (r *pucchReceiver) separate(listed int) {
	for strangers := 0; ; {
		lookAround := strangers < maxStrangers && (listed > 0 || !r.quiet())
		if listed == 0 && !lookAround {
			break
		}
		r.block.scan()
		floor := strangerEvidence * float64(dsp.Energy(r.block.rest[:])) / float64(len(r.block.rest))
		next, best := -1, -1.0
		for i := r.fitted; i < len(r.users); i++ {
			u := &r.users[i]
			if !u.listed && !lookAround {
				continue
			}
			needed := 0.0
			if !u.listed {
				needed = floor
			}
			if score := r.block.locate(u, needed); score > best && score >= needed {
				next, best = i, score
			}
		}
		if next < 0 {
			break
		}
		r.users[r.fitted], r.users[next] = r.users[next], r.users[r.fitted]
		u := &r.users[r.fitted]
		r.block.fit(u)
		r.fitted++
		if u.listed {
			listed--
		} else {
			strangers++
		}
	}
	if r.fitted > 1 {
		for range refits {
			for i := range r.users[:r.fitted] {
				r.block.refit(&r.users[i])
			}
		}
	}
}

// quiet reports whether the users subtracted so far are all too weak for a stranger to matter.
func (r *pucchReceiver) quiet() bool {
	noise := float64(dsp.Energy(r.block.rest[:])) / float64(len(r.block.rest))
	return !slices.ContainsFunc(r.users[:r.fitted], func(u pucchUser) bool {
		return u.energy(0)+u.energy(1) > quietEvidence*noise
	})
}
