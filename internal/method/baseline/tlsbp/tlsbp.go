// Package tlsbp sums the loop series of Chertkov and Chernyak term by term, up
// to a length: the truncated loop series of Gómez, Mooij and Kappen (2007).
//
// Z = Z_BP·(1 + Σ r) over the generalised loops, the subgraphs without a node of
// degree 1. A depth-first search finds the connected ones, and merging those
// that share no node gives the rest. The length of a loop is its number of
// edges, where a factor counts half for each of its variables in the loop.
package tlsbp

import (
	"cmp"
	"context"
	"math"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

// DefaultSteps is a search of a few tenths of a second.
const DefaultSteps = 5_000_000

// Options bounds the search. It takes longer and longer loops, and the answer is
// that of the last length that it finished within all three limits.
type Options struct {
	MaxLength int   // 0 means any
	MaxSteps  int64 // 0 means any
	MaxBytes  int64
}

// Series is a truncated loop series.
type Series struct {
	Sum      float64 // z = 1 + Σ r, which need not be positive
	Length   int     // all loops up to this length are in Sum, and no others
	Loops    int64
	Complete bool // there is no longer loop

	// Error estimates the relative error of Sum that comes from rounding and
	// from BP's residual, which cancellation among the terms magnifies.
	Error float64
}

// Sum adds up the loops of m at the fixed point beliefs.
func Sum(ctx context.Context, m *model.Model, beliefs *bp.Result, opts Options) (Series, error) {
	g, err := newGraph(ctx, m, beliefs)
	if err != nil {
		return Series{}, err
	}
	longest := (g.halves + 1) / 2
	if opts.MaxLength > 0 {
		longest = min(longest, opts.MaxLength)
	}
	left := cmp.Or(opts.MaxSteps, math.MaxInt64)
	r := Series{Sum: 1, Complete: len(g.links) == 0}
	stride, lastSteps := 1, int64(0)
	for r.Length < longest && !r.Complete {
		length := min(r.Length+stride, longest)
		p := &pass{graph: g, limit: 2 * length, maxSteps: left, maxBytes: opts.MaxBytes}
		if p.run(ctx); p.stopped {
			break
		}
		z := 1 + p.sum.Value()
		r = Series{
			Sum: z, Length: length, Loops: p.count, Complete: !p.truncated || p.limit >= g.halves,
			Error: p.magnitude / math.Abs(z) * (0x1p-50 + beliefs.Residual),
		}
		// Each pass repeats the last one's work, so take longer strides while that grows slowly.
		if 2*p.steps < 3*lastSteps {
			stride *= 2
		}
		left, lastSteps = left-p.steps, p.steps
		progress.Report(ctx, "loops", float64(length)/float64(longest))
	}
	if math.IsNaN(r.Sum) || math.IsInf(r.Sum, 0) {
		return r, baseline.ErrRange
	}
	if frozen(m, g) {
		r.Error = math.Inf(1)
	}
	return r, ctx.Err()
}

// frozen reports whether a variable on a loop has a belief too close to 0 or 1
// for the weights of its links, which then vanish where its own is huge. Round a
// cycle of tables with zeros BP only creeps towards such beliefs, and stops early.
func frozen(m *model.Model, g *graph) bool {
	limit := 1e100
	for f, factor := range m.Factors {
		if len(g.at[int(g.vars)+f]) > 0 && !ising.Positive(factor.Table) {
			limit = 1e3
		}
	}
	for v, links := range g.at[:g.vars] {
		b, gamma := g.beliefs.Belief(v), math.Abs(g.beliefs.Gamma(v))
		if len(links) > 0 && (gamma > limit || gamma == 0 && (b == 0 || b == 1)) {
			return true
		}
	}
	return false
}

// Terms returns the weight r of every generalised loop of a small model.
func Terms(ctx context.Context, m *model.Model, beliefs *bp.Result) ([]float64, error) {
	var terms []float64
	g, err := newGraph(ctx, m, beliefs)
	if err != nil {
		return nil, err
	}
	p := &pass{graph: g, limit: g.halves, maxSteps: math.MaxInt64, maxBytes: math.MaxInt64}
	p.each = func(w float64) { terms = append(terms, w) }
	p.run(ctx)
	return terms, ctx.Err()
}
