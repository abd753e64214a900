package pfaff

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
)

// SparseFactor is the stored factorisation of a sparse real matrix, in the
// precision that its Pfaffian needed. On a planar pattern it has O(n log n)
// values. It serves one goroutine at a time, and later calls of its
// [SparsePlan] do not change it.
type SparseFactor struct {
	*sparseOrder
	factor frontal.Factor
	result Result
	shift  []int32
}

// Factorize is Pfaffian, and keeps the factor. If the Pfaffian is zero the
// error is [ErrSingular].
func (p *SparsePlan) Factorize(ctx context.Context, values []float64) (*SparseFactor, error) {
	r, err := p.run(ctx, 1, values, p.solver.Factorize)
	if err != nil {
		return nil, err
	}
	if r.Factor == nil {
		return nil, ErrSingular
	}
	return &SparseFactor{p.sparseOrder, r.Factor, resultOf(r), slices.Clone(p.matrix.shift)}, nil
}

// Pfaffian returns the Pfaffian of the matrix.
func (f *SparseFactor) Pfaffian() Result { return f.result }

// Solve sets dst to the solution x of A x = b. They may be the same slice.
func (f *SparseFactor) Solve(ctx context.Context, dst, b []float64) error {
	if len(dst) != len(f.rank) || len(b) != len(f.rank) {
		return fmt.Errorf("vectors of %d and %d values do not fit a matrix of order %d", len(dst), len(b), len(f.rank))
	}
	x := make([]float64, len(b))
	for row, v := range f.rank {
		if !(math.Abs(b[row]) <= math.MaxFloat64) {
			return fmt.Errorf("value %d of the right-hand side is %v", row, b[row])
		}
		x[v] = ldexp(b[row], f.shift[v])
	}
	if err := f.factor.Solve(ctx, x); err != nil {
		return err
	}
	for row, v := range f.rank {
		dst[row] = ldexp(x[v], f.shift[v])
	}
	return checkRange(dst)
}

// SelectedInverse sets dst[k] to the entry (i, j) of A⁻¹, for each entry
// k = {i, j} of the pattern. Its negative is the derivative of ln |Pf A| in
// values[k]. The cost is a small multiple of the factorisation's. For other
// entries of the inverse, put them in the pattern with the value 0.
func (f *SparseFactor) SelectedInverse(ctx context.Context, dst []float64) error {
	if len(dst) != len(f.entry) {
		return fmt.Errorf("there is room for %d values, not for %d entries", len(dst), len(f.entry))
	}
	err := f.factor.Invert(ctx, func(v *frontal.View) {
		for e := int32(v.Lo); int(e) < v.Hi; e++ {
			dst[f.entry[e]] = ldexp(v.At(2*e, 2*e+1), f.shift[f.ends[2*e]]+f.shift[f.ends[2*e+1]])
		}
	})
	if err != nil {
		return err
	}
	return checkRange(dst)
}

// InverseBlock sets dst[i*len(rows)+j] to the entry (rows[i], rows[j]) of A⁻¹.
// For a few rows it is far cheaper than a Solve, since it visits only the fronts
// above them. A change E of A within those rows multiplies the Pfaffian by a
// small Pfaffian of that block and E.
func (f *SparseFactor) InverseBlock(ctx context.Context, dst []float64, rows []int32) error {
	k := len(rows)
	if len(dst) != k*k {
		return fmt.Errorf("there is room for %d values, not for a block of order %d", len(dst), k)
	}
	vars := make([]int32, k)
	for i, row := range rows {
		if row < 0 || int(row) >= len(f.rank) {
			return fmt.Errorf("row %d is outside a matrix of order %d", row, len(f.rank))
		}
		vars[i] = f.rank[row]
	}
	if err := f.factor.Block(ctx, dst, vars); err != nil {
		return err
	}
	for i, u := range vars {
		for j, v := range vars {
			dst[i*k+j] = ldexp(dst[i*k+j], f.shift[u]+f.shift[v])
		}
	}
	return checkRange(dst)
}

func checkRange(xs []float64) error {
	if k := ltl.NotFinite(xs); k >= 0 {
		return fmt.Errorf("value %d of the result is beyond the range of float64", k)
	}
	return nil
}
