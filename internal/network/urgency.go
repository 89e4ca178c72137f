package network

import "ltebench/internal/realtime"

// Urgent makes the calling goroutine a realtime.Loop, if the radio does not wait. The same
// goroutine must call Step, and then leave.
func (n *Network) Urgent() (leave func()) {
	if !n.RealTime() || n.loop != nil {
		return func() {}
	}
	n.loop = realtime.Enter()
	return func() {
		n.loop.Leave()
		n.loop = nil
	}
}
