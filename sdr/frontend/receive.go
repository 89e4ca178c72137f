package frontend

import (
	"context"
	"fmt"
	"time"

	"ltebench/internal/mixer"
	"ltebench/lte"
)

// maxBadReads in a row, without samples or with impossible timestamps, mean that the device is lost.
const maxBadReads = 20

// overloadShare is the share of a subframe's samples, as 1 in so many, that may clip without harm to the uplink.
const overloadShare = 100

type receiver struct {
	splitter *mixer.Splitter
	buffer   []complex64
	// unread is what is left of the last read. It ends at counter value readTo.
	unread []complex64
	readTo int64
	// draining is set until the first subframe after a restart has been read.
	draining bool
	clock    counterClock
}

// counterClock tells the device's counter from the host's clock, without a round trip.
type counterClock struct {
	counter int64
	when    time.Time
}

func (c *counterClock) set(counter int64) { c.counter, c.when = counter, time.Now() }

func (u *unit) estimate() int64 {
	return u.clock.counter + int64(time.Since(u.clock.when).Seconds()*float64(u.info.SampleRate))
}

func (u *unit) unreadAt() int64 { return u.readTo - int64(len(u.unread)) }

// uplinkAt is the counter at the first sample that the splitter needs of a subframe.
func (u *unit) uplinkAt(now lte.Subframe) int64 { return u.start(now) + int64(u.shape.Delay()) }

// missing is how many whole subframes from now on are known to be lost.
func (u *unit) missing(now lte.Subframe) lte.Subframe {
	return lte.Subframe(max(u.unreadAt()-u.uplinkAt(now), 0) / u.subframe())
}

// receive reads a subframe. Each sample goes where its timestamp says, and zeros where there is none.
func (u *unit) receive(ctx context.Context, now lte.Subframe) error {
	subframe := u.splitter.Next()
	at := u.uplinkAt(now)
	end := at + u.subframe()
	for at < end {
		rest := subframe[len(subframe)-int(end-at):]
		switch from := u.unreadAt(); {
		case u.readTo <= at:
			if err := u.read(ctx, at, rest); err != nil {
				return err
			}
		case from > at:
			clear(rest[:min(from, end)-at])
			at = from
			u.report("overflow: received samples were lost")
		default:
			// Samples that were read into their place cost nothing to copy.
			n := copy(rest, u.unread[at-from:])
			u.unread, at = u.unread[at-from+int64(n):], at+int64(n)
		}
	}
	clipped := mixer.Limit(subframe)
	u.radio.counters.ClippedUplink += int64(clipped)
	if clipped > len(subframe)/overloadShare {
		u.report("the uplink overloads the receiver: lower the receive gain or add attenuation")
	}
	return u.supervise(now)
}

// read replaces unread with later samples, and waits for none beyond rest, which begins at counter value restAt.
// If the next samples should be those of rest, it reads them straight into it.
func (u *unit) read(ctx context.Context, restAt int64, rest []complex64) error {
	dst := rest
	if u.readTo != restAt {
		dst = u.buffer[:min(restAt+int64(len(rest))-u.readTo, u.subframe())]
	}
	problem := "no samples"
	for range maxBadReads {
		if err := ctx.Err(); err != nil {
			return err
		}
		at, n, err := u.Device.Read(dst)
		if err != nil {
			return err
		}
		if n == 0 {
			continue
		}
		estimate := u.estimate()
		if at < u.readTo || u.info.RealTime && at > estimate+int64(u.info.SampleRate) {
			problem = fmt.Sprintf("impossible timestamps (%d after %d)", at, u.readTo)
			continue
		}
		if at > u.readTo && !u.draining {
			u.radio.counters.Overflows++
		}
		if u.unread = dst[:n]; at > u.readTo {
			// They belong later, perhaps in another subframe, and zeros go here.
			u.unread = u.buffer[:copy(u.buffer, u.unread)]
		}
		u.readTo = at + int64(n)
		if u.readTo > estimate {
			u.clock.set(u.readTo)
		}
		return nil
	}
	return fmt.Errorf("%s in %d reads: check its cable and power", problem, maxBadReads)
}

// supervise drops the reports from before a restart, and watches the reference clock.
func (u *unit) supervise(now lte.Subframe) error {
	if u.draining {
		u.draining = false
		_, err := u.Device.Faults()
		return err
	}
	if now%lockInterval != 0 {
		return nil
	}
	locked, err := u.Device.Locked()
	if err == nil && !locked {
		u.report("not locked to the reference clock")
	}
	return err
}
