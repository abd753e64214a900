package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/kernel"
)

// Asymmetry returns the largest |a(i,j)| and the largest |a(i,j) + a(j,i)| of a
// square matrix. If an entry is not finite, one of the two is not either.
func (w *Worker) Asymmetry(ctx context.Context, n int, a []float64, stride int) (largest, defect float64, err error) {
	return asymmetry(ctx, w, &w.realCheck, w.checker(n).Asymmetry, n, a, stride)
}

// ComplexAsymmetry is Asymmetry for a complex matrix, part by part.
func (w *Worker) ComplexAsymmetry(ctx context.Context, n int, a []complex128, stride int) (largest, defect float64, err error) {
	return asymmetry(ctx, w, &w.complexCheck, w.checker(n).ComplexAsymmetry, n, a, stride)
}

// IsSkew judges the results of Asymmetry. The defect may be 1e-10 of the largest
// entry, which admits the rounding of products and of moderately conditioned
// inverses. It is false if either argument is NaN or infinite.
func IsSkew(largest, defect float64) bool {
	return largest <= math.MaxFloat64 && defect <= 1e-10*largest
}

var goKernels = micro.Tables[string(kernel.Go)]

// checker returns kernels that can check a matrix of order n.
func (w *Worker) checker(n int) *micro.Table {
	if n < 4 {
		return goKernels
	}
	return w.kernels
}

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

func (c *checking[T]) do(part int) {
	lo := part * checkColumns
	c.results[2*part], c.results[2*part+1] = c.check(c.a, c.stride, c.n, lo, min(lo+checkColumns, c.n))
}

func asymmetry[T any](ctx context.Context, w *Worker, c *checking[T], check checkKernel[T],
	n int, a []T, stride int) (largest, defect float64, err error) {
	if n == 0 {
		return 0, 0, nil
	}
	_ = a[(n-1)*stride+n-1] // the kernels do not check
	if n < sharedOrder {
		largest, defect = check(a, stride, n, 0, n)
		return largest, defect, nil
	}
	strips := (n + checkColumns - 1) / checkColumns
	results := reserve(&w.plain, 2*strips)
	*c = checking[T]{check, a, n, stride, results}
	err = w.crew.run(ctx, w.CheckThreads, strips, c)
	*c = checking[T]{} // lets go of the caller's matrix
	for s := range strips {
		largest, defect = max(largest, results[2*s]), max(defect, results[2*s+1])
	}
	return largest, defect, err
}
