package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// IsSkew judges a matrix by its largest |a(i,j)| and its largest |a(i,j) + a(j,i)|.
// The defect may be 1e-10 of the largest entry, which admits the rounding of
// products and of moderately conditioned inverses. It is false if either
// argument is NaN or infinite.
func IsSkew(largest, defect float64) bool {
	return largest <= math.MaxFloat64 && defect <= skewTolerance*largest
}

const skewTolerance = 1e-10

// Magnitude is the size of an entry for IsSkew: that of its larger part.
func Magnitude[T float64 | complex128](x T) float64 {
	if z, ok := any(x).(complex128); ok {
		return size(z)
	}
	return math.Abs(any(x).(float64))
}

// CheckSkew measures a square matrix and applies IsSkew. The parts of a complex
// entry count one by one.
func CheckSkew[T float64 | complex128](ctx context.Context, w *Worker, n int, a []T, stride, threads int) (skew bool, largest float64, err error) {
	t, defect := w.kernels, 0.0
	if n < 4 {
		t = goKernels
	}
	switch a := any(a).(type) {
	case []float64:
		largest, defect, err = w.realCheck.run(ctx, w, t.Asymmetry, n, a, stride, threads)
	case []complex128:
		largest, defect, err = w.complexCheck.run(ctx, w, t.ComplexAsymmetry, n, a, stride, threads)
	}
	return IsSkew(largest, defect), largest, err
}

// goKernels can check a matrix of any order.
var goKernels = micro.Tables[string(kernel.Go)]

// checkColumns is how many columns of a large matrix are compared with their
// rows at a time: few enough that the lines of both stay in the cache.
const checkColumns = 64

type checkKernel[T any] func(a []T, stride, n, lo, hi int) (largest, defect float64)

// checking is the job of comparing a matrix with its transpose, strip by strip.
type checking[T any] struct {
	check     checkKernel[T]
	a         []T
	n, stride int
	results   []float64 // the largest entry and the defect of each strip
}

func (c *checking[T]) Do(part int) {
	lo := part * checkColumns
	c.results[2*part], c.results[2*part+1] = c.check(c.a, c.stride, c.n, lo, min(lo+checkColumns, c.n))
}

func (c *checking[T]) run(ctx context.Context, w *Worker, check checkKernel[T],
	n int, a []T, stride, threads int) (largest, defect float64, err error) {
	if n == 0 {
		return 0, 0, nil
	}
	_ = a[(n-1)*stride+n-1] // the kernels do not check
	if n < sharedOrder {
		largest, defect = check(a, stride, n, 0, n)
		return largest, defect, nil
	}
	strips := (n + checkColumns - 1) / checkColumns
	results := mem.Reserve(&w.plain, 2*strips)
	*c = checking[T]{check, a, n, stride, results}
	err = w.crew.Run(ctx, threads, strips, c)
	*c = checking[T]{} // lets go of the caller's matrix
	for s := range strips {
		largest, defect = max(largest, results[2*s]), max(defect, results[2*s+1])
	}
	return largest, defect, err
}
