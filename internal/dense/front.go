// Package dense eliminates dense skew-symmetric matrices by blocked, pivoted
// Parlett–Reid steps.
package dense

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/scaled"
	"github.com/planarz/planarz/kernel"
)

// Front is a skew-symmetric matrix of which only the leading variables may be
// eliminated. A[i+j*Stride] is the entry (i, j) for i > j.
//
// A starts on a 64-byte boundary and holds N·Stride values, with Stride from
// StrideFor. The diagonal, the upper triangle and the rows from N on are
// scratch: they may hold anything, NaN too, and may be overwritten.
type Front struct {
	A         []float64
	N, Stride int
	Summed    int // variables [0, Summed) may be eliminated

	// Threshold, from 0 to 1, is the least share of its column's largest entry
	// that a pivot has. Among the summed rows the pivot is always the largest.
	Threshold float64

	// Perm, if not nil, has Summed labels that are exchanged along with the
	// variables, and asks to keep the factor: each eliminated column then holds,
	// below the diagonal and in the final order of the rows, its entries in the
	// Schur complement from which its pair was eliminated.
	Perm []int32
}

// Outcome describes a partial elimination. With F the front before and S the
// trailing block [Done, N) after it, Pf(F) = Product · Pf(S). The variables
// [Done, Summed) found no pivot; those from Summed on keep their places.
type Outcome struct {
	Done     int
	Product  scaled.Real
	MaxPivot float64 // the largest pivot in absolute value
}

// StrideFor returns the stride for a front of order n: a multiple of 8.
func StrideFor(n int) int { return (n + 7) &^ 7 }

// Worker holds the kernels and the scratch space of one goroutine.
type Worker struct{ matrix []float64 }

// NewWorker returns a Worker on the given kernels.
func NewWorker(kind kernel.Kind) (*Worker, error) {
	_, err := kind.Resolve()
	return &Worker{}, err
}

// Eliminate takes pairs of summed variables out of f until none that is left
// has a pivot that is not zero and passes the threshold. The digits do not
// depend on the number of threads.
func (w *Worker) Eliminate(ctx context.Context, f *Front, threads int) (Outcome, error) {
	out := Outcome{Product: scaled.One()}
	a, ld := f.A, f.Stride
	for k, try := 0, 0; try < f.Summed && k+1 < f.Summed; {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		if try != k {
			f.swap(k, try)
			out.Product = out.Product.Neg()
		}
		r, largest := k+1, 0.0
		for i := k + 1; i < f.N; i++ {
			x := math.Abs(a[i+k*ld])
			largest = max(largest, x)
			if i < f.Summed && x > math.Abs(a[r+k*ld]) {
				r = i
			}
		}
		p := a[r+k*ld]
		if p == 0 || math.Abs(p) < f.Threshold*largest {
			try++
			continue
		}
		if r != k+1 {
			f.swap(k+1, r)
			out.Product = out.Product.Neg()
		}
		out.Product = out.Product.Mul(scaled.Of(-p))
		out.MaxPivot = max(out.MaxPivot, math.Abs(p))
		x, y := a[k*ld:], a[(k+1)*ld:]
		for j := k + 2; j < f.N; j++ {
			for i := j + 1; i < f.N; i++ {
				a[i+j*ld] += x[i]/p*y[j] - y[i]*(x[j]/p)
			}
		}
		k += 2
		try, out.Done = k, k
	}
	return out, nil
}

// swap exchanges the variables i < j.
func (f *Front) swap(i, j int) {
	a, ld := f.A, f.Stride
	for c := range i {
		a[i+c*ld], a[j+c*ld] = a[j+c*ld], a[i+c*ld]
	}
	for c := i + 1; c < j; c++ {
		a[c+i*ld], a[j+c*ld] = -a[j+c*ld], -a[c+i*ld]
	}
	a[j+i*ld] = -a[j+i*ld]
	for r := j + 1; r < f.N; r++ {
		a[r+i*ld], a[r+j*ld] = a[r+j*ld], a[r+i*ld]
	}
	if f.Perm != nil {
		f.Perm[i], f.Perm[j] = f.Perm[j], f.Perm[i]
	}
}
