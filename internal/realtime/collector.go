package realtime

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"
)

// headroom is how much may be allocated between two collections: a share of what memory
// the host, the control group and GOMEMLIMIT allow.
func headroom() uint64 {
	const share, least, most = 16, 16 << 20, 1 << 30
	return min(max(min(memoryLimit(), uint64(debug.SetMemoryLimit(-1)))/share, least), most)
}

// readyBytes of the headroom are brought in beforehand: enough for the cells, and for the garbage of most cases.
const readyBytes = 128 << 20

// lookPeriod bounds what a script that allocates fast adds to the headroom.
const lookPeriod = 100 * time.Millisecond

// collector decides in the runtime's place when garbage is collected, while there is a loop. A
// collection stops the loop several times, each until other threads have done their part, and
// no arrangement of threads or processors makes that safe. So there is one before the loop
// begins, none until the headroom is used up, and none that the loop itself starts.
var collector struct {
	sync.Mutex
	loops      int
	stop, done chan struct{}
}

func takeOverCollection(locked bool) {
	c := &collector
	c.Lock()
	defer c.Unlock()
	if c.loops++; c.loops > 1 {
		return
	}
	percent, room := debug.SetGCPercent(-1), headroom()
	if locked {
		runtime.GC() // so that the heap does not grow by the earlier garbage
		touchMemory(min(room, readyBytes))
	}
	runtime.GC()
	c.stop, c.done = make(chan struct{}), make(chan struct{})
	go func(allocated uint64) {
		defer close(c.done)
		defer debug.SetGCPercent(percent)
		collectUntil(c.stop, allocated, room)
	}(readBytes(allocatedBytes))
}

func handBackCollection() {
	c := &collector
	c.Lock()
	defer c.Unlock()
	if c.loops--; c.loops == 0 {
		close(c.stop)
		<-c.done
	}
}

// collectUntil takes what had been allocated at the last collection.
func collectUntil(stop <-chan struct{}, allocated, room uint64) {
	ticker := time.NewTicker(lookPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		if now := readBytes(allocatedBytes); now-allocated >= max(room, readBytes(scannedBytes)) {
			allocated = now
			Collect()
		}
	}
}

const allocatedBytes, scannedBytes = "/gc/heap/allocs:bytes", "/gc/scan/total:bytes"

func readBytes(metric string) uint64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// Collect collects garbage, with as little harm to a loop as the host permits.
func Collect() {
	priorities.Lock()
	defer priorities.Unlock()
	// Threads that begin meanwhile inherit the favour, but no program may.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	defer favourThreads()()
	runtime.GC()
}
