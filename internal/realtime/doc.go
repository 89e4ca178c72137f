// Package realtime keeps the host and the Go runtime out of the way of a subframe loop on a
// running radio. It asks for priority over other threads and for memory that is never paged
// out, and does without whatever the host does not permit.
//
// Priority alone is not enough. Whenever the runtime stops a goroutine that is tied to a thread,
// only another thread can start it again, and the host may keep that one waiting for many
// subframes. The runtime does so for two reasons: a time slice has ended, which Loop.Begin
// forestalls, or garbage is being collected, which the collector of this package takes over.
//
// It imports nothing else from the project.
package realtime
