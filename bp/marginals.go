package bp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Marginals is the gradient of a corrected ln Z by the parameters of the model.
// As estimates they may fall a little outside the range of a probability.
type Marginals struct {
	Variables []float64   // P(state 1) of each variable
	Edges     []float64   // the mean of s·s′ on each edge
	Factors   [][]float64 // the probability of each entry of each factor's Table
	// Converged reports whether both belief propagation and the linear system
	// of its response converged.
	Converged bool
}

// Marginals differentiates ln Z_BP + F by every field, coupling and log table
// entry, allowing for the movement of the fixed point. F is any function of the
// loop weights of pairs, such as ln z∅, and is given by its own gradient:
// dEdge[e] is ∂F/∂c of edge e, and dPair[f] has ∂F/∂μ for the pairs of positions
// (0,1), (0,2), …, (1,2), … of factor f. A nil slice stands for zeros.
//
// It takes one linear solve, which costs about as much as Run and does not need
// the fixed point to be stable under sweeps.
func (r *Result) Marginals(ctx context.Context, dEdge []float64, dPair [][]float64) (*Marginals, error) {
	if r.impossible() {
		return nil, errors.New("bp: a model with Z = 0 has no marginals")
	}
	if err := r.checkGradient(dEdge, dPair); err != nil {
		return nil, fmt.Errorf("bp: %w", err)
	}
	p := r.p
	out := &Marginals{
		Variables: mem.Make[float64](p.n), Edges: mem.Make[float64](len(p.edges)),
		Factors: make([][]float64, len(p.factors)), Converged: r.Converged,
	}
	// With every message 0 the loop weights are even in the fields, and the fixed
	// point does not respond to anything else.
	var adj *adjoint
	if r.total != nil && (dEdge != nil || dPair != nil) {
		var err error
		if adj, err = solveAdjoint(ctx, r, dEdge, dPair); err != nil {
			return nil, err
		}
		out.Converged = out.Converged && adj.converged
	}
	for v := range out.Variables {
		if out.Variables[v] = r.Belief(v); adj != nil {
			out.Variables[v] += adj.total[v] / 2
		}
	}
	err := par.For(ctx, r.opts.Threads, len(p.edges)+len(p.factors), chunk, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			var buf [3]float64
			w := adj.cavities(buf[:0], p, int32(t))
			if f := t - len(p.edges); f >= 0 {
				out.Factors[f] = p.expand(f, r.factorMarginal(f, rowOf(dPair, f), w))
			} else if ends := p.edges[t]; p.isForced(ends[0]) || p.isForced(ends[1]) {
				out.Edges[t] = (2*out.Variables[ends[0]] - 1) * (2*out.Variables[ends[1]] - 1)
			} else {
				e := r.edgeResponse(t)
				out.Edges[t] = r.agreement(t) + r.edgeGradient(dEdge, t)*e.correlationByCoupling() +
					w[0]*e.messageByCoupling(1) + w[1]*e.messageByCoupling(0)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if !finite(out.Variables) || !finite(out.Edges) || slices.ContainsFunc(out.Factors, func(t []float64) bool { return !finite(t) }) {
		return nil, errors.New("bp: the marginals overflow, as the fixed point is singular or the gradient too large")
	}
	return out, nil
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}

func rowOf(rows [][]float64, i int) []float64 {
	if rows == nil {
		return nil
	}
	return rows[i]
}

func (r *Result) checkGradient(dEdge []float64, dPair [][]float64) error {
	factors := r.p.source.Factors
	switch {
	case dEdge != nil && len(dEdge) != len(r.p.edges):
		return fmt.Errorf("the gradient has %d values for %d edges", len(dEdge), len(r.p.edges))
	case dPair != nil && len(dPair) != len(factors):
		return fmt.Errorf("the gradient has %d rows for %d factors", len(dPair), len(factors))
	case !finite(dEdge):
		return errors.New("the gradient by the weights of the edges is not finite")
	}
	for f, row := range dPair {
		if k := len(factors[f].Vars); row != nil && len(row) != k*(k-1)/2 {
			return fmt.Errorf("the gradient has %d values for the %d pairs of factor %d", len(row), k*(k-1)/2, f)
		}
		if !finite(row) {
			return fmt.Errorf("the gradient by the weights of factor %d is not finite", f)
		}
	}
	return nil
}

// edgeGradient returns ∂F/∂c of edge e, or 0 if c is held at 0.
func (r *Result) edgeGradient(dEdge []float64, e int) float64 {
	if dEdge == nil || r.frozen(e) {
		return 0
	}
	return dEdge[e]
}

// edgeResponse has the terms in which an edge's derivatives neither overflow
// nor cancel. With C = cosh 2J, and A = cosh 2a for the cavity field at one end:
type edgeResponse struct {
	tanh, sech float64    // of 2J
	field      [2]float64 // tanh 2a
	own, other [2]float64 // A/(A + C) and C/(A + C)
}

func (r *Result) edgeResponse(e int) (d edgeResponse) {
	j := r.p.couplings[e]
	w, gap := weakEdge(j)
	d.tanh, d.sech = gap/(1+w*w), 2*w/(1+w*w)
	for k := range 2 {
		var ratio float64 // A/C
		if r.odds {
			x := r.cavity[2*e+k]
			d.field[k], ratio = (x*x-1)/(x*x+1), d.sech*(x*x+1)/(2*x)
		} else if r.cavity != nil {
			a := r.cavity[2*e+k]
			d.field[k], ratio = math.Tanh(2*a), math.Exp(min(logspace.Cosh(2*a)-logspace.Cosh(2*j), maxExponent))
		} else {
			ratio = d.sech
		}
		d.other[k] = 1 / (1 + ratio)
		d.own[k] = ratio * d.other[k]
	}
	return d
}

func (d *edgeResponse) correlation() float64 { return d.tanh * math.Sqrt(d.other[0]*d.other[1]) }

// slope returns the derivative, by the cavity field at end k, of the message
// that this field makes the edge send to its other end.
func (d *edgeResponse) slope(k int) float64 { return d.tanh * d.other[k] }

// messageByCoupling returns the derivative of the same message by J. It is also
// −∂ ln c/∂a.
func (d *edgeResponse) messageByCoupling(k int) float64 { return d.field[k] * d.own[k] }

func (d *edgeResponse) correlationByCoupling() float64 {
	p, q, s2 := d.own, d.other, d.sech*d.sech
	return math.Sqrt(q[0]*q[1]) * (2*p[0]*p[1] + (1+s2)*(p[0]*q[1]+q[0]*p[1]) + 2*s2*q[0]*q[1])
}

// agreement returns the mean of s·s′ under the belief of edge e.
func (r *Result) agreement(e int) float64 {
	if r.odds {
		x, y, w := r.cavity[2*e], r.cavity[2*e+1], math.Exp(-2*r.p.couplings[e])
		return (x*y + 1 - w*(x+y)) / (x*y + 1 + w*(x+y))
	}
	j, a, b := r.edge(e)
	if a == 0 {
		return math.Tanh(j)
	}
	return math.Tanh(j + edgeMessage(a, b))
}

// factorResponse returns the log belief of factor f over its free variables, the
// field of each one's marginal, and ∂F/∂ ln(entry) with the cavity fields held.
// An entry x moves the correlation μ of the standardised spins z and z′ by
//
//	b(x)·(z·z′ − μ·(z² + z′²)/2).
func (r *Result) factorResponse(f int, dPair []float64) (logs, fields, direct []float64) {
	fac, vars := &r.p.factors[f], r.p.source.Factors[f].Vars
	logs = r.tilted(nil, fac)
	total, arity := logSum(logs), len(fac.vars)
	for x := range logs {
		logs[x] -= total
	}
	fields, direct = make([]float64, arity), make([]float64, len(logs))
	for i := range fields {
		fields[i] = marginalField(logs, bitOf(i, arity))
	}
	pair := -1
	for k, u := range vars {
		for l := k + 1; l < len(vars) && dPair != nil; l++ {
			pair++
			i, j := slices.Index(fac.vars, u), slices.Index(fac.vars, vars[l])
			if dPair[pair] == 0 || i < 0 || j < 0 || max(math.Abs(fields[i]), math.Abs(fields[j])) > saturated {
				continue
			}
			mu := r.Moment(f, k, l)
			for x, b := range logs {
				s, t := spinOf(x, bitOf(i, arity)), spinOf(x, bitOf(j, arity))
				hs, ht := s*fields[i], t*fields[j]
				direct[x] += dPair[pair] * (s*t*math.Exp(b-hs-ht) - mu*(math.Exp(b-2*hs)+math.Exp(b-2*ht))/2)
			}
		}
	}
	return logs, fields, direct
}

// factorMarginal returns the corrected table of factor f over its free
// variables, given the derivatives w of F by the messages that it sends.
func (r *Result) factorMarginal(f int, dPair, w []float64) []float64 {
	logs, fields, table := r.factorResponse(f, dPair)
	for x, b := range logs {
		table[x] += math.Exp(b)
		for i, h := range fields {
			s := spinOf(x, bitOf(i, len(fields)))
			table[x] += w[i] * s * math.Exp(b-s*h+logspace.Cosh(h)) / 2
		}
	}
	return table
}
