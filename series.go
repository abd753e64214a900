package planarz

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/method/series"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

// Series is the Pfaffian series of a planar model,
//
//	Z = Z_BP · Σ Z_Ψ,
//
// with one term for each even set Ψ of triplets. The first, for the empty set,
// is the z∅ of the method Pfaffian. T triplets give 2^(T−1) terms, so those that
// are likely to be large come first, and the sum can be read at any time. A
// Series serves one goroutine at a time.
type Series struct {
	solver *solver
	model  *model.Model // simplified
	vars   []int32      // the index there of each of the caller's variables; nil if the same
	bethe  *Result
	triple [][3]int32
	graph  *series.Graph // nil if Z is 0 from the start
	empty  series.Value  // z∅
	fixedPoint

	order     *series.Order
	evaluator *series.Evaluator
	pending   []int32 // the set whose term is next, once the order exists

	sum      series.Sum
	count    int64
	complete bool
	zero     bool // Z is known to be 0
}

// Triplet is a place where three edges of a loop can meet: a factor of three
// variables, or a part of a variable. One with d edges on loops has d − 2
// parts, along the cyclic order of its edges.
type Triplet struct {
	Vars   []int   // the variable, or the factor's three
	Part   int     // from 0
	Weight float64 // γ of the variable, or μ₁₂₃ of the factor
}

// Term is one term of a Series, and the sum up to and including it.
type Term struct {
	Psi []int // ascending indices into Series.Triplets

	// Sign is −1, 0 or 1, and LogAbs is ln |Z_Ψ|, without the factor Z_BP.
	Sign   int
	LogAbs float64

	// SumSign and LogZ give Z_BP times the sum so far, which need not be
	// positive before it is complete.
	SumSign int
	LogZ    float64
}

// methodSeries is the Method of a Series's Result.
const methodSeries Method = "series"

// worstSeries is the largest rounding error of a series that is still called exact.
const worstSeries = 1e-6

// NewSeries runs BP on m and computes the first term. It ignores opts.Method.
// A graph that is not planar is an error that matches orient.ErrNotPlanar, and a
// factor with more than three variables on loops is an error too.
func NewSeries(ctx context.Context, m *model.Model, opts Options) (*Series, error) {
	opts.Method = Pfaffian
	s, err := newSolver(opts)
	if err != nil {
		return nil, err
	}
	if err := s.check(m); err != nil {
		return nil, err
	}
	reduced, err := s.simplify(ctx, m)
	if err != nil {
		return nil, err
	}
	x := &Series{solver: s, model: reduced.Model, vars: reduced.Var, zero: reduced.Zero}
	if !x.zero {
		if err := x.expand(ctx); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// Triplets returns the triplets whose weight is not zero. A model without
// fields has none, and so has one term.
func (x *Series) Triplets() []Triplet {
	if x.graph == nil {
		return nil
	}
	names, spins := x.callerVars(), int32(x.model.NumVars)
	list := make([]Triplet, x.graph.Triplets())
	for i := range list {
		t := x.graph.Triplet(i)
		list[i] = Triplet{Part: int(t.Part), Weight: t.Weight}
		if t.Vertex < spins {
			list[i].Vars = []int{names[t.Vertex]}
		} else {
			v := x.triple[t.Vertex-spins]
			list[i].Vars = []int{names[v[0]], names[v[1]], names[v[2]]}
		}
	}
	return list
}

// callerVars returns the caller's index of each variable of x.model.
func (x *Series) callerVars() []int {
	names := make([]int, x.model.NumVars)
	for v := range names {
		names[v] = v
	}
	for original, v := range x.vars {
		if v >= 0 {
			names[v] = original
		}
	}
	return names
}

// Terms yields the terms that have not been yielded yet, and adds each to the
// sum first. An error, such as that of ctx, ends the sequence; after it or after
// a break, another call goes on where this one stopped. The first term is ready,
// and is yielded even if ctx has ended.
func (x *Series) Terms(ctx context.Context) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		for !x.complete {
			t, err := x.next(ctx)
			if !yield(t, err) || err != nil {
				return
			}
		}
	}
}

// Count returns the number of terms in the sum.
func (x *Series) Count() int64 { return x.count }

// Complete reports whether the sum has every term.
func (x *Series) Complete() bool { return x.complete }

// next adds one term. If it fails, the sum is as it was.
func (x *Series) next(ctx context.Context) (t Term, err error) {
	triplets, value := 0, x.empty
	if x.graph != nil {
		triplets = x.graph.Triplets()
	}
	if x.count > 0 {
		if value, err = x.higherTerm(ctx); err != nil {
			return t, err
		}
	}
	sum, total := x.sum, math.Ldexp(1, max(triplets-1, 0))
	sum.Add(value)
	last := float64(x.count+1) == total
	if last && !x.zero && (x.doubt != "" || !(x.errorOf(&sum, true) < 0.5)) {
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
func (x *Series) higherTerm(ctx context.Context) (v series.Value, err error) {
	s := x.solver
	if err := ctx.Err(); err != nil {
		return v, err
	}
	if x.order == nil {
		if err := x.checkMemory(); err != nil {
			return v, err
		}
		start := time.Now()
		x.order, err = series.NewOrder(ctx, x.graph)
		if since(&s.times.Order, start); err != nil {
			return v, err
		}
	}
	defer since(&s.times.Factor, time.Now())
	if x.evaluator == nil {
		if x.evaluator, err = series.NewEvaluator(ctx, x.graph, x.empty, x.pfaffOptions()); err != nil {
			return v, err
		}
	}
	if x.pending == nil {
		x.pending = x.order.Next()
	}
	return x.evaluator.Term(ctx, x.pending)
}

// Result returns the sum so far. It is Exact only if the series is complete, BP
// is at a fixed point and little has been lost in rounding. If the sum is empty,
// negative or lost in rounding, the error matches ErrNoEstimate; more terms may
// mend that.
func (x *Series) Result() (*Result, error) {
	if x.zero {
		return x.finish(zeroResult(methodSeries)), nil
	}
	z, rounding := x.sum.Total(), x.errorOf(&x.sum, x.complete)
	switch {
	case x.count == 0:
		return nil, fmt.Errorf("%w: the series has no term yet", ErrNoEstimate)
	case !(rounding < 0.5):
		return nil, fmt.Errorf("%w: after %s the series cancels to within its rounding error; the method exact may have the answer",
			ErrNoEstimate, count(int(x.count), "term"))
	case z.Sign() < 0:
		return nil, fmt.Errorf("%w: after %s the series is negative (−exp(%.6g)), so it has no logarithm; BP alone gives ln Z = %.10g",
			ErrNoEstimate, count(int(x.count), "term"), z.LogAbs(), x.bethe.LogZ)
	}
	r, report := *x.bethe, *x.bethe.BP
	r.Method, r.BP, r.Warnings = methodSeries, &report, slices.Clone(r.Warnings)
	r.LogZ += z.LogAbs()
	r.RoundingError += rounding
	switch {
	case x.doubt != "":
		r.warn("%s, so the series need not add up to Z", x.doubt)
	case rounding > worstSeries:
		r.warn("rounding and BP's tolerance may have moved ln Z by %.1g", rounding)
	default:
		r.Exact = x.complete && r.BP.Converged
	}
	return x.finish(&r), nil
}

func (x *Series) finish(r *Result) *Result {
	if x.solver.finish(r); x.evaluator != nil {
		r.Flops += x.evaluator.Flops
	}
	return r
}

// impossible reports whether Z is 0, as far as that is cheap to tell. Terms that
// cancel exactly look no different from ones that nearly do.
func (x *Series) impossible(ctx context.Context) (bool, error) {
	if !slices.ContainsFunc(x.model.Factors, hasZero) {
		return false, nil
	}
	tree, err := x.solver.affordableTree(ctx, x.model, false)
	if tree == nil {
		return false, err
	}
	r, err := x.solver.sumOver(ctx, x.model, tree)
	return err == nil && r.Sign == 0, err
}

func hasZero(f model.Factor) bool { return slices.Contains(f.Table, 0) }

// errorOf estimates the relative error of a sum: that of the arithmetic, and for
// a complete one also the distance from Z.
func (x *Series) errorOf(sum *series.Sum, complete bool) float64 {
	if !complete || sum.Total().Sign() == 0 {
		return sum.Error(0)
	}
	logSum := sum.Total().LogAbs()
	e := sum.Error(x.drift) + math.Exp(math.Log(x.drift*x.leverage)-logSum)
	if x.softened {
		e += math.Exp(x.logExcess - x.bethe.LogZ - logSum)
	}
	return e
}
