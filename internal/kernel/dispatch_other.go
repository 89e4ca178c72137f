//go:build !amd64

package kernel

// Without assembly, every kernel leaves all its work to the plain Go.

func mulScaledSIMD(_, _, _ []complex64, _ complex64) int                         { return 0 }
func scaleRealsSIMD(_ []float32, _ float32) int                                  { return 0 }
func addMissesSIMD(_ []float32, _ []complex64, _ []float32, _, _, _ float32) int { return 0 }
func windowMisfitSIMD(_, _, _ []complex64, _ float32) (int, float32)             { return 0, 0 }
func spreadSIMD(_ []complex64, _ *complex64) (int, float32)                      { return 0, 0 }
func noiseSharesSIMD(_ []complex64, _ float32) (int, float32)                    { return 0, 0 }
func addSpacedSIMD(_, _ []complex64, _ float32) int                              { return 0 }
func blockSumsSIMD(_, _ []complex64) int                                         { return 0 }
func filterSIMD(_, _ []complex64, _ *[16]float32) int                            { return 0 }
