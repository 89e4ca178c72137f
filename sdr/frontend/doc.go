// Package frontend makes an sdr.Radio of one or more devices that stream timestamped samples.
// It holds all that does not depend on the driver: which carrier goes where, mixing, levels,
// clipping, timing and recovery.
//
// Every subframe has a fixed place on a device's sample counter, the same for both
// directions, so no loss can move the downlink against the uplink. The place is chosen
// afresh after each Tune, which absorbs the pause between two cases.
//
// It may import sdr, mixer and lte.
package frontend
