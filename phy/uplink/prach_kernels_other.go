//go:build !amd64

package uplink

// Without assembly, the plain Go does all the work.

func decimateSIMD(_, _, _ []complex64, _ int) bool { return false }
func peakSIMD(_ []complex64) (float32, bool)       { return 0, false }
