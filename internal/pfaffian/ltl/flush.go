package ltl

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The factors are those of the matrix as it is given, unscaled. So subnormal
// results are flushed to zero only if no entry is huge and no pivot is tiny, and
// any other matrix is factorised with gradual underflow.

// flushOrder is the order below which entries have little room to decay.
const flushOrder = 32

// huge tells whether an entry of the upper triangle is beyond the ordinary sizes.
func huge[T Scalar](n int, a []T, stride int) bool {
	for i := range n {
		if Largest(a[i*stride+i+1:i*stride+n]) > micro.OrdinarySize {
			return true
		}
	}
	return false
}

// Largest returns the size of the largest real or imaginary part in x.
func Largest[T Scalar](x []T) float64 {
	var top uint64
	for _, part := range mem.Floats(x) {
		top = max(top, math.Float64bits(part)<<1)
	}
	return math.Float64frombits(top >> 1)
}

// ordinaryPivots looks at those that make up the Pfaffian, and that a solve divides by.
func (f *Factors[T]) ordinaryPivots() bool {
	for j := 0; j < len(f.Sub); j += 2 {
		if !Ordinary(Size(f.Sub[j])) {
			return false
		}
	}
	return true
}

// Flushes tells whether the matrix is one for which subnormal results are flushed.
func (f *Factors[T]) Flushes() bool { return f.flush }

// Ordinary tells whether a size is far from both ends of the range of float64.
func Ordinary(size float64) bool { return size > 1/micro.OrdinarySize && size < micro.OrdinarySize }

// allOrdinary tells whether each entry of x is zero or of an ordinary size.
func allOrdinary[T Scalar](x []T) bool {
	for _, v := range x {
		if v != 0 && !Ordinary(Size(v)) {
			return false
		}
	}
	return true
}
