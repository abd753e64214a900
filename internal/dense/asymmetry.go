package dense

import (
	"context"
	"math"
)

// checkColumns is how many columns are compared with their rows at a time: few
// enough that the lines of both stay in the cache.
const checkColumns = 32

// Asymmetry returns the largest |a(i,j)| and the largest |a(i,j) + a(j,i)| of a
// square matrix. If an entry is not finite, one of the two is not either.
func (w *Worker) Asymmetry(ctx context.Context, n int, a []float64, stride int) (largest, defect float64, err error) {
	if n < 4 {
		for i := range n {
			for j := range n {
				largest = max(largest, math.Abs(a[i*stride+j]))
				defect = max(defect, math.Abs(a[i*stride+j]+a[j*stride+i]))
			}
		}
		return largest, defect, nil
	}
	_ = a[(n-1)*stride+n-1] // the kernels do not check
	if n <= 4*checkColumns {
		largest, defect = w.kernels.Asymmetry(a, stride, n, 0, n)
		return largest, defect, nil
	}
	for lo := 0; lo < n && ctx.Err() == nil; lo += checkColumns {
		l, d := w.kernels.Asymmetry(a, stride, n, lo, min(lo+checkColumns, n))
		largest, defect = max(largest, l), max(defect, d)
	}
	return largest, defect, ctx.Err()
}

// ComplexAsymmetry is Asymmetry for a complex matrix, part by part.
func ComplexAsymmetry(ctx context.Context, n int, a []complex128, stride int) (largest, defect float64, err error) {
	var entry, sum uint64
	for lo := 0; lo < n && ctx.Err() == nil; lo += checkColumns {
		for i := lo; i < n; i++ {
			at := i + lo*stride
			for _, x := range a[i*stride+lo : i*stride+min(lo+checkColumns, i+1)] {
				y := a[at]
				entry, sum = max(entry, sizeBits(x), sizeBits(y)), max(sum, sizeBits(x+y))
				at += stride
			}
		}
	}
	return math.Float64frombits(entry), math.Float64frombits(sum), ctx.Err()
}

// sizeBits is size as an integer, which keeps the order and puts NaN last.
func sizeBits(z complex128) uint64 {
	return max(math.Float64bits(real(z))&^signBit, math.Float64bits(imag(z))&^signBit)
}
