package realtime

import (
	"math"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/sys/unix"
)

// With this limit the headroom is 64 MiB at most.
func init() { debug.SetMemoryLimit(1 << 30) }

// changedThreads asks the kernel for those that are not scheduled like the usual one.
func changedThreads(usual scheduling) (changed []thread) {
	for _, t := range allThreads() {
		s, ok := t.scheduling()
		s.Flags = usual.Flags // only a privileged thread can clear them
		if ok && s != usual {
			changed = append(changed, t)
		}
	}
	return changed
}

func ownScheduling(t *testing.T) scheduling {
	t.Helper()
	s, ok := currentThread().scheduling()
	if !ok {
		t.Fatal("the kernel does not say how a thread is scheduled")
	}
	return s
}

// The kernel's account must agree with the grant, whatever this host permits.
func TestGrantIsWhatTheKernelReports(t *testing.T) {
	usual := ownScheduling(t)
	l := Enter()
	if s := ownScheduling(t); l.Priority != (s.Policy == unix.SCHED_FIFO && s.Priority == Priority) {
		t.Errorf("granted %+v, but the thread has %+v", l.Grant, s)
	}
	if l.Leave(); len(changedThreads(usual)) > 0 {
		t.Errorf("threads %v are still changed", changedThreads(usual))
	}
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	if locked := regexp.MustCompile(`VmLck:\s+[1-9]`).Match(status); locked != l.LockedMemory {
		t.Errorf("granted %+v, but the kernel has memory locked: %t", l.Grant, locked)
	}
}

func TestPriorityFollowsTheLoopFromThreadToThread(t *testing.T) {
	usual := ownScheduling(t)
	l := Enter()
	for moves := 0; moves < 20; {
		// A goroutine that is ready takes the loop's thread, and keeps it until the loop has found another.
		var moved atomic.Bool
		go func() {
			for deadline := time.Now().Add(20 * time.Millisecond); !moved.Load() && time.Now().Before(deadline); {
				continue
			}
		}()
		was := currentThread()
		for range sliceSubframes {
			l.Begin()
		}
		if moved.Store(true); currentThread() != was {
			moves++
		}
		var want []thread
		if l.Priority {
			want = append(want, currentThread())
		}
		if got := changedThreads(usual); !slices.Equal(got, want) || l.thread != currentThread() {
			t.Fatalf("after %d moves the loop is on thread %d and takes it for %d; the raised ones are %v", moves, currentThread(), l.thread, got)
		}
		time.Sleep(time.Millisecond)
	}
	if l.Leave(); len(changedThreads(usual)) > 0 {
		t.Errorf("threads %v are still changed", changedThreads(usual))
	}
}

func collections() int64 {
	var stats debug.GCStats
	debug.ReadGCStats(&stats)
	return stats.NumGC
}

var garbage []byte

func makeGarbage(bytes uint64) {
	for range bytes>>20 + 1 {
		garbage = make([]byte, 1<<20)
	}
}

func TestGarbageWaitsForTheHeadroom(t *testing.T) {
	usual, percent := ownScheduling(t), debug.SetGCPercent(77)
	before := collections()
	l := Enter()
	first := collections()
	makeGarbage(headroom() / 2)
	if time.Sleep(2 * lookPeriod); first == before || collections() != first {
		t.Errorf("%d collections on entering and %d with half the headroom used, want some and none", first-before, collections()-first)
	}
	makeGarbage(headroom() / 2)
	for patience := time.Now().Add(time.Minute); collections() == first; time.Sleep(lookPeriod) {
		if time.Now().After(patience) {
			t.Fatal("no collection with all the headroom used")
		}
	}
	l.Leave()
	if got := debug.SetGCPercent(percent); got != 77 || len(changedThreads(usual)) > 0 {
		t.Errorf("after leaving, GOGC is %d and threads %v are still changed", got, changedThreads(usual))
	}
}

func TestFavourEndsAlsoForThreadsThatBeganWithIt(t *testing.T) {
	usual := ownScheduling(t)
	undo := favourThreads()
	// A kernel that reports a time slice lets anyone set it.
	if s := ownScheduling(t); s == usual && usual.Runtime > 0 {
		t.Errorf("a favoured thread still has %+v", s)
	}
	// Each of these needs a thread of its own, some of them new.
	started, end := make(chan struct{}), make(chan struct{})
	defer close(end)
	for range len(allThreads()) {
		go func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			started <- struct{}{}
			<-end
		}()
		<-started
	}
	if undo(); len(changedThreads(usual)) > 0 {
		t.Errorf("threads %v are still changed", changedThreads(usual))
	}
}

func TestTheTightestControlGroupCounts(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  uint64
	}{
		"none":      {nil, math.MaxUint64},
		"unlimited": {map[string]string{"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"}, math.MaxUint64},
		"a parent's": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "900\n", "sys/fs/cgroup/a/memory.max": "700\n",
		}, 700},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup": "5:cpu,cpuacct:/docker/x\n4:memory:/docker/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "500\n",
		}, 500},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := groupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
