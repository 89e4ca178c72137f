// Package zmq is a radio made of two ZeroMQ sockets, compatible with srsRAN's.
//
// A transmitter is a REP socket. The request is one byte, and the reply any number of
// little-endian complex float32 samples. srsRAN's receiver is a REQ socket; ours is a DEALER,
// which may send several requests at once. There are no timestamps: the first sample each way
// marks the same instant, and each side waits for the other. While no peer is connected the
// radio keeps time by the wall clock.
//
// It may import sdr and lte.
package zmq
