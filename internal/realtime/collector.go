package realtime

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"
)

// headroom is how much may be allocated between two collections, unless each has more than that to read.
const headroom = 256 << 20

// lookPeriod bounds what a script that allocates fast adds to the headroom.
const lookPeriod = 100 * time.Millisecond

// collector decides in the runtime's place when garbage is collected, while there is a loop. A
// collection stops the loop several times, each until other threads have done their part. So there
// is one before the loop begins, few after that, and none that the loop itself starts or helps with.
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
	percent := debug.SetGCPercent(-1)
	if locked {
		runtime.GC() // so that the heap does not grow by the earlier garbage
		touchMemory()
	}
	runtime.GC()
	c.stop, c.done = make(chan struct{}), make(chan struct{})
	go func(allocated uint64) {
		defer close(c.done)
		defer debug.SetGCPercent(percent)
		collectUntil(c.stop, allocated)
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
func collectUntil(stop <-chan struct{}, allocated uint64) {
	ticker := time.NewTicker(lookPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		if now := readBytes(allocatedBytes); now-allocated >= max(headroom, readBytes(scannedBytes)) {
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

// collectingProcessors is GOMAXPROCS during a collection. With more than three the runtime
// dedicates one to marking, and a loop that lands in its queue waits until all is marked.
// With more than two, marking threads crowd out the one that has to resume the loop.
const collectingProcessors = 2

// Collect collects garbage, with as little harm to a loop as the host permits.
func Collect() {
	priorities.Lock()
	defer priorities.Unlock()
	// Threads that begin meanwhile inherit the favour, but no program may.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	defer favourThreads()()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(collectingProcessors))
	runtime.GC()
}
