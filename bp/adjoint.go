package bp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/bp/internal/sweeps"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// adjoint is the transposed linearisation of belief propagation, which has the
// shape of belief propagation itself:
//
//	u_s = ∂F/∂a_s + Σ w_j · ∂(message j)/∂a_s  over the other slots of the term,
//	total_v = Σ u_s,  w_s = total_v − u_s.
//
// Then total_v is dF/dh_v, and w_s is the derivative of F by message s.
type adjoint struct {
	*incidence
	region    *region
	u, total  []float64
	source    []float64   // ∂F/∂a of each slot
	slopes    []float64   // of each edge's slot, as edgeResponse.slope
	blocks    [][]float64 // ρ of each factor, transposed
	tolerance float64
	converged bool
	buf       []float64
}

// adjointSteps bounds the steps, of which the first is exact but for rounding.
const adjointSteps = 100

func solveAdjoint(ctx context.Context, r *Result, dEdge []float64, dPair [][]float64) (*adjoint, error) {
	p := r.p
	s := &adjoint{
		incidence: newIncidence(p), u: mem.Make[float64](p.slots), total: mem.Make[float64](p.n),
		source: mem.Make[float64](p.slots), slopes: mem.Make[float64](2 * len(p.edges)),
		blocks: make([][]float64, len(p.factors)), tolerance: 10 * r.opts.Tolerance,
	}
	c := mem.Make[float64](len(p.edges))
	err := par.For(ctx, r.opts.Threads, len(p.edges)+len(p.factors), chunk, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			if f := t - len(p.edges); f >= 0 {
				s.loadFactor(r, f, rowOf(dPair, f))
				continue
			}
			d := r.edgeResponse(t)
			c[t] = d.correlation()
			for k := range 2 {
				s.slopes[2*t+k] = d.slope(k)
				s.source[2*t+k] = -r.edgeGradient(dEdge, t) * c[t] * d.messageByCoupling(k)
			}
		}
	})
	if err == nil && len(p.factors) == 0 && p.n > fewVariables {
		err = s.sweep(ctx, r, c)
	}
	if err != nil {
		return nil, err
	}
	s.region = newRegion(s.incidence, r.opts.Threads)
	if s.converged, err = s.region.settle(ctx, s, adjointSteps); err != nil && !errors.Is(err, errBudget) {
		return nil, err
	}
	return s, nil
}

func (s *adjoint) loadFactor(r *Result, f int, dPair []float64) {
	logs, _, direct := r.factorResponse(f, dPair)
	k := len(s.factors[f].vars)
	block, row := make([]float64, k*k), make([]float64, k)
	for i := range k {
		for x, d := range direct {
			if bit := bitOf(i, k); x&bit != 0 { // mirrored, so that symmetry gives exactly 0
				s.source[s.factors[f].slot+i] += d - direct[len(direct)-1-x]
			}
		}
		respond(logs, i, row)
		for j, slope := range row {
			block[j*k+i] = slope
		}
	}
	s.blocks[f] = block
}

// sweep solves a pairwise model wherever sweeps are stable. They run on the
// symmetric form of the system, for total/σ with σ the deviation of each spin,
// and with the sources of each edge moved into its variables as ρ⁻ᵀ·source.
func (s *adjoint) sweep(ctx context.Context, r *Result, c []float64) error {
	const stiff = 1e-8 // 1 − c² below which the moved sources would lose their digits
	moved := func(e int) (x, y float64) {
		p, q, f, g := s.slopes[2*e], s.slopes[2*e+1], s.source[2*e], s.source[2*e+1]
		scale := 1 / max(1-p*q, stiff)
		return scale * (f - p*g), scale * (g - q*f)
	}
	b, sigma := mem.Make[float64](s.n), mem.Make[float64](s.n)
	for e, ends := range s.edges {
		x, y := moved(e)
		b[ends[0]] += x
		b[ends[1]] += y
	}
	for v := range b {
		if r.odds {
			sigma[v] = 2 * math.Sqrt(r.total[v]) / (1 + r.total[v])
		} else {
			sigma[v] = max(sech(r.total[v]), 1e-100)
		}
		b[v] /= sigma[v]
	}
	state, err := sweeps.Solve(ctx, &model.Model{NumVars: s.n, Fields: b, Edges: s.edges, Couplings: c, Lattice: r.p.source.Lattice}, sweeps.Options{
		Adaptive: true, Tolerance: s.tolerance / 2, MaxSweeps: defaultMaxSweeps, MaxWork: patience / 2,
		Threads: r.opts.Threads, Kernel: r.opts.Kernel,
	})
	if err != nil {
		return err
	}
	for v, z := range state.Total {
		s.total[v] = sigma[v] * z
	}
	for e, ends := range s.edges {
		x, y := moved(e)
		s.u[2*e] = s.total[ends[0]] - sigma[ends[0]]*state.Cavity[2*e] + x
		s.u[2*e+1] = s.total[ends[1]] - sigma[ends[1]]*state.Cavity[2*e+1] + y
	}
	return nil
}

// cavities appends w for the slots of a term to buf; zeros if s is nil.
func (s *adjoint) cavities(buf []float64, p *problem, term int32) []float64 {
	vars, first := p.term(term)
	for k, v := range vars {
		if buf = append(buf, 0); s != nil {
			buf[k] = s.total[v] - s.u[int(first)+k]
		}
	}
	return buf
}

// defect returns by how much u falls short at a slot.
func (s *adjoint) defect(slot int32) float64 {
	sum := s.source[slot] - s.u[slot]
	f := s.factorOf(slot)
	if f == nil {
		return sum + s.slopes[slot]*(s.total[s.edges[slot>>1][slot&1^1]]-s.u[slot^1])
	}
	i, block := int(slot)-f.slot, s.blocks[int(s.termOf(slot))-len(s.edges)]
	for j, v := range f.vars {
		if j != i {
			sum += block[i*len(f.vars)+j] * (s.total[v] - s.u[f.slot+j])
		}
	}
	return sum
}

func (s *adjoint) linearise(term int32, rho, r []float64) {
	_, first := s.term(term)
	if f := int(term) - len(s.edges); f >= 0 {
		copy(rho, s.blocks[f])
	} else {
		rho[0], rho[1], rho[2], rho[3] = 1, s.slopes[first], s.slopes[first+1], 1
	}
	for i := range r {
		r[i] = s.defect(first + int32(i))
	}
}

func (s *adjoint) imbalance(v int32) float64 {
	sum := -s.total[v]
	for _, slot := range s.slotsOf(v) {
		sum += s.u[slot]
	}
	return sum
}

func (s *adjoint) holds(v int32) bool {
	return math.Abs(s.imbalance(v)) <= s.tolerance &&
		!slices.ContainsFunc(s.slotsOf(v), func(slot int32) bool { return !(math.Abs(s.defect(slot)) <= s.tolerance) })
}

func (s *adjoint) step(ctx context.Context) error {
	r := s.region
	err := r.solve(ctx, s, nil, func(d float64) float64 { return math.Copysign(max(math.Abs(d), leastPivot), d) })
	if err != nil {
		return err
	}
	err = r.eachTerm(ctx, func(_ int32, vars []int32, first int32, inverse, residual []float64) {
		s.buf = r.cavityChanges(s.buf, vars, inverse, residual)
		for i, v := range vars {
			s.u[int(first)+i] += r.change(v) - s.buf[i]
		}
	})
	for i, v := range r.vars {
		s.total[v] += r.dy[i]
	}
	return err
}
