package pfaff

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Sparse returns the Pfaffian of the n×n matrix to which entries[k] = {i, j}
// adds values[k] at (i, j) and −values[k] at (j, i). So give each pair once, from
// either triangle; a pair that repeats is summed.
//
// The pattern may be any. It is ordered by nested dissection, which takes
// O(n^3/2) operations if it is planar, and eliminated front by front with
// delayed pivots. The precision guard of [Guarded] applies.
func Sparse(ctx context.Context, n int, entries [][2]int32, values []float64, opts Options) (Result, error) {
	p, err := NewSparsePlan(ctx, n, entries, opts)
	if err != nil {
		return Result{}, err
	}
	return p.Pfaffian(ctx, values)
}

// SparsePlan is the ordering of one pattern and the memory for its fronts, for
// Pfaffians with one set of values after another. It serves one goroutine at a
// time.
type SparsePlan struct {
	*sparseOrder
	solver *frontal.Solver
	matrix scaledMatrix
	source [2]*frontal.Values // real and complex
	values []float64          // the caller's, during a call
}

// NewSparsePlan analyses a pattern as [Sparse] takes it. It does not keep entries.
func NewSparsePlan(ctx context.Context, n int, entries [][2]int32, opts Options) (*SparsePlan, error) {
	if err := checkPattern(n, entries, opts); err != nil {
		return nil, err
	}
	order, plan, err := orderSparse(ctx, n, entries, opts.Threads)
	if err != nil {
		return nil, err
	}
	p := &SparsePlan{sparseOrder: order}
	if p.solver, err = newSolver(plan, opts); err != nil {
		return nil, err
	}
	p.matrix = scaledMatrix{each: p.each}
	for k := range p.source {
		p.matrix.parts = k + 1
		p.source[k] = p.matrix.values()
	}
	return p, nil
}

// Bytes that the analysis takes for each row and each entry.
const rowBytes, entryBytes = 96, 64

func checkPattern(n int, entries [][2]int32, opts Options) error {
	if n < 0 || n >= math.MaxInt32 || len(entries) >= math.MaxInt32/2 {
		return fmt.Errorf("a matrix of order %d with %d entries is outside the limits of 0 to 2³¹ − 2 rows and 2³⁰ entries", n, len(entries))
	}
	if need := rowBytes*int64(n) + entryBytes*int64(len(entries)); need > opts.memory() {
		return &mem.LimitError{What: fmt.Sprintf("a matrix of order %d with %d entries", n, len(entries)), Need: need, Limit: opts.memory()}
	}
	for k, e := range entries {
		if min(e[0], e[1]) < 0 || int(max(e[0], e[1])) >= n {
			return fmt.Errorf("entry %d is [%d,%d], outside a matrix of order %d", k, e[0], e[1], n)
		}
		if e[0] == e[1] {
			return fmt.Errorf("%w: entry %d is [%d,%d], on the diagonal", ErrNotSkew, k, e[0], e[1])
		}
	}
	return nil
}

func (p *SparsePlan) each(lo, hi int, s sink) {
	parts := p.matrix.parts
	for e := lo; e < hi; e++ {
		s.put(p.ends[2*e], p.ends[2*e+1], p.values[int(p.entry[e])*parts:][:parts])
	}
}

// Pfaffian returns the Pfaffian for one value at each entry of the pattern.
func (p *SparsePlan) Pfaffian(ctx context.Context, values []float64) (Result, error) {
	r, err := p.run(ctx, 1, values, p.solver.Pfaffian)
	return resultOf(r), err
}

// PfaffianComplex is Pfaffian for complex values.
func (p *SparsePlan) PfaffianComplex(ctx context.Context, values []complex128) (ComplexResult, error) {
	r, err := p.run(ctx, 2, mem.Floats(values), p.solver.Pfaffian)
	return complexResultOf(r), err
}

func (p *SparsePlan) run(ctx context.Context, parts int, values []float64,
	solve func(context.Context, *frontal.Values) (frontal.Result, error)) (frontal.Result, error) {
	if len(values) != parts*len(p.entry) {
		return frontal.Result{}, fmt.Errorf("there are %d values for %d entries", len(values)/parts, len(p.entry))
	}
	if k := ltl.NotFinite(values); k >= 0 {
		i, j := p.pair(k / parts)
		return frontal.Result{}, fmt.Errorf("%w: entry [%d,%d] is %v", ErrNotFinite, i, j, values[k])
	}
	p.values, p.matrix.parts = values, parts
	defer func() { p.values = nil }()
	survey := func() { p.each(0, len(p.entry), sink{scaledMatrix: &p.matrix}) }
	if err := p.matrix.balance(ctx, len(p.rank), survey); err != nil {
		return frontal.Result{}, err
	}
	r, err := solve(ctx, p.source[parts-1])
	if p.odd {
		r.Phase = 0 - r.Phase
	}
	return p.matrix.unscale(r), err
}
