package realtime

import (
	"runtime"
	"sync"
)

// Priority is the SCHED_FIFO priority of the loop. It is below the 50 of threaded
// interrupt handlers and of libuhd's own threads, on which the samples depend.
const Priority = 40

// spareProcessors are added to GOMAXPROCS. The loop comes back from the radio's driver
// needing one, and the Go scheduler would let a busy script keep its own for 10 ms.
const spareProcessors = 4

// sliceSubframes is well inside the 10 ms after which the runtime preempts a goroutine.
const sliceSubframes = 7

// Grant is what the host has permitted.
type Grant struct{ Priority, LockedMemory bool }

// Loop is a goroutine that has a subframe to finish every millisecond. Its methods belong to that goroutine.
type Loop struct {
	Grant
	thread thread
	// before is how the thread was scheduled.
	before    scheduling
	subframes int
}

// priorities is held by whoever changes those of threads.
var priorities sync.Mutex

// Enter ties the calling goroutine to its thread and raises that thread's priority, until Leave.
// It takes many subframes, so nothing may be on the air yet. Memory stays locked until the process ends.
func Enter() *Loop {
	l := &Loop{Grant: Grant{LockedMemory: prepareProcess()}}
	takeOverCollection(l.LockedMemory)
	priorities.Lock()
	defer priorities.Unlock()
	runtime.LockOSThread()
	// The runtime spins while another of its threads holds something, and that one must be able to run.
	if l.thread = currentThread(); runtime.NumCPU() > 1 {
		l.before, l.Priority = l.thread.raise()
	}
	return l
}

var prepareProcess = sync.OnceValue(func() (locked bool) {
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcessors)
	return lockMemory()
})

// Begin is called when a subframe has arrived, and does nothing on a nil Loop. Now and then it starts
// a new time slice, by going through the Go scheduler untied: the thread finds the goroutine there
// itself, without waiting for another. If some other thread is quicker, the priority moves to that one.
func (l *Loop) Begin() {
	if l == nil {
		return
	}
	if l.subframes++; l.subframes < sliceSubframes || !priorities.TryLock() {
		return
	}
	defer priorities.Unlock()
	l.subframes = 0
	runtime.UnlockOSThread()
	goyield()
	runtime.LockOSThread()
	left, before := l.thread, l.before
	if l.thread = currentThread(); l.Priority && l.thread != left {
		l.before, l.Priority = l.thread.raise()
		_ = left.schedule(before) // it fails only if that thread has ended
	}
}

// Leave gives the thread back.
func (l *Loop) Leave() {
	defer handBackCollection()
	priorities.Lock()
	defer priorities.Unlock()
	// A thread that cannot be lowered stays tied, so that no other goroutine gets it.
	if !l.Priority || l.thread.schedule(l.before) == nil {
		runtime.UnlockOSThread()
	}
}
