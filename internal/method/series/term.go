package series

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/pfaff"
)

const (
	// smallPorts is the size up to which a term's own Pfaffian costs less than
	// an update does.
	smallPorts = 96

	// densePorts is the size up to which that Pfaffian is a dense one.
	densePorts = 400

	// worstUpdate is the largest error of an update, relative to the term or to
	// z∅, that does not call for the term's own Pfaffian, unless z∅'s is larger.
	worstUpdate = 1e-7

	// worstEmpty is the largest relative error of a z∅ that terms are updates of.
	worstEmpty = 1e-3

	// weightError is the relative error that a weight is taken to have.
	weightError = 0x1p-48

	// caution multiplies what a random perturbation did to a Pfaffian.
	caution = 4
)

// Evaluator computes the terms of one Graph. It serves one goroutine at a time.
type Evaluator struct {
	*signs
	options pfaff.Options
	worker  *dense.Worker
	corner  []float64 // the entry from each port to the next

	empty  Value               // z∅
	factor *pfaff.SparseFactor // of its matrix; nil if terms are not updates

	psi, rows []int32
	reached   []bool
	entries   [][2]int32
	values    []float64
	matrix    []float64
	noise     uint64

	Flops float64 // of the Pfaffians and the factorisation so far
}

// newEvaluator prepares for the terms of g. If they are to be updates, and empty,
// which is z∅, is known well enough to divide by, it factorises z∅'s matrix.
func newEvaluator(ctx context.Context, g *Graph, empty Value, o pfaff.Options, update bool) (*Evaluator, error) {
	s, err := newSigns(ctx, g)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{signs: s, options: o, empty: empty, corner: make([]float64, len(g.mate))}
	if e.worker, err = dense.NewWorker(o.Kernel); err != nil {
		return nil, err
	}
	for p := range int32(len(g.mate)) {
		if graph.Ended(ctx, p) {
			return nil, ctx.Err()
		}
		e.corner[p] = float64(s.inner[p]) * g.half(p) * g.half(next(p)) * g.pass[prev(p)]
	}
	if !update || !(empty.Error.Over(empty.Real) < worstEmpty) {
		return e, nil
	}
	plan, err := pfaff.NewSparsePlan(ctx, e.assemble(), e.entries, o)
	if err != nil {
		return nil, err
	}
	if e.factor, err = plan.Factorize(ctx, e.values); err == nil {
		e.Flops = e.factor.Pfaffian().Flops
	} else if !errors.Is(err, pfaff.ErrSingular) {
		return nil, err
	}
	e.entries, e.values = nil, nil
	return e, nil
}

// Term returns Z_Ψ for an ascending list of an even number of triplets.
func (e *Evaluator) Term(ctx context.Context, triplets []int32) (Value, error) {
	e.psi = e.psi[:0]
	for _, t := range triplets {
		e.psi = append(e.psi, e.live[t])
	}
	defer e.restore(e.psi)
	weight := scaled.Of(float64(e.remove(e.psi)))
	if weight.Frac == 0 {
		return Value{}, nil
	}
	e.noise = 0
	for _, a := range e.psi {
		weight = weight.Mul(scaled.Of(e.nodes[a].Weight * e.half(3*a))).Mul(scaled.Of(e.half(3*a+1) * e.half(3*a+2)))
		e.noise = 31*e.noise + uint64(a)
	}
	scale := inexact(weight, float64(4*len(e.psi))*weightError)
	if e.factor != nil && len(e.psi) > 0 {
		v, err := e.update(ctx)
		if ctx.Err() != nil {
			return Value{}, ctx.Err()
		}
		// Any other error is an inverse beyond the range of float64.
		v = v.times(scale)
		if err == nil && min(v.Error.Over(v.Real), v.Error.Over(scaled.One())) <= max(worstUpdate, e.empty.Error.Over(e.empty.Real)) {
			return v.times(e.empty), nil
		}
	}
	v, err := e.minor(ctx)
	return v.times(scale), err
}

// jitter returns the next of a sequence of numbers between ±½ and ±1.
func (e *Evaluator) jitter() float64 {
	e.noise = e.noise*6364136223846793005 + 1442695040888963407
	return math.Float64frombits(e.noise&(1<<63) | 1022<<52 | e.noise>>11&(1<<52-1))
}

// update returns the Pfaffian without the removed ports and with the cut edges
// negated, divided by z∅'s. With A the matrix of z∅, Wick's theorem makes that
//
//	Π δ · Pf(Δ − A⁻¹)
//
// on the removed ports and those of the cut edges, where δ = ∓2 is the change
// of a cut edge's entry and Δ has 1/δ there. No weight is divided by.
func (e *Evaluator) update(ctx context.Context) (Value, error) {
	e.rows = e.rows[:0]
	for _, a := range e.psi {
		e.rows = append(e.rows, 3*a, 3*a+1, 3*a+2)
	}
	for _, p := range e.cut.members {
		if q := e.mate[p]; !e.removed[p/3] && !e.removed[q/3] {
			e.rows = append(e.rows, p, q)
		}
	}
	n := len(e.rows)
	block := e.square(n)
	if err := e.factor.InverseBlock(ctx, block, e.rows); err != nil {
		return Value{}, err
	}
	// An error δA moves the inverse by A⁻¹ δA A⁻¹. The Pfaffian's own estimate is
	// that of all rows together, with one sign.
	largest := max(1, slices.Max(block))
	blur := largest * max(e.factor.Pfaffian().RoundingError/math.Sqrt(float64(len(e.mate))), largest*weightError)

	// Read by columns, the block is −A⁻¹.
	changes := scaled.One()
	for k := 3 * len(e.psi); k < n; k += 2 {
		change := -2 * float64(e.outer[e.rows[k]])
		block[k+(k+1)*n] += 1 / change
		changes = changes.Mul(scaled.Of(change))
	}
	value, err := e.pfaffian(ctx, n)
	if err != nil {
		return Value{}, err
	}
	for j := range n {
		for i := range j {
			block[i+j*n] += blur * e.jitter()
		}
	}
	shaken, err := e.pfaffian(ctx, n)
	return compared(value, shaken).times(Value{Real: changes}), err
}

// minor returns what update does, but not divided, from a Pfaffian of its own.
// A second one, with the last bits of the entries shaken, tells the error.
func (e *Evaluator) minor(ctx context.Context) (Value, error) {
	if e.leavesOddPart() {
		return Value{}, nil
	}
	n := e.assemble()
	value, rounding, err := e.assembled(ctx, n)
	if err != nil {
		return Value{}, err
	}
	for k := range e.values {
		e.values[k] *= 1 + weightError*e.jitter()
	}
	shaken, _, err := e.assembled(ctx, n)
	v := compared(value, shaken).times(inexact(scaled.One(), rounding))
	for k, a := range e.psi { // whose ports move to the front
		if (int(a)-k)%2 == 1 {
			v.Real = v.Neg()
		}
	}
	for _, w := range e.rings {
		v = v.times(Value{scaled.Of(1 + w), scaled.Of(caution * weightError * math.Abs(w))})
	}
	return v, err
}

// leavesOddPart reports whether a component of the nodes that are not removed
// has an odd number of ports, and so no matching.
func (e *Evaluator) leavesOddPart() bool {
	e.reached = append(e.reached[:0], e.removed...)
	for first := range e.reached {
		if e.reached[first] {
			continue
		}
		e.reached[first], e.queue = true, append(e.queue[:0], int32(first))
		for k := 0; k < len(e.queue); k++ {
			for _, q := range e.mate[3*e.queue[k]:][:3] {
				if !e.reached[q/3] {
					e.reached[q/3], e.queue = true, append(e.queue, q/3)
				}
			}
		}
		if len(e.queue)%2 == 1 {
			return true
		}
	}
	return false
}

// assemble lists the entries of the matrix on the ports that are not removed,
// and returns its order.
func (e *Evaluator) assemble() int {
	e.entries, e.values = e.entries[:0], e.values[:0]
	row, n := e.position, int32(0)
	for a, removed := range e.removed {
		if removed {
			continue
		}
		for i := range int32(3) {
			p := 3*int32(a) + i
			row[p] = n + i
			e.entries, e.values = append(e.entries, [2]int32{n + i, n + (i+1)%3}), append(e.values, e.corner[p])
			if q := e.mate[p]; q < p && !e.removed[q/3] {
				x := float64(e.outer[q])
				if e.cut.has[p] {
					x = -x
				}
				e.entries, e.values = append(e.entries, [2]int32{row[q], row[p]}), append(e.values, x)
			}
		}
		n += 3
	}
	return int(n)
}

// assembled returns the Pfaffian of the listed entries, and a relative error
// that comes on top of their own.
func (e *Evaluator) assembled(ctx context.Context, n int) (scaled.Real, float64, error) {
	if n > densePorts {
		r, err := pfaff.Sparse(ctx, n, e.entries, e.values, e.options)
		e.Flops += r.Flops
		return FromLog(r.Sign, r.LogAbs, 0).Real, min(r.RoundingError, 1), err
	}
	a := e.square(n)
	clear(a)
	for k, at := range e.entries {
		i, j := int(at[0]), int(at[1])
		a[i+j*n] += e.values[k]
		a[j+i*n] -= e.values[k]
	}
	value, err := e.pfaffian(ctx, n)
	return value, float64(n) * weightError, err
}

func (e *Evaluator) square(n int) []float64 {
	e.matrix = slices.Grow(e.matrix[:0], n*n)[:n*n]
	return e.matrix
}

// pfaffian reads the upper triangle of e.matrix, by columns.
func (e *Evaluator) pfaffian(ctx context.Context, n int) (scaled.Real, error) {
	if n == 0 {
		return scaled.One(), nil
	}
	e.Flops += float64(n) * float64(n) * float64(n) / 3
	if c := e.worker.Small(&dense.Matrices{Data: e.matrix, N: n, Stride: n, Triangle: dense.Upper}, 0, 1); c.Solved(0) {
		return scaled.Of(c.Re[0]), ctx.Err()
	}
	pf, err := dense.Pfaffian(ctx, e.worker, n, e.matrix, n, dense.Upper, 1)
	if errors.Is(err, dense.ErrLost) { // a term has an error estimate of its own
		err = nil
	}
	return pf.Real(), err
}
