package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	// updateCancellation is the most by which the terms of a ratio may exceed it
	// before the inverse is computed afresh instead of updated.
	updateCancellation = 1e5

	// updateDrift is the residual of a row of A·A⁻¹ = I, as a share of the sizes
	// of its terms, that has the same effect.
	updateDrift = 1e-11

	// updateBudget is the relative error of the Pfaffian that has it too.
	updateBudget = 1e-11

	// updateSingular is the size of those terms at which no digit is trusted.
	updateSingular = 1e12
)

// Accept makes the change last proposed. If it returns an error other than
// [ErrInaccurate], the matrix, the inverse and the Pfaffian are untouched. The error
// wraps [ErrSingular] if [NewUpdater] would refuse the new matrix.
//
// For k rows or pairs of vectors it takes a small multiple of kn² operations.
// Rounding does not pile up unseen: each call tests the residual of one row, in
// turn, and computes the inverse afresh, in n³ operations, if that exceeds 1e-11
// of the row's terms or if the ratio is below 1e-5 or lost five digits to
// cancellation. It does so too once the residuals since the last time add up to
// an error of 1e-11 in the Pfaffian, or to what a fresh one would have if that is more.
func (u *Updater[T]) Accept(ctx context.Context) error {
	if !u.pending {
		return errors.New("no change is pending: each Accept needs a successful proposal")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	u.pending = false
	n := u.n
	if u.k == 0 {
		return nil
	}
	if !u.prepare(ctx) || !u.accurate() {
		u.change(append(mem.Reserve(&u.spare.a, n*n)[:0], u.a...))
		return u.adoptSpare(ctx)
	}
	u.change(u.a)
	u.ordinary = u.ordinary && ltl.Largest(u.w[:2*u.k*n]) < micro.OrdinarySize
	defer micro.FlushIf(u.ordinary).Restore()
	// By columns the storage holds the transpose, to which −Z·Yᵀ is added.
	u.product.MulAdd(n, n, 2*u.k, -1, ltl.View[T]{A: u.z, Stride: n}, ltl.View[T]{A: u.y, Stride: n}, true,
		ltl.View[T]{A: u.inverse, Stride: n})
	for i := range n {
		u.inverse[i*n+i] = 0
	}
	u.mirror(u.inverse, u.probe)
	sign, modulus := ltl.Polar(u.ratio)
	u.sign, _ = ltl.Polar(u.sign * sign)
	u.modulus = u.modulus.Mul(scaled.Of(modulus))
	return nil
}

// prepare sets Y = Z·S⁻¹, and tells whether S is known well enough for that.
func (u *Updater[T]) prepare(ctx context.Context) bool {
	m := 2 * u.k
	switch {
	case ltl.Size(u.ratio) < 1/updateCancellation: // its terms may be the rounding of zeros in the inverse
		return false
	case len(u.index) == 1:
		u.rowColumns()
		_, u.sSize[1] = ltl.Terms(u.vector(u.inverse, u.index[0]), u.rows)
		copy(u.sInverse, []T{0, -1 / u.ratio, 1 / u.ratio, 0})
	case u.small.Inverse(ctx, u.sInverse[:m*m]) != nil:
		return false
	}
	// d ln Pf(S) = Σ S⁻¹(b, a) dS(a, b) over a < b.
	cancellation := 0.0
	clear(u.y[:m*u.n])
	for a := range m {
		for b, x := range u.sInverse[a*m:][:m] {
			if a < b {
				cancellation += ltl.Size(x) * u.sSize[a*m+b]
			}
			if a != b {
				u.product.Axpy(x, u.vector(u.z, a), u.vector(u.y, b))
			}
		}
	}
	return cancellation <= updateCancellation && ltl.NotFinite(u.y[:m*u.n]) < 0
}

// accurate tests one diagonal entry of A′·A′⁻¹ = I before anything is changed.
func (u *Updater[T]) accurate() bool {
	u.probe = (u.probe + 1) % u.n
	i, row, inverse := u.probe, u.vector(u.line, 0), u.vector(u.line, 1)
	copy(row, u.vector(u.a, i))
	copy(inverse, u.vector(u.inverse, i))
	for c := range 2 * u.k {
		u.product.Axpy(-u.vector(u.y, c)[i], u.vector(u.z, c), inverse)
	}
	if len(u.index) == 0 {
		u.addRow(row, i)
	}
	for c, j := range u.index {
		row[j] = -u.vector(u.rows, c)[i]
		if j == i {
			copy(row, u.vector(u.rows, c))
			break
		}
	}
	sum, size := ltl.Terms(row, inverse)
	miss := ltl.Size(sum + 1)
	u.drift += miss * miss
	// An ill-conditioned or large matrix starts with some error, and must not be refreshed at each step.
	budget := max(updateBudget, float64(u.n)*epsilon*size)
	budget *= min(1, ltl.Size(u.ratio)) // a Pfaffian that shrinks keeps its absolute error
	return miss <= updateDrift*size && size <= updateSingular && u.drift <= budget*budget
}

// change applies the pending change to a copy of A, or to A.
func (u *Updater[T]) change(a []T) {
	for c, i := range u.index {
		copy(u.vector(a, i), u.vector(u.rows, c))
		u.mirror(a, i)
	}
	if len(u.index) > 0 {
		return
	}
	for i := range u.n {
		u.addRow(u.vector(a, i), i)
		a[i*u.n+i] = 0
	}
}

// addRow adds row i of W·J·Wᵀ to row.
func (u *Updater[T]) addRow(row []T, i int) {
	for c := range u.k {
		x, y := u.vector(u.w, 2*c), u.vector(u.w, 2*c+1)
		xi, yi := x[i], y[i]
		for j := range row {
			row[j] += T(xi*y[j]) - T(x[j]*yi) // rounded apart, so that entry (j, i) is the exact negative
		}
	}
}

// mirror sets column i of a to the negative of its row i.
func (u *Updater[T]) mirror(a []T, i int) {
	for j, x := range u.vector(a, i) {
		a[j*u.n+i] = 0 - x
	}
}

// adoptSpare inverts the upper triangle of the spare matrix and, if that goes
// well, makes it the current one.
func (u *Updater[T]) adoptSpare(ctx context.Context) error {
	n, next := u.n, &u.spare
	for i := range n {
		next.a[i*n+i] = 0
		for j := range i {
			next.a[i*n+j] = 0 - next.a[j*n+i]
		}
	}
	whole, inverse := u.whole, mem.Reserve(&next.inverse, n*n)
	if err := whole.invert(ctx, n, next.a[:n*n], inverse); err != nil {
		return err
	}
	if !(whole.terms <= updateSingular) {
		return fmt.Errorf("%w to working precision: the terms of a row of A·A⁻¹ add up to %.2g in size", ErrSingular, whole.terms)
	}
	if whole.scaled && whole.rescale(inverse, inverse, 1, 0) > math.MaxFloat64 {
		return ltl.ErrOverflow
	}
	next.sign, next.modulus = whole.pfaffian()
	next.ordinary, next.drift = whole.f.Flushes() && !whole.scaled, whole.estimate()*whole.estimate()
	u.updaterState, u.spare = u.spare, u.updaterState
	return whole.unstable()
}
