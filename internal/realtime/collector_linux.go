package realtime

import (
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// settings are what a collection changes of a thread.
type settings struct {
	scheduling scheduling
	cores      unix.CPUSet
}

func (t thread) settings() (s settings, ok bool) {
	attr, err := unix.SchedGetAttr(int(t), 0)
	if err != nil {
		return s, false
	}
	s.scheduling = scheduling(*attr)
	return s, unix.SchedGetaffinity(int(t), &s.cores) == nil
}

// apply does without what the host refuses.
func (t thread) apply(s settings) {
	_ = t.schedule(s.scheduling)
	_ = unix.SchedSetaffinity(int(t), &s.cores)
}

func (s settings) ordinary() bool { return s.scheduling.Policy == unix.SCHED_NORMAL }

// arrangeCollection prepares the threads for a collection, and returns what undoes that.
//
// The loops get a core to themselves. A thread that one of them displaced might be reading a
// stack, and the loop would spin until that thread had been moved. The other threads get the
// greatest weight, and the shortest time slice, with which they run as soon as they are woken
// (from Linux 6.12). They must not get real-time priority: they too spin for one another.
func arrangeCollection(loops []thread) (undo func()) {
	const shortestSlice, greatestWeight = 100 * time.Microsecond, -20
	var usual settings
	before := map[thread]settings{}
	for _, t := range allThreads() {
		if s, ok := t.settings(); ok && (s.ordinary() || slices.Contains(loops, t)) {
			if before[t] = s; s.ordinary() {
				usual = s
			}
		}
	}
	reserved := lastCore(usual.cores)
	for t, s := range before {
		switch {
		case s.cores.Count() < 2 || !s.cores.IsSet(reserved):
		case slices.Contains(loops, t):
			s.cores.Zero()
			s.cores.Set(reserved)
		default:
			s.cores.Clear(reserved)
		}
		if s.ordinary() {
			s.scheduling.Runtime = uint64(shortestSlice)
			t.apply(s) // this much needs no privilege
			s.scheduling.Nice = greatestWeight
		}
		t.apply(s)
	}
	return func() {
		for t, s := range before {
			t.apply(s)
		}
		for _, t := range allThreads() {
			_, known := before[t]
			if s, ok := t.settings(); !known && ok && s.ordinary() {
				t.apply(usual)
			}
		}
	}
}

func lastCore(cores unix.CPUSet) int {
	for core := 0; ; core++ {
		if cores.Clear(core); cores.Count() == 0 {
			return core
		}
	}
}
