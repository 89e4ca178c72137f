// Package uplink is the uplink of TS 36.211 clause 5 for FDD with normal cyclic
// prefix and one antenna: PRACH format 0 with the unrestricted set, PUCCH formats
// 1, 1a, 2 and 2a, and PUSCH without frequency hopping, with the multiplexing of
// TS 36.212 5.2.2. No symbol is set aside for sounding.
//
// A Transmitter is the device's end and a Receiver the eNodeB's. PUSCH and PUCCH
// pass through a phy.Grid; PRACH, with its own subcarrier spacing, is in samples.
// Each serves one goroutine at a time and allocates nothing per subframe.
//
// For bandwidth-reduced devices in CE mode A, the PUCCH has their mapping, and all three
// channels may be repeated. The Receiver gathers repetitions, so it needs its subframes in order.
//
// It may import lte, phy, phy/dsp, phy/fec, internal/kernel and internal/simd.
package uplink
