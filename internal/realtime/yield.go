package realtime

import _ "unsafe" // for go:linkname

// goyield is runtime.Gosched without the shared queue, its lock, and the waking of another
// thread, which often takes the goroutine away. The runtime keeps it open to other packages.
//
//go:linkname goyield runtime.goyield
func goyield()
