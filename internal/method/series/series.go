package series

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/progress"
)

// Series is the sum of the terms so far; planarz.Series describes it.
type Series struct {
	problem method.Problem
	options method.Options
	bethe   *method.Result
	triple  [][3]int32
	graph   *Graph // nil if Z is 0 from the start
	empty   Value  // z∅

	fixedpoint.Quality
	leverage float64 // the weight of the places where the path from a loose end can stop

	order     *Order
	evaluator *Evaluator
	pending   []int32 // the set whose term is next, once the order exists

	sum      Sum
	count    int64
	complete bool
	zero     bool // Z is known to be 0
}

// Place is planarz.Triplet.
type Place struct {
	Vars   []int
	Part   int
	Weight float64
}

// Term is planarz.Term.
type Term struct {
	Psi     []int
	Sign    int
	LogAbs  float64
	SumSign int
	LogZ    float64
}

const label = "series"

// worstSeries is the largest rounding error of a series that is still called exact.
const worstSeries = 1e-6

// Triplets returns the triplets whose weight is not zero.
func (x *Series) Triplets() []Place {
	if x.graph == nil {
		return nil
	}
	names, spins := x.callerVars(), int32(x.problem.Model.NumVars)
	list := make([]Place, len(x.graph.live))
	for i, a := range x.graph.live {
		t := x.graph.nodes[a]
		list[i] = Place{Part: int(t.Part), Weight: t.Weight}
		if t.Vertex < spins {
			list[i].Vars = []int{names[t.Vertex]}
		} else {
			v := x.triple[t.Vertex-spins]
			list[i].Vars = []int{names[v[0]], names[v[1]], names[v[2]]}
		}
	}
	return list
}

// callerVars returns the caller's index of each variable of x.problem.Model.
func (x *Series) callerVars() []int {
	names := make([]int, x.problem.Model.NumVars)
	for v := range names {
		names[v] = v
	}
	for original, v := range x.problem.Names {
		if v >= 0 {
			names[v] = original
		}
	}
	return names
}

// Count returns the number of terms in the sum.
func (x *Series) Count() int64 { return x.count }

// Complete reports whether the sum has every term.
func (x *Series) Complete() bool { return x.complete }

// Next adds one term. If it fails, the sum is as it was.
func (x *Series) Next(ctx context.Context) (t Term, err error) {
	triplets, value := 0, x.empty
	if x.graph != nil {
		triplets = len(x.graph.live)
	}
	if x.count > 0 {
		if value, err = x.higherTerm(ctx); err != nil {
			return t, err
		}
	}
	sum, total := x.sum, math.Ldexp(1, max(triplets-1, 0))
	sum.Add(value)
	last := float64(x.count+1) == total
	if last && !x.zero && (x.Doubt != "" || !(x.errorOf(&sum, true) < 0.5)) {
		if x.zero, err = x.impossible(ctx); err != nil {
			return t, err
		}
	}
	t = Term{Psi: make([]int, len(x.pending)), Sign: value.Sign(), LogAbs: value.LogAbs(), LogZ: math.Inf(-1)}
	for i, triplet := range x.pending {
		t.Psi[i] = int(triplet)
	}
	if x.sum, x.count, x.complete, x.pending = sum, x.count+1, last, nil; !x.zero {
		t.SumSign, t.LogZ = sum.Total().Sign(), x.bethe.LogZ+sum.Total().LogAbs()
	}
	if x.count%256 == 0 {
		progress.Report(ctx, "series", float64(x.count)/total)
	}
	return t, nil
}

// higherTerm computes the term of x.pending, which it sets if need be.
func (x *Series) higherTerm(ctx context.Context) (v Value, err error) {
	if err := ctx.Err(); err != nil {
		return v, err
	}
	if x.order == nil {
		if need := x.termBytes(); need > x.problem.Memory { // the factor takes about as much again
			return v, x.refusal(&mem.LimitError{Need: 2 * need})
		}
		start := time.Now()
		x.order, err = newOrder(ctx, x.graph, rankedSets)
		if engine.Since(&x.problem.Bill.Order, start); err != nil {
			return v, err
		}
	}
	defer engine.Since(&x.problem.Bill.Factor, time.Now())
	if x.evaluator == nil {
		if x.evaluator, err = newEvaluator(ctx, x.graph, x.empty, x.pfaffOptions(), len(x.graph.mate) > smallPorts); err != nil {
			return v, x.refusal(err)
		}
	}
	if x.pending == nil {
		x.pending = x.order.Next()
	}
	return x.evaluator.Term(ctx, x.pending)
}

// Result returns the sum so far.
func (x *Series) Result() (*method.Result, error) {
	if x.zero {
		return method.Zero(label), nil
	}
	z, rounding := x.sum.Total(), x.errorOf(&x.sum, x.complete)
	switch {
	case x.count == 0:
		return nil, fmt.Errorf("%w: the series has no term yet", method.ErrNoEstimate)
	case !(rounding < 0.5):
		return nil, fmt.Errorf("%w: after %s the series cancels to within its rounding error; the method exact may have the answer",
			method.ErrNoEstimate, method.Count(int(x.count), "term"))
	case z.Sign() < 0:
		return nil, fmt.Errorf("%w: after %s the series is negative (−exp(%.6g)), so it has no logarithm; BP alone gives ln Z = %.10g",
			method.ErrNoEstimate, method.Count(int(x.count), "term"), z.LogAbs(), x.bethe.LogZ)
	}
	r := *x.bethe
	r.Method, r.Warnings = label, slices.Clone(r.Warnings)
	r.LogZ += z.LogAbs()
	r.RoundingError += rounding
	switch {
	case x.Doubt != "":
		r.Warn("%s, so the series need not add up to Z", x.Doubt)
	case rounding > worstSeries:
		r.Warn("rounding and BP's tolerance may have moved ln Z by %.1g", rounding)
	default:
		r.Exact = x.complete && r.BP.Converged
	}
	return &r, nil
}

// Flops returns those of the terms after the first.
func (x *Series) Flops() float64 {
	if x.evaluator == nil {
		return 0
	}
	return x.evaluator.Flops
}

// impossible reports whether Z is 0, as far as that is cheap to tell. Terms that
// cancel exactly look no different from ones that nearly do.
func (x *Series) impossible(ctx context.Context) (bool, error) {
	if !reduce.HasZeros(x.problem.Model) {
		return false, nil
	}
	tree, err := jtree.Analyze(ctx, x.problem.Model, jtree.Limits{Bytes: x.problem.Memory, Seconds: method.TreeSeconds})
	if err != nil {
		return false, ctx.Err() // too wide to tell
	}
	logZ, err := tree.LogZ(ctx, x.options.Threads)
	return math.IsInf(logZ, -1), err
}

// errorOf estimates the relative error of a sum: that of the arithmetic, and for
// a complete one also the distance from Z.
func (x *Series) errorOf(sum *Sum, complete bool) float64 {
	if !complete || sum.Total().Sign() == 0 {
		return sum.Error(0)
	}
	logSum := sum.Total().LogAbs()
	e := sum.Error(x.Drift) + math.Exp(math.Log(x.Drift*x.leverage)-logSum)
	if x.Softened {
		e += math.Exp(x.LogExcess - x.bethe.LogZ - logSum)
	}
	return e
}
