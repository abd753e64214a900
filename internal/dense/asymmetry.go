package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/kernel"
)

// checkColumns is how many columns are compared with their rows at a time: few
// enough that the lines of both stay in the cache.
var checkColumns = 64

// Asymmetry returns the largest |a(i,j)| and the largest |a(i,j) + a(j,i)| of a
// square matrix. If an entry is not finite, one of the two is not either.
func (w *Worker) Asymmetry(ctx context.Context, n int, a []float64, stride int) (largest, defect float64, err error) {
	return asymmetry(ctx, w.checker(n).Asymmetry, n, a, stride)
}

// ComplexAsymmetry is Asymmetry for a complex matrix, part by part.
func (w *Worker) ComplexAsymmetry(ctx context.Context, n int, a []complex128, stride int) (largest, defect float64, err error) {
	return asymmetry(ctx, w.checker(n).ComplexAsymmetry, n, a, stride)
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

func asymmetry[T any](ctx context.Context, check func(a []T, stride, n, lo, hi int) (largest, defect float64),
	n int, a []T, stride int) (largest, defect float64, err error) {
	if n == 0 {
		return 0, 0, nil
	}
	_ = a[(n-1)*stride+n-1] // the kernels do not check
	if n <= 2*checkColumns {
		largest, defect = check(a, stride, n, 0, n)
		return largest, defect, nil
	}
	for lo := 0; lo < n && ctx.Err() == nil; lo += checkColumns {
		l, d := check(a, stride, n, lo, min(lo+checkColumns, n))
		largest, defect = max(largest, l), max(defect, d)
	}
	return largest, defect, ctx.Err()
}
