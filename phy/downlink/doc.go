// Package downlink holds the downlink channels and signals of TS 36.211 clause 6,
// for FDD with the normal cyclic prefix. Each channel's file has both its ends.
//
// The eNodeB side is [Transmitter], on one antenna port. The UE side starts with
// [Searcher], which finds cells in samples. [Meter] and [PBCHDecoder] then work on
// the centre six blocks of a grid, and [Receiver] on a whole one, from one antenna
// port, or two or four in transmit diversity. [NarrowbandReceiver] reads the MPDCCH and the PDSCH
// of a bandwidth-reduced device from the six blocks of one narrowband.
//
// All of these hold scratch space, so each serves one goroutine at a time, and
// none allocates in steady state.
//
// It may import lte, phy, dsp, fec, ofdm and internal/kernel.
package downlink
