package planarz

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// negligibleFields reports whether fields of this total size are lost in the
// rounding of the answer. They add ln⟨cosh Σ h s⟩ ≤ (Σ|h|)²/2 to ln Z, but the
// marginals feel them at first order. Tables that cancel each other's fields
// leave such a rest.
func (s *solver) negligibleFields(m *model.Model) bool {
	effect := sumAbs(m.Fields)
	if !s.marginals {
		effect *= effect
	}
	return effect <= epsilon*float64(m.NumVars)
}

// fieldFree returns the exact ln Z of a planar pairwise model without fields,
//
//	Z = 2^N · Π cosh J · z∅ with the weights tanh J,
//
// and nil for any other model. That is Z∅ at the symmetric fixed point, which
// needs no run of BP. The gradient is sum's.
func (s *solver) fieldFree(ctx context.Context, m *model.Model, gradient []float64) (*Result, error) {
	if len(m.Factors) > 0 || !s.negligibleFields(m) {
		return nil, nil
	}
	a, err := s.analyse(ctx, m, coupledGraph(m), nil)
	if err != nil {
		return nil, err
	}
	if !a.whole() {
		return s.dilutedTorus(ctx, m, gradient)
	}
	if a.buffer == nil {
		a.buffer = mem.Make[float64](len(m.Edges))
	}
	start := time.Now()
	logCosh, err := par.Sum(ctx, s.opts.Threads, len(m.Edges), 1<<15, func(lo, hi int) float64 {
		return tanhAndLogCosh(a.buffer[lo:hi], m.Couplings[lo:hi])
	})
	if err != nil {
		return nil, err
	}
	bethe := m.Offset + float64(m.NumVars)*math.Ln2 + logCosh
	r := &Result{LogZ: bethe, Sign: 1, RoundingError: termError(m), BP: &BPResult{LogZ: bethe, Converged: true}}
	since(&s.times.BP, start)
	z, err := s.sum(ctx, m, a, loops.Tanh(a.buffer, m.Couplings), gradient)
	if err := r.apply(z, err); err != nil {
		return nil, err
	}
	r.Exact = z.Error <= worstExact && (gradient == nil || !z.Doubtful) // the inverse loses more
	return r, nil
}

// coupledGraph returns the graph of m's edges. If most variables have none, it
// leaves those out, so that they cost the drawing and the ordering nothing.
func coupledGraph(m *model.Model) loops.Graph {
	if m.Lattice != nil || m.NumVars/8 <= len(m.Edges) {
		return loops.Graph{Spins: m.NumVars, Edges: m.Edges}
	}
	edges, index := make([][2]int32, len(m.Edges)), map[int32]int32{}
	for e, ends := range m.Edges {
		for i, v := range ends {
			if _, seen := index[v]; !seen {
				index[v] = int32(len(index))
			}
			edges[e][i] = index[v]
		}
	}
	return loops.Graph{Spins: len(index), Edges: edges}
}

// dilutedTorus is fieldFree for a torus that lacks some edges, and nil for any
// other graph.
func (s *solver) dilutedTorus(ctx context.Context, m *model.Model, gradient []float64) (*Result, error) {
	torus, place := reduce.FillTorus(m)
	if torus == nil {
		return nil, nil
	}
	if gradient == nil {
		return s.fieldFree(ctx, torus, nil)
	}
	all := mem.Make[float64](len(torus.Edges))
	r, err := s.fieldFree(ctx, torus, all)
	for e, at := range place {
		gradient[e] = all[at]
	}
	return r, err
}

// tanhAndLogCosh sets c to tanh j and returns Σ ln cosh j, with one exponential
// an edge and one logarithm for each 64.
func tanhAndLogCosh(c, j []float64) float64 {
	var total par.Accumulator
	for chunk := range slices.Chunk(j, 64) {
		sum, product := 0.0, 1.0
		for k, x := range chunk {
			t := math.Exp(-2 * math.Abs(x))
			c[k] = math.Copysign((1-t)/(1+t), x)
			sum, product = sum+math.Abs(x), product*(1+t)/2
		}
		total.Add(sum + math.Log(product))
		c = c[len(chunk):]
	}
	return total.Value()
}

// withGhost returns m with its fields turned into couplings to one more spin,
// and half its weight. That has the same Z and no fields. It returns nil if the
// factors have fields of their own, or if the graph is plainly not planar.
func withGhost(m *model.Model) *model.Model {
	ghost := &model.Model{NumVars: m.NumVars + 1, Offset: m.Offset - math.Ln2,
		Edges: slices.Clip(m.Edges), Couplings: slices.Clip(m.Couplings), Factors: m.Factors}
	fields := 0
	for _, h := range m.Fields {
		if h != 0 {
			fields++
		}
	}
	if l := m.Lattice; l != nil && (l.Periodic || fields > 2*(l.Rows+l.Cols)) || len(m.Edges)+fields > 3*m.NumVars || !symmetricTables(m) {
		return nil
	}
	for v, h := range m.Fields {
		if h != 0 {
			ghost.Edges, ghost.Couplings = append(ghost.Edges, [2]int32{int32(v), int32(m.NumVars)}), append(ghost.Couplings, h)
		}
	}
	return ghost
}
