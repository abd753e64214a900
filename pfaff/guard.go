package pfaff

import (
	"context"
	"math/big"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Report tells how far to trust a guarded Pfaffian, and what it cost.
type Report struct {
	// RoundingError is a cautious estimate of the error in LogAbs. Unless the
	// options fix the precision it is about 1e-11 times the order at the most,
	// or up to 100 times that for a large sparse matrix, where it is most cautious.
	// It is +Inf if not even the sign is known, and 0 for a proven zero.
	RoundingError float64
	PrecisionBits int     // of the arithmetic that gave the result
	Flops         float64 // of all attempts
}

// Result is a real Pfaffian that has passed the precision guard.
type Result struct {
	Value
	Report
}

// ComplexResult is a complex Pfaffian that has passed the precision guard.
type ComplexResult struct {
	ComplexValue
	Report
}

func resultOf(r frontal.Result) Result {
	return Result{Value{r.Sign(), r.LogAbs}, Report{r.Error, r.Bits, r.Flops}}
}

func complexResultOf(r frontal.Result) ComplexResult {
	return ComplexResult{ComplexValue{r.Phase, r.LogAbs}, Report{r.Error, r.Bits, r.Flops}}
}

// Guarded is [Dense] behind the precision guard. It takes the entries of the
// upper triangle as exact, estimates the rounding error, and repeats the
// elimination in more bits until that is small. A matrix that is exactly
// singular gives the sign 0. When 53 bits are enough it costs little more than
// Dense; 106 take some ten times as long, and 256 a hundred. For those a
// matrix that is mostly zeros goes to [Sparse].
func Guarded(ctx context.Context, n int, a []float64, stride int, opts Options) (Result, error) {
	r, err := guardDense(ctx, n, a, stride, opts)
	return resultOf(r), err
}

// GuardedComplex is [Guarded] for a complex matrix.
func GuardedComplex(ctx context.Context, n int, a []complex128, stride int, opts Options) (ComplexResult, error) {
	r, err := guardDense(ctx, n, a, stride, opts)
	return complexResultOf(r), err
}

func guardDense[T ltl.Scalar](ctx context.Context, n int, entries []T, stride int, opts Options) (frontal.Result, error) {
	if err := check(ctx, &Workspace{opts: opts}, n, entries, stride); err != nil {
		return frontal.Result{}, err
	}
	if opts.Precision != 0 || !mostlyZeros(n, entries, stride) {
		return oneFront(ctx, n, entries, stride, opts)
	}
	narrow := opts
	narrow.Precision = 53
	first, err := oneFront(ctx, n, entries, stride, narrow)
	if err != nil || !first.Doubtful {
		return first, err
	}
	var pattern [][2]int32
	var values []T
	for i := range n {
		for j := i + 1; j < n; j++ {
			if x := entries[i*stride+j]; x != 0 {
				pattern, values = append(pattern, [2]int32{int32(i), int32(j)}), append(values, x)
			}
		}
	}
	p, err := NewSparsePlan(ctx, n, pattern, opts)
	if err != nil {
		return first, err
	}
	r, err := p.run(ctx, ltl.Parts[T](), mem.Floats(values), p.solver.Pfaffian)
	r.Flops += first.Flops
	return r, err
}

// mostlyZeros tells whether a matrix has so few entries that ordering it may pay.
func mostlyZeros[T ltl.Scalar](n int, a []T, stride int) bool {
	room := n * n / 64
	for i := 0; i < n && room > 0; i++ {
		for _, x := range a[i*stride+i+1 : i*stride+n] {
			if x != 0 {
				room--
			}
		}
	}
	return room > 0
}

// oneFront treats a matrix as a tree of one node with one element.
func oneFront[T ltl.Scalar](ctx context.Context, n int, entries []T, stride int, opts Options) (frontal.Result, error) {
	a, parts := mem.Floats(entries), ltl.Parts[T]()
	legs := graph.Indices(n)
	plan, err := frontal.Analyze(ctx, frontal.Pattern{Nodes: []frontal.Node{{Vars: int32(n), Elements: 1}}, Start: []int32{0, int32(n)}, Legs: legs}, 1)
	if err != nil {
		return frontal.Result{}, err
	}
	solver, err := newSolver(plan, opts)
	if err != nil {
		return frontal.Result{}, err
	}
	m := scaledMatrix{parts: parts, each: func(_, _ int, s sink) {
		for i := range n {
			for j := i + 1; j < n; j++ {
				s.put(int32(i), int32(j), a[(i*stride+j)*parts:][:parts])
			}
		}
	}}
	row := func(i int) []float64 { return a[(i*stride+i+1)*parts : (i*stride+n)*parts] }
	err = m.balance(ctx, n, func() {
		for i := 0; i < n && ctx.Err() == nil; i++ {
			m.noteRow(i, row(i))
		}
	})
	if err != nil {
		return frontal.Result{}, err
	}
	values := m.values()
	values.Column = func(j int, dst []float64) { m.scaleColumn(j, dst, row(j)) }
	values.BigColumn = func(j int, dst []big.Float) { m.bigColumn(j, dst, row(j)) }
	defer solver.Release()
	r, err := solver.Pfaffian(ctx, values)
	return m.unscale(r), err
}

func newSolver(plan *frontal.Plan, opts Options) (*frontal.Solver, error) {
	return frontal.NewSolver(plan, frontal.Options{Threads: opts.Threads, Kernel: opts.Kernel, Precision: opts.Precision, MaxMemory: opts.memory()})
}
