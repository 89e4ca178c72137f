package tap

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync/atomic"

	"ltebench/internal/sigmf"
	"ltebench/lte"
	"ltebench/sdr"
)

// maxHistoryBytes bounds the memory of a History.
const maxHistoryBytes = 4 << 30

// History keeps the latest samples of some carriers, both ways.
type History struct {
	format sdr.Format
	span   lte.Subframe
	rings  []ring
	frozen atomic.Bool
	// first and last bound the subframes received; last is -1 before any.
	first, last lte.Subframe
	// During a Transmit, source renders subframe sending.
	source  sdr.Source
	sending lte.Subframe
}

// ring holds subframe n of one carrier in slot n modulo its length.
type ring struct {
	carrier  lte.EARFCN
	samples  [2][]complex64    // by direction
	subframe [2][]lte.Subframe // what each slot holds
}

// margin is room for what has been sent but not yet reached, or rendered.
const margin = sdr.Lead + 8

// CheckHistory reports whether a History would fit its memory limit.
func CheckHistory(format sdr.Format, carriers int, span lte.Subframe) error {
	const bytesPerSample = 8
	if size := 2 * bytesPerSample * int64(carriers) * int64(span) * int64(format.SubframeSamples()); size > maxHistoryBytes {
		return fmt.Errorf("%v of IQ on %d carriers would take %d MiB of memory, and the limit is %d", span, carriers, size>>20, maxHistoryBytes>>20)
	}
	return nil
}

// NewHistory returns an empty history of a span of time.
func NewHistory(format sdr.Format, carriers []lte.EARFCN, span lte.Subframe) *History {
	h := &History{format: format, span: span, last: -1}
	slots := int(span + margin)
	for _, carrier := range carriers {
		r := ring{carrier: carrier}
		for dir := range r.samples {
			r.samples[dir], r.subframe[dir] = make([]complex64, slots*format.SubframeSamples()), make([]lte.Subframe, slots)
			// Writing to every page now spares the subframe loop the faults.
			clear(r.samples[dir])
			for i := range slots {
				r.subframe[dir][i] = -1
			}
		}
		h.rings = append(h.rings, r)
	}
	return h
}

// slot is where a subframe belongs, and whether it is there.
func (h *History) slot(r *ring, dir lte.Direction, at lte.Subframe) ([]complex64, *lte.Subframe) {
	i, n := int(at%(h.span+margin)), h.format.SubframeSamples()
	return r.samples[dir][i*n:][:n], &r.subframe[dir][i]
}

// Freeze keeps what is there from being overwritten. Any goroutine may call it.
func (h *History) Freeze() { h.frozen.Store(true) }

func (h *History) receive(radio sdr.Radio, now lte.Subframe) {
	if h.frozen.Load() {
		return
	}
	if h.last < 0 {
		h.first = now
	}
	h.last = now
	for i := range h.rings {
		samples, holds := h.slot(&h.rings[i], lte.Uplink, now)
		copy(samples, radio.Uplink(h.rings[i].carrier))
		*holds = now
	}
}

// transmit has the radio send a subframe, and keeps it whether or not the radio asks for it.
func (h *History) transmit(radio sdr.Radio, at lte.Subframe, src sdr.Source) error {
	if h.frozen.Load() {
		return radio.Transmit(at, src)
	}
	h.source, h.sending = src, at
	err := radio.Transmit(at, h)
	for i := range h.rings {
		if samples, holds := h.slot(&h.rings[i], lte.Downlink, at); *holds != at {
			src.Render(h.rings[i].carrier, at, samples)
			*holds = at
		}
	}
	h.source = nil
	return err
}

// Render implements sdr.Source. A carrier that is not kept is silent.
func (h *History) Render(carrier lte.EARFCN, at lte.Subframe, dst []complex64) {
	for i := range h.rings {
		switch samples, holds := h.slot(&h.rings[i], lte.Downlink, at); {
		case h.rings[i].carrier != carrier:
		case *holds == at:
			copy(dst, samples)
			return
		case h.source != nil && at == h.sending:
			// The ring is in no cache, and takes one copy faster than it takes rendering.
			h.source.Render(carrier, at, dst)
			copy(samples, dst)
			*holds = at
			return
		}
	}
	clear(dst)
}

// Save writes a SigMF recording for each carrier and direction, and returns the names of
// their metadata files. Lost subframes are zeros.
func (h *History) Save(dir, stem, description string) (names []string, err error) {
	for i := range h.rings {
		for _, direction := range []lte.Direction{lte.Downlink, lte.Uplink} {
			word := [...]string{lte.Uplink: "uplink", lte.Downlink: "downlink"}[direction]
			name := fmt.Sprintf("%s-%d-%s.sigmf-meta", stem, h.rings[i].carrier, word)
			if err := h.save(filepath.Join(dir, name), description+", "+word, &h.rings[i], direction); err != nil {
				return names, err
			}
			names = append(names, name)
		}
	}
	return names, nil
}

func (h *History) save(path, description string, r *ring, dir lte.Direction) error {
	band, err := r.carrier.Band()
	if err != nil {
		return err
	}
	from, n := max(h.first, h.last-h.span+1), h.format.SubframeSamples()
	w, err := sigmf.Create(path, sigmf.Meta{
		Format: sigmf.CF32, SampleRate: float64(h.format.SampleRate),
		Description: fmt.Sprintf("%s, from %v of bench time. A mean square of 1 is %g dBm.", description, from, h.format.Reference),
		Captures:    []sigmf.Capture{{FrequencyHz: band.Hz(r.carrier, dir), GlobalIndex: new(int64(from) * int64(n))}},
	})
	if err != nil {
		return err
	}
	zeros := make([]complex64, n)
	for at := from; at <= h.last && err == nil; at++ {
		samples, holds := h.slot(r, dir, at)
		if *holds != at {
			samples = zeros
		}
		err = w.Write(samples)
	}
	return errors.Join(err, w.Close())
}
