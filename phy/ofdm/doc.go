// Package ofdm turns a subframe's resource grid into baseband samples and back:
// OFDM on the downlink (TS 36.211 6.12) and SC-FDMA on the uplink (5.6), with
// the normal cyclic prefix. Transform precoding belongs to the PUSCH, not here.
//
// The sample rate is 15 kHz times the FFT size, so a subframe is 15 times the FFT
// size in samples. A resource element of value 1 is a tone of amplitude 1, and
// demodulation is the exact inverse of modulation.
//
// It imports lte, phy, phy/dsp and internal/kernel.
package ofdm
