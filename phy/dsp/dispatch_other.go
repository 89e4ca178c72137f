//go:build !amd64

package dsp

// Without assembly, every kernel leaves all its work to the plain Go.

func scaleSIMD(_, _ []complex64, _ complex64) int                              { return 0 }
func addScaledSIMD(_, _ []complex64, _ complex64) int                          { return 0 }
func scaleEachSIMD(_, _ []complex64, _ []float32) int                          { return 0 }
func mulSIMD(_, _, _ []complex64) int                                          { return 0 }
func mulConjSIMD(_, _, _ []complex64) int                                      { return 0 }
func dotSIMD(_, _ []complex64) (int, complex64)                                { return 0, 0 }
func energySIMD(_ []complex64) (int, float32)                                  { return 0, 0 }
func normSIMD(_ []float32, _ []complex64) int                                  { return 0 }
func equalizeSIMD(_ []complex64, _ []float32, _, _ []complex64, _ float32) int { return 0 }

func mapSIMD(_ []complex64, _ []byte, _ Modulation, _ *[8]float32) int                { return 0 }
func demapSIMD(_ []int16, _ []complex64, _ []float32, _ Modulation, _, _ float32) int { return 0 }
func demapUniformSIMD(_ []int16, _ []complex64, _ Modulation, _, _ float32) int       { return 0 }

func noiseSIMD(_ []complex64, _ *[4][noiseLanes]uint32, _ float32) int { return 0 }

func passSIMD(_, _ []complex64, _ *pass, _ *complex64) bool { return false }
