package network

import "ltebench/internal/realtime"

// Urgent makes the calling goroutine a realtime.Loop, if it has samples for a radio that does not wait.
// The same goroutine must call Step, and then leave.
func (n *Network) Urgent() (leave func()) {
	if !n.RealTime() || n.Foreign() || n.loop != nil {
		return func() {}
	}
	n.loop = realtime.Enter()
	return func() {
		n.loop.Leave()
		n.loop = nil
	}
}
