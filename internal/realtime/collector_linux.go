package realtime

import (
	"time"

	"golang.org/x/sys/unix"
)

// favourThreads puts the ordinary threads of this process ahead of other programs, and returns
// what undoes that. They get the shortest time slice, with which they run as soon as they are
// woken (from Linux 6.12), and the greatest weight if that is permitted. They must not get
// real-time priority: the runtime spins while it waits for a thread, which then might never run.
func favourThreads() (undo func()) {
	const shortestSlice, greatestWeight = 100 * time.Microsecond, -20
	var usual scheduling
	before := ordinaryThreads()
	for t, s := range before {
		usual, s.Runtime = s, uint64(shortestSlice)
		heavy := s
		if heavy.Nice = greatestWeight; t.schedule(heavy) != nil {
			_ = t.schedule(s) // it is done without
		}
	}
	return func() {
		for t, s := range before {
			_ = t.schedule(s) // it fails only if the thread has ended
		}
		// A new thread may have started another before its own turn came, and one that is starting is not listed yet.
		for more := true; more; {
			time.Sleep(time.Millisecond)
			more = false
			for t := range ordinaryThreads() {
				if _, known := before[t]; !known {
					before[t], more = usual, true
					_ = t.schedule(usual)
				}
			}
		}
	}
}

func ordinaryThreads() map[thread]scheduling {
	ordinary := map[thread]scheduling{}
	for _, t := range allThreads() {
		if s, ok := t.scheduling(); ok && s.Policy == unix.SCHED_NORMAL {
			ordinary[t] = s
		}
	}
	return ordinary
}
