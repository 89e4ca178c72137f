package dsp

import (
	"fmt"
	"math"
	"sync"
	"unsafe"
)

// FFT is a discrete Fourier transform of one size. It holds scratch space, so
// each goroutine needs its own.
//
// It is a Stockham transform, decimated in frequency: each pass reads one buffer
// and writes another, in runs that suit vector instructions, and the result
// comes out in natural order with no pass to reorder it.
type FFT struct {
	n       int
	plan    *plan
	scratch [2][]complex64
	// ahead is what is left to prefetch.
	ahead []complex64
}

// maxFFTSize keeps a wrong size from exhausting memory. PRACH needs 49152 at most.
const maxFFTSize = 1 << 22

// NewFFT prepares a transform of n points, where n has no prime factor above 5.
// Multiples of 4, which all sizes in LTE are, run fastest.
func NewFFT(n int) (*FFT, error) {
	if n < 1 || n > maxFFTSize {
		return nil, fmt.Errorf("FFT size %d is outside 1 to %d", n, maxFFTSize)
	}
	radices, rest := factorize(n)
	if rest != 1 {
		return nil, fmt.Errorf("FFT size %d has the factor %d: use a product of 2, 3 and 5", n, rest)
	}
	return &FFT{n: n, plan: sharedPlan(n, radices), scratch: [2][]complex64{aligned(n), aligned(n)}}, nil
}

// Forward sets dst[k] to the sum of src[i]·exp(-2πj·ik/n), unscaled. It uses the
// first n elements of each slice, and dst may be src.
func (f *FFT) Forward(dst, src []complex64) { f.transform(dst, src, f.plan.forward) }

// Inverse sets dst[i] to the sum of src[k]·exp(+2πj·ik/n), unscaled: after
// Forward it gives n times the input. It takes its slices as Forward does.
func (f *FFT) Inverse(dst, src []complex64) { f.transform(dst, src, f.plan.inverse) }

// Prefetch has the next transform draw x, or as much as it has time for, into the cache while
// it computes. It is a hint for memory that the caller needs after that, and changes no result.
func (f *FFT) Prefetch(x []complex64) { f.ahead = x }

func (f *FFT) transform(dst, src []complex64, passes []pass) {
	need(min(len(dst), len(src)), f.n)
	if len(passes) == 0 {
		dst[0] = src[0]
	}
	// Where it can, dst stands in for the second scratch buffer, which leaves more room in the cache.
	second := f.scratch[1]
	if len(passes)%2 == 0 && &dst[0] == &src[0] && onLine(dst) {
		second = dst
	}
	for i := range passes {
		out := [...][]complex64{f.scratch[0], second}[i%2]
		if i == len(passes)-1 {
			// If this is also the first pass it is one butterfly, which is safe in place.
			out = dst
		}
		ahead := &f.scratch[0][0]
		if i > 0 && len(f.ahead) > 0 {
			ahead, f.ahead = &f.ahead[0], f.ahead[min(len(f.ahead), f.n/2):]
		}
		if p := &passes[i]; !passSIMD(out, src, p, ahead) {
			p.run(out, src)
		}
		src = out
	}
	f.ahead = nil
}

// A pass splits each of `stride` interleaved transforms, of radix·groups points,
// into `radix` transforms of `groups` points:
//
//	dst[(g·radix+k)·stride+q] = w(g,k) · Σj src[(j·groups+g)·stride+q] · exp(sign·2πj·jk/radix)
//
// with w(g,k) = exp(sign·2πj·gk/(radix·groups)).
type pass struct {
	radix, groups, stride int
	// sign is -1 forward and +1 inverse.
	sign float32
	// twiddles holds w(g,k) for k > 0, at g·groupStep + (k-1)·outputStep. The
	// first pass is vectorised over g and the others over q, hence two layouts.
	twiddles              []complex64
	groupStep, outputStep int
}

// plan is the part of a transform that never changes.
type plan struct{ forward, inverse []pass }

// plans lets every cell and worker use the same twiddles, which then stay in the cache.
var plans = struct {
	sync.Mutex
	bySize map[int]*plan
}{bySize: map[int]*plan{}}

func sharedPlan(n int, radices []int) *plan {
	plans.Lock()
	defer plans.Unlock()
	if plans.bySize[n] == nil {
		plans.bySize[n] = &plan{newPasses(n, radices, -1), newPasses(n, radices, +1)}
	}
	return plans.bySize[n]
}

// factorize returns the radix of each pass, and what is left of n. Powers of two
// come first, because the first radix is the run length of the second pass.
func factorize(n int) (radices []int, rest int) {
	take := func(radix int) {
		radices = append(radices, radix)
		n /= radix
	}
	if n%4 == 0 && n < 32 {
		take(4) // radix 8 would leave too few groups to fill a vector
	}
	for n%8 == 0 {
		if len(radices) > 0 && n%32 == 16 {
			break // 4·4 is quicker than 8·2
		}
		take(8)
	}
	for _, radix := range []int{4, 2, 3, 5} {
		for n%radix == 0 {
			take(radix)
		}
	}
	return radices, n
}

func newPasses(n int, radices []int, sign float32) []pass {
	passes := make([]pass, len(radices))
	stride := 1
	for i, radix := range radices {
		p := pass{radix: radix, groups: n / stride / radix, stride: stride, sign: sign}
		p.groupStep, p.outputStep = radix-1, 1
		if i == 0 {
			p.groupStep, p.outputStep = 1, p.groups
		}
		p.twiddles = aligned(p.groups * (radix - 1))
		for g := range p.groups {
			for k := 1; k < radix; k++ {
				angle := float64(sign) * 2 * math.Pi * float64(g*k) / float64(radix*p.groups)
				p.twiddles[g*p.groupStep+(k-1)*p.outputStep] = complex64(phasor(angle))
			}
		}
		passes[i] = p
		stride *= radix
	}
	return passes
}

const lineBytes, sampleBytes = 64, 8

func onLine(x []complex64) bool { return uintptr(unsafe.Pointer(&x[0]))%lineBytes == 0 }

// aligned returns n samples that start on a cache line.
func aligned(n int) []complex64 {
	buffer := make([]complex64, n+lineBytes/sampleBytes)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % lineBytes / sampleBytes)
	return buffer[skip : skip+n : skip+n]
}
