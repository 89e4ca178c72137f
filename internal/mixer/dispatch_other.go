//go:build !amd64

package mixer

// Without assembly, every kernel leaves all its work to the plain Go.

func gatherSIMD(_ []row, _ []complex64, _ int, _ *row, _ []complex64) bool { return false }
func scatterSIMD(_ []complex64, _ int, _ []row, _ *row) bool               { return false }
func filterSIMD(_ []row, _ int, _ []row, _, _ int, _ []float32, _ []complex64, _ bool) bool {
	return false
}
func belowSIMD(_ []complex64, _ uint32) int { return 0 }
