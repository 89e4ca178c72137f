package capture

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"ltebench/lte"
)

// Options adjusts a [Writer]. The zero value suits a simulation.
type Options struct {
	// DropWhenFull drops and counts a record that finds the queue full, so that a
	// radio never waits for the disk. Otherwise the caller waits. With it, records are
	// written every gatherTime, which spares the caller waking a thread for each.
	DropWhenFull bool
	// QueueBytes bounds the records waiting to be written; 0 stands for 1 MiB.
	QueueBytes int
}

// Writer queues copies of records, and writes them from its own goroutine. It is
// safe for concurrent use. A nil Writer discards, and so does a closed one.
type Writer struct {
	options Options
	done    chan error
	// due asks for the queue to be written now.
	due chan struct{}

	mu      sync.Mutex
	emptied sync.Cond
	queue   batch
	dropped int
	closed  bool
	guard   cipherGuard
	// userData is the size of the blocks without signalling so far.
	userData int
}

// batch is a run of packets, end to end in data.
type batch struct {
	packets []packet
	data    []byte
	cells   []string
}

// packet has no pointer, so that the garbage collector need not read the queue.
type packet struct {
	at lte.Subframe
	// cell is an index of the batch's cells.
	cell, start int
}

// newBatch has room for all that the queue admits: no packet is under 16 bytes.
func newBatch(queueBytes int) batch {
	return batch{make([]packet, 0, queueBytes/16), make([]byte, 0, queueBytes), make([]string, 0, 16)}
}

// Create starts a trace in a new file.
func Create(path string, options Options) (*Writer, error) {
	f, err := os.Create(path)
	if err != nil {
		return nil, fmt.Errorf("creating the trace: %w", err)
	}
	return start(f, f.Close, options), nil
}

// New starts a trace on out, which Close leaves open.
func New(out io.Writer, options Options) *Writer {
	return start(out, func() error { return nil }, options)
}

func start(out io.Writer, closeOut func() error, options Options) *Writer {
	options.QueueBytes = cmp.Or(max(options.QueueBytes, 0), 1<<20)
	w := &Writer{options: options, done: make(chan error), due: make(chan struct{}, 1), queue: newBatch(options.QueueBytes)}
	w.emptied.L = &w.mu
	spare := newBatch(options.QueueBytes)
	go func() { w.done <- errors.Join(w.drain(out, spare), closeOut()) }()
	return w
}

const gatherTime = 20 * time.Millisecond

// drain goes on emptying the queue after an error, so that no caller waits for ever.
func (w *Writer) drain(out io.Writer, b batch) error {
	var gathered <-chan time.Time
	if w.options.DropWhenFull {
		ticker := time.NewTicker(gatherTime)
		defer ticker.Stop()
		gathered = ticker.C
	}
	f, err := newFile(out)
	for last := false; !last; {
		select {
		case <-w.due:
		case <-gathered:
		}
		if last = w.swap(&b); err == nil && len(b.packets) > 0 {
			err = f.write(b)
		}
	}
	return err
}

// swap exchanges b for the queue, and reports whether nothing will follow.
func (w *Writer) swap(b *batch) (last bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	*b, w.queue = w.queue, batch{b.packets[:0], b.data[:0], b.cells[:0]}
	w.emptied.Broadcast()
	return w.closed
}

func (w *Writer) hurry() {
	select {
	case w.due <- struct{}{}:
	default:
	}
}

// maxFramingBytes is the most that tags and MAC context add to a PDU.
const maxFramingBytes = 64

// begin starts a packet with a PDU of the given size, unless it is to be dropped.
// The lock is held. An empty queue takes a packet of any size.
func (w *Writer) begin(at lte.Subframe, cell string, size int) bool {
	for !w.closed && len(w.queue.packets) > 0 && len(w.queue.data)+maxFramingBytes+size > w.options.QueueBytes {
		if w.options.DropWhenFull {
			w.dropped++
			return false
		}
		w.emptied.Wait()
	}
	if w.closed {
		return false
	}
	index := slices.Index(w.queue.cells, cell)
	if index < 0 {
		index, w.queue.cells = len(w.queue.cells), append(w.queue.cells, cell)
	}
	w.queue.packets = append(w.queue.packets, packet{at, index, len(w.queue.data)})
	if !w.options.DropWhenFull || len(w.queue.data)+size > w.options.QueueBytes/4 {
		w.hurry()
	}
	return true
}

// Dropped is the number of records that found the queue full.
func (w *Writer) Dropped() int {
	if w == nil {
		return 0
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.dropped
}

// Close writes what is queued and returns the first write error. A second call does nothing.
func (w *Writer) Close() error {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	again := w.closed
	w.closed = true
	w.emptied.Broadcast()
	w.mu.Unlock()
	w.hurry()
	if again {
		return nil
	}
	if err := <-w.done; err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}
