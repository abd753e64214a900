package bp

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/bp/internal/lu"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// equations is a system of the shape of belief propagation, in the unknowns u,
// one a slot, and y, one a variable:
//
//	u_s = φ_s(a),  with a = y − u at the other slots of the term of s,
//	y_v = h_v + Σ u_s over the slots of v.
type equations interface {
	// linearise sets r to φ − u for the k slots of a term, and rho to the k×k
	// matrix I + ∂φ/∂a, by rows.
	linearise(term int32, rho, r []float64)
	// imbalance returns h + Σ u − y for variable v.
	imbalance(v int32) float64
	// holds reports whether the equations of v and of its slots are met.
	holds(v int32) bool
	// step moves the unknowns of the present region towards a solution.
	step(ctx context.Context) error
}

// region computes Newton steps for some of the variables, while y stays as it is
// at the others. A term has Δa = ρ⁻¹(Δy − r), which leaves one row a variable:
//
//	Δy + Σ (ρ⁻¹ − I) Δy = imbalance + Σ ρ⁻¹ r.
//
// At a fixed point that matrix is the Hessian of the Bethe free energy in the
// mean spins, scaled by a diagonal. So its pivots are positive at a minimum.
type region struct {
	*incidence
	threads int
	window  int // the most variables to solve for at once
	steps   int
	budget  float64 // the work left, in flops

	vars   []int32
	row    []int32 // of each variable, or −1
	terms  []int32 // those that touch vars
	matrix *lu.Matrix
	cost   float64   // of a step, in flops
	blocks []float64 // ρ⁻¹, then r, for each of terms
	dy     []float64 // by row
}

// errBudget ends work that would take too long or too much memory.
var errBudget = errors.New("bp: out of budget")

const (
	// slotCost is the time that a step takes for each slot, in flops.
	slotCost = 500
	// The budget of a run is about 20 s, and 0.1 ms more for each slot.
	baseBudget = 5e10
	slotBudget = 2.5e5
	// maxEntries bounds the size of the factorisation.
	maxEntries = 1 << 26
	// compliance is added to the diagonal of ρ, which is singular where zeros or
	// strong couplings tie variables together. It does not move the solution.
	compliance = 1e-12
)

func newRegion(g *incidence, threads int) *region {
	budget := baseBudget + slotBudget*float64(g.slots)
	return &region{incidence: g, threads: threads, window: windowSize, budget: budget, row: graph.Fill(mem.Make[int32](g.n), -1)}
}

// cover makes the region hold vars, which are in increasing order. It keeps the
// present one, and its ordering, if that does so without much waste.
func (r *region) cover(ctx context.Context, vars []int32) error {
	if r.matrix != nil && len(r.vars) <= len(vars)*3/2+fewVariables && !slices.ContainsFunc(vars, func(v int32) bool { return r.row[v] < 0 }) {
		return nil
	}
	for _, v := range r.vars {
		r.row[v] = -1
	}
	r.vars, r.terms, r.matrix = vars, r.terms[:0], nil
	for i, v := range vars {
		r.row[v] = int32(i)
	}
	pattern := graph.Adjacency{Start: make([]int32, 1, len(vars)+1)}
	size, cost := 0, 0
	for _, v := range vars {
		for _, slot := range r.slotsOf(v) {
			scope, _ := r.scope(slot)
			least := true
			for _, w := range scope {
				if w != v && r.row[w] >= 0 {
					pattern.Items, least = append(pattern.Items, r.row[w]), least && v < w
				}
			}
			if k := len(scope); least {
				r.terms = append(r.terms, r.termOf(slot))
				size, cost = size+k*(k+1), cost+k*slotCost*max(1, 1<<k/4)
			}
		}
		pattern.Start = append(pattern.Start, int32(len(pattern.Items)))
	}
	matrix, err := lu.Analyze(ctx, pattern, r.threads)
	if err != nil {
		return err
	}
	if matrix.Entries > maxEntries {
		return errBudget
	}
	r.matrix, r.cost = matrix, float64(cost)+matrix.Flops
	r.budget -= 2 * float64(cost)
	r.blocks, r.dy = graph.Resize(r.blocks, size), graph.Resize(r.dy, len(vars))
	return nil
}

// eachTerm visits the terms of the region, with their variables and blocks.
func (r *region) eachTerm(ctx context.Context, visit func(term int32, vars []int32, first int32, inverse, residual []float64)) error {
	blocks := r.blocks
	for _, t := range r.terms {
		if err := ctx.Err(); err != nil {
			return err
		}
		vars, first := r.term(t)
		k := len(vars)
		visit(t, vars, first, blocks[:k*k], blocks[k*k:][:k])
		blocks = blocks[k*(k+1):]
	}
	return nil
}

// solve sets dy to the Newton step of eq. shift, unless nil, is added to each variable's
// diagonal entry, and pivot may alter each pivot.
func (r *region) solve(ctx context.Context, eq equations, shift []float64, pivot func(d float64) float64) error {
	if r.budget -= r.cost; r.budget < 0 {
		return errBudget
	}
	r.steps++
	r.matrix.Reset()
	for i, v := range r.vars {
		r.dy[i] = eq.imbalance(v)
		d := float64(1 - len(r.slotsOf(v)))
		if shift != nil {
			d += shift[v]
		}
		r.matrix.Add(int32(i), int32(i), d)
	}
	err := r.eachTerm(ctx, func(term int32, vars []int32, _ int32, inverse, residual []float64) {
		eq.linearise(term, inverse, residual)
		invert(inverse, len(vars))
		for i, v := range vars {
			if r.row[v] < 0 {
				continue
			}
			for j, w := range vars {
				x := inverse[i*len(vars)+j]
				r.dy[r.row[v]] += x * residual[j]
				if r.row[w] >= 0 {
					r.matrix.Add(r.row[v], r.row[w], x)
				}
			}
		}
	})
	if err != nil {
		return err
	}
	if err := r.matrix.Factorize(ctx, pivot); err != nil {
		return err
	}
	r.matrix.Solve(r.dy)
	return nil
}

// change returns Δy of variable v in the step last solved.
func (r *region) change(v int32) float64 {
	if r.row[v] < 0 {
		return 0
	}
	return r.dy[r.row[v]]
}

// cavityChanges returns Δa of a term, reusing buf.
func (r *region) cavityChanges(buf []float64, vars []int32, inverse, residual []float64) []float64 {
	buf = buf[:0]
	for i := range vars {
		da := 0.0
		for j, w := range vars {
			da += inverse[i*len(vars)+j] * (r.change(w) - residual[j])
		}
		buf = append(buf, da)
	}
	return buf
}

// invert replaces the k×k matrix ρ by (ρ + compliance·I)⁻¹. As ρ is a scaled
// correlation matrix, it needs no pivoting.
func invert(a []float64, k int) {
	for p := range k {
		pivot := a[p*k:][:k]
		d := 1 / (max(pivot[p], 0) + compliance)
		pivot[p] = 1
		for j := range pivot {
			pivot[j] *= d
		}
		for i := range k {
			if i == p {
				continue
			}
			l := a[i*k+p]
			a[i*k+p] = 0
			for j, x := range pivot {
				a[i*k+j] -= l * x
			}
		}
	}
}
