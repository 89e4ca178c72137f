package zmq

import (
	"context"
	"net"
	"time"
)

func (t *Terminal) accept(ctx context.Context, callers chan<- net.Conn) {
	for {
		conn, err := t.listener.Accept()
		if err != nil {
			return
		}
		select {
		case callers <- conn:
		case <-ctx.Done():
			_ = conn.Close()
		}
	}
}

// connect makes a link with one run of the eNodeB after another. It asks for samples
// first, as a Radio calls back only when it has been asked.
func (t *Terminal) connect(ctx context.Context, peer string, callers <-chan net.Conn) {
	for ctx.Err() == nil {
		l := newLink(ctx, int(t.length))
		l.connecting.Go(func() { l.call(peer) })
		l.connecting.Go(func() {
			select {
			case conn := <-callers:
				l.answer(conn)
			case <-l.ctx.Done():
			}
		})
		l.awaitRequest()
		l.offer(t.offers)
		time.Sleep(redialInterval)
	}
}
