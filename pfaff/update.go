package pfaff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Updater follows a regular skew matrix A, its inverse and its Pfaffian through
// changes of low rank, as Monte Carlo methods need. A Propose method returns the
// ratio Pf(A′)/Pf(A) for a change and alters nothing. [Updater.Accept] then
// makes the change. To reject it, do not call Accept.
//
// An Updater serves one goroutine at a time.
type Updater[T float64 | complex128] struct {
	n int
	updaterState[T]
	spare updaterState[T] // where a fresh inverse is built, so that a failure costs nothing
	probe int             // the row whose residual the next Accept tests

	// The pending change is A′ = A + W·J·Wᵀ, with J = diag([[0, 1], [−1, 0]], …)
	// and the 2k columns of W in w. With Z = A⁻¹·W and S = J − Wᵀ·Z,
	//
	//	Pf(A′)/Pf(A) = Pf(S) and A′⁻¹ = A⁻¹ − Z·S⁻¹·Zᵀ.
	pending     bool
	k           int
	ratio       T
	w, z, y     []T       // W, Z and Z·S⁻¹, by columns
	s, sInverse []T       // by rows
	sSize       []float64 // the sum of the sizes of the terms of each entry of S
	index       []int     // the rows that are replaced, if that is the change
	rows        []T       // their new entries
	line        []T       // one row of A′ and one of its inverse

	whole   *inverter[T]    // of A
	small   *ltl.Factors[T] // of S
	product *ltl.Multiplier[T]
}

type updaterState[T ltl.Scalar] struct {
	a, inverse []T // by rows, without gaps
	sign       T
	modulus    scaled.Real
	ordinary   bool    // its sizes allow subnormal results to be flushed to zero
	drift      float64 // an estimate of the square of the Pfaffian's relative error
}

// NewUpdater starts from a copy of a matrix given and checked as for [Dense].
// The error wraps [ErrSingular] if the matrix is singular to working precision:
// if Σⱼ |A(i,j)·A⁻¹(j,i)| exceeds 1e12 in some row, however the rows are scaled.
// With [ErrInaccurate], which tells that the elimination lost half of the digits,
// there is an Updater all the same. Like [NewLTL], it ignores opts.Precision.
func NewUpdater[T float64 | complex128](ctx context.Context, n int, a []T, stride int, opts Options) (*Updater[T], error) {
	whole, err := newInverter[T](opts)
	if err != nil {
		return nil, err
	}
	u := &Updater[T]{n: n, whole: whole}
	if err := check(ctx, whole.w, n, a, stride); err != nil {
		return nil, err
	}
	if err := room[T](opts, n, inverterCopies+4); err != nil { // the matrix, its inverse and their spares
		return nil, err
	}
	u.small, _ = ltl.New[T](opts.Kernel, 1) // check has tried the kind
	u.product, _ = ltl.NewMultiplier[T](opts.Kernel)
	u.line = make([]T, 2*n)
	u.spare.a = mem.Aligned[T](n * n)
	for i := range n {
		copy(u.spare.a[i*n:][:n], a[i*stride:])
	}
	if err = u.adoptSpare(ctx); err != nil && !errors.Is(err, ErrInaccurate) {
		return nil, err
	}
	return u, err
}

// LogPfaffian returns Pf(A) as [LTL.LogPfaffian] does.
func (u *Updater[T]) LogPfaffian() (sign T, logAbs float64) { return u.sign, u.modulus.LogAbs() }

// Matrix returns A, row-major without gaps. The slice is the Updater's own: it
// must not be changed, and is valid until the next call of Accept.
func (u *Updater[T]) Matrix() []T { return u.a }

// Inverse returns A⁻¹ in the way that [Updater.Matrix] returns A.
func (u *Updater[T]) Inverse() []T { return u.inverse }

// Propose returns Pf(A′)/Pf(A) for A′ = A + Σ (xₐ·yₐᵀ − yₐ·xₐᵀ). x and y each hold
// k vectors of n values, one after another. It takes 4kn² operations.
func (u *Updater[T]) Propose(x, y []T) (ratio T, err error) {
	u.pending = false
	k, err := countVectors("x", x, u.n)
	if err == nil {
		_, err = countVectors("y", y, u.n)
	}
	if err == nil && len(x) != len(y) {
		err = fmt.Errorf("x has %d values but y has %d", len(x), len(y))
	}
	if err != nil {
		return 0, err
	}
	n := u.n
	u.begin(k, nil, nil)
	for a := range k {
		copy(u.vector(u.w, 2*a), x[a*n:])
		copy(u.vector(u.w, 2*a+1), y[a*n:])
	}
	u.applyInverse(u.z, u.w, 2*k, n)
	return u.finish()
}

// ProposeRow returns Pf(A′)/Pf(A), where A′ has the n values of row as its row i
// and their negatives as its column i. row[i] is ignored. It takes 2n operations.
func (u *Updater[T]) ProposeRow(i int, row []T) (ratio T, err error) {
	return u.ProposeRows([]int{i}, row)
}

// ProposeRows is [Updater.ProposeRow] for k distinct rows at once, in 2kn²
// operations. rows holds them one after another. Where two of them cross, the
// entry comes from the one that is listed first.
func (u *Updater[T]) ProposeRows(index []int, rows []T) (ratio T, err error) {
	u.pending = false
	n, k := u.n, len(index)
	for a, i := range index {
		if i < 0 || i >= n {
			return 0, fmt.Errorf("row %d is outside a matrix of order %d", i, n)
		}
		if slices.Contains(index[:a], i) {
			return 0, fmt.Errorf("row %d is listed twice", i)
		}
	}
	if len(rows) != k*n {
		return 0, fmt.Errorf("got %d values for %d rows of %d", len(rows), k, n)
	}
	u.begin(k, index, rows)
	for a, i := range index {
		row := u.vector(u.rows, a)
		row[i] = 0
		for b, j := range index[:a] {
			row[j] = -u.vector(u.rows, b)[i]
		}
		// The Pfaffian is linear in one row, so its ratio needs no more than this,
		// and is finite only if the row is.
		if k == 1 {
			if ratio, err = u.offer(0 - u.product.Dot(u.vector(u.inverse, i), row)); err == nil {
				return ratio, nil
			}
		}
		if j := ltl.NotFinite(row); j >= 0 {
			return 0, fmt.Errorf("%w: entry [%d,%d] is %v", ErrNotFinite, i, j, row[j])
		}
	}
	if err != nil {
		return 0, err
	}
	u.rowColumns()
	return u.finish()
}

// vector returns the i-th n values of x.
func (u *Updater[T]) vector(x []T, i int) []T { return x[i*u.n:][:u.n] }

// begin makes room for a change of rank 2k.
func (u *Updater[T]) begin(k int, index []int, rows []T) {
	u.k, u.index, u.rows = k, append(u.index[:0], index...), append(u.rows[:0], rows...)
	mem.Reserve(&u.w, 2*k*u.n)
	mem.Reserve(&u.z, 2*k*u.n)
	mem.Reserve(&u.y, 2*k*u.n)
	mem.Reserve(&u.s, 4*k*k)
	mem.Reserve(&u.sInverse, 4*k*k)
	mem.Reserve(&u.sSize, 4*k*k)
}

// applyInverse sets count vectors of dst, step values apart, to A⁻¹ times those
// of src. Read by columns, the rows of the inverse hold its negative.
func (u *Updater[T]) applyInverse(dst, src []T, count, step int) {
	flush := u.ordinary
	for c := range count {
		clear(dst[c*step:][:u.n])
		flush = flush && ltl.Ordinary(ltl.Largest(src[c*step:][:u.n]))
	}
	defer micro.FlushIf(flush).Restore()
	u.product.MulAdd(u.n, count, u.n, -1, ltl.View[T]{A: u.inverse, Stride: u.n},
		ltl.View[T]{A: src, Stride: step}, false, ltl.View[T]{A: dst, Stride: step})
}

// rowColumns sets W and Z for the replacement of rows. W pairs each eᵢ with the
// change of row i, of which each of two crossing rows carries half.
func (u *Updater[T]) rowColumns() {
	for a, i := range u.index {
		unit, change, z := u.vector(u.w, 2*a), u.vector(u.w, 2*a+1), u.vector(u.z, 2*a)
		old, row, inverse := u.vector(u.a, i), u.vector(u.rows, a), u.vector(u.inverse, i)
		for j := range unit {
			unit[j], change[j], z[j] = 0, row[j]-old[j], -inverse[j]
		}
		unit[i] = 1
		for _, j := range u.index {
			change[j] *= 0.5
		}
	}
	if u.k == 1 {
		// A⁻¹ takes the old row to −eᵢ. Using that keeps old errors out of Z.
		u.applyInverse(u.z[u.n:], u.rows, 1, u.n)
		u.z[u.n+u.index[0]]++
	} else if u.k > 1 {
		u.applyInverse(u.z[u.n:], u.w[u.n:], u.k, 2*u.n)
	}
}

// finish forms and factorises S.
func (u *Updater[T]) finish() (T, error) {
	m := 2 * u.k
	for a := range m {
		for b := a + 1; b < m; b++ {
			sum, size := ltl.Terms(u.vector(u.w, a), u.vector(u.z, b))
			if a%2 == 0 && b == a+1 {
				sum, size = sum-1, size+1
			}
			u.s[a*m+b], u.sSize[a*m+b] = -sum, size
		}
	}
	if err := u.small.Factorize(context.Background(), m, u.s, m); err != nil {
		return 0, errRatioOverflow
	}
	return u.offer(u.small.Value())
}

var errRatioOverflow = errors.New("the ratio of the Pfaffians overflows float64")

// offer makes the change the pending one.
func (u *Updater[T]) offer(ratio T) (T, error) {
	if !(ltl.Size(ratio) <= math.MaxFloat64) {
		return 0, errRatioOverflow
	}
	u.pending, u.ratio = true, ratio
	return ratio, nil
}
