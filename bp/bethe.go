package bp

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/par"
)

// With Z_t the weight of term t under its cavity fields and Z_v = 2 cosh H_v,
//
//	ln Z_BP = Σ_v ln Z_v + Σ_t (ln Z_t − Σ_{v in t} ln Z_v),
//
// which is stationary in the messages at a fixed point.

// numParts returns the number of summands of ln Z_BP: the variables, then the terms.
func (p *problem) numParts() int { return p.n + len(p.edges) + len(p.factors) }

// part returns summand i of ln Z_BP, and its variables.
func (r *Result) part(i int) (logZ float64, vars []int32) {
	switch e := i - r.p.n; {
	case e < 0:
		return logspace.Cosh(r.fieldAt(r.total, i)), nil
	case e < len(r.p.edges):
		logZ, vars = edgeLogSum(r.edge(e)), r.p.edges[e][:]
	default:
		var buf [8]float64
		f := &r.p.factors[e-len(r.p.edges)]
		logZ, vars = logSum(r.tilted(buf[:], f)), f.vars
	}
	for _, v := range vars {
		logZ -= logspace.Cosh(r.fieldAt(r.total, int(v)))
	}
	return logZ, vars
}

// sumParts returns the sum of the summands from first on.
func (r *Result) sumParts(ctx context.Context, first int) (float64, error) {
	return par.Sum(ctx, r.opts.Threads, r.p.numParts()-first, chunk, func(lo, hi int) float64 {
		var sum par.Accumulator
		for i := lo; i < hi; i++ {
			logZ, _ := r.part(first + i)
			sum.Add(logZ)
		}
		return sum.Value()
	})
}

// logProduct is the logarithm of a product of numbers between 1e-200 and 1e200,
// at the price of few logarithms.
type logProduct struct {
	par.Accumulator
	pending float64 // must start at 1
}

func (p *logProduct) mul(x float64) {
	if p.pending *= x; p.pending > 1e100 || p.pending < 1e-100 {
		p.Add(math.Log(p.pending))
		p.pending = 1
	}
}

func (p *logProduct) log() float64 { return p.Value() + math.Log(p.pending) }

// symmetricResult returns the fixed point at which every message is 0.
func symmetricResult(ctx context.Context, p *problem, opts Options) (*Result, error) {
	r := &Result{Solver: bySymmetry, p: p, opts: opts}
	edges, err := par.Sum(ctx, opts.Threads, len(p.edges), chunk, func(lo, hi int) float64 {
		sum := logProduct{pending: 1}
		for _, j := range p.couplings[lo:hi] {
			sum.Add(math.Abs(j))
			sum.mul(0.5 + 0.5*decay(2*math.Abs(j)))
		}
		return sum.log()
	})
	if err != nil {
		return nil, err
	}
	factors, err := r.sumParts(ctx, p.n+len(p.edges))
	r.LogZ = p.offset + float64(p.n)*math.Ln2 + edges + factors
	return r, err
}
