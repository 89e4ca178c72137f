package realtime

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// thread is one of this process's.
type thread int

// scheduling is how the host treats a thread.
type scheduling unix.SchedAttr

func currentThread() thread { return thread(unix.Gettid()) }

// allThreads lists none if /proc cannot be read.
func allThreads() (all []thread) {
	entries, _ := os.ReadDir("/proc/self/task")
	for _, entry := range entries {
		if id, err := strconv.Atoi(entry.Name()); err == nil {
			all = append(all, thread(id))
		}
	}
	return all
}

func (t thread) scheduling() (_ scheduling, known bool) {
	s, err := unix.SchedGetAttr(int(t), 0)
	if err != nil {
		return scheduling{}, false
	}
	return scheduling(*s), true
}

// raise gives a thread the loop's priority, and returns how it was. It reports whether the host has agreed.
func (t thread) raise() (before scheduling, raised bool) {
	before, known := t.scheduling()
	// Programs and threads started from this one do not inherit the priority.
	urgent := scheduling{Policy: unix.SCHED_FIFO, Priority: Priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	return before, known && (before.Priority >= Priority || t.schedule(urgent) == nil)
}

func (t thread) schedule(s scheduling) error {
	if unix.SchedSetAttr(int(t), (*unix.SchedAttr)(&s), 0) == nil {
		return nil
	}
	// Only a privileged thread may clear this flag, once it has been set.
	s.Flags |= unix.SCHED_FLAG_RESET_ON_FORK
	return unix.SchedSetAttr(int(t), (*unix.SchedAttr)(&s), 0)
}
