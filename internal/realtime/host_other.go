//go:build !linux

package realtime

type (
	thread     int
	scheduling struct{}
)

func currentThread() thread        { return 0 }
func lockMemory() bool             { return false }
func memoryLimit() uint64          { return 0 }
func touchMemory(uint64)           {}
func favourThreads() (undo func()) { return func() {} }

func (thread) raise() (before scheduling, raised bool) { return scheduling{}, false }
func (thread) schedule(scheduling) error               { return nil }
