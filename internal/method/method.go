// Package method is the contract of the packages under it, each of which is one
// way to ln Z or the marginals. A method knows no other; the table of routes in
// package planarz chooses between them.
package method

import (
	"context"
	"errors"
	"time"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/fixedpoint"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/graph/toroidal"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// Func is a method. It returns a Result or an error, never neither. The error is
// a *Declined if another method should be tried.
type Func func(context.Context, Problem, Options) (*Result, error)

// Options are the caller's, with the defaults filled in. See planarz.Options.
type Options struct {
	Threads       int
	Kernel        kernel.Kind
	Precision     int
	DensePfaffian bool
	Embedding     *orient.Embedding
	BP            bp.Options
	MaxLength     int
	Bond          int
	Profile       bool
	Boundaries    bool
}

// Kernels returns the micro-kernels of o.Kernel.
func (o Options) Kernels() *micro.Table { return micro.Tables[string(o.Kernel)] }

// Problem is a model that is ready for a method, and what may be spent on it.
type Problem struct {
	Model     *model.Model // simplified
	Marginals bool         // all are wanted, in Result.Tables
	Twists    bool         // Result.Twisted is wanted
	Flat      bool         // a drawing on the torus is too unlikely to be worth a search

	// A sampler draws Samples states. Each depends on the Seed and on its own number alone.
	Samples int
	Seed    uint64

	// Wanted lists the caller's variables for a method that takes them one by one.
	// Names is their reduce.Reduced.Var.
	Wanted []int
	Names  []int32

	Memory  int64   // for fronts and tables, in bytes
	Seconds float64 // the highest price at which to accept the work; 0 for any

	// A method that can refine its answer stops when the error estimate is at most
	// Accuracy, or at the Deadline unless that is zero. If it must Insist, it refuses
	// what it has not the memory for, and else it settles for less.
	Accuracy float64
	Deadline time.Time
	Insist   bool

	Graphs *loops.Cache
	Bill   *engine.Bill
}

// On returns p for another model, whose boundaries are not the caller's.
func (p Problem) On(m *model.Model) Problem {
	p.Model, p.Twists = m, false
	return p
}

// Timely returns ctx, ending at the Deadline too.
func (p Problem) Timely(ctx context.Context) (context.Context, context.CancelFunc) {
	if p.Deadline.IsZero() {
		return ctx, func() {}
	}
	return context.WithDeadline(ctx, p.Deadline)
}

// termErrorLimit is the TermError of a model whose terms add up to 1e305, which
// leaves their sums and multiples just enough room in float64.
const termErrorLimit = 16 * engine.Epsilon * 1e305

// CheckRange refuses a model whose ln Z may overflow.
func CheckRange(m *model.Model) error {
	if !(engine.TermError(m) <= termErrorLimit) {
		return errors.New("the fields and couplings are so large that ln Z overflows")
	}
	return nil
}

// Simplify removes forced variables and nested scopes, and finds Z = 0 where that
// is cheap.
func Simplify(ctx context.Context, m *model.Model, threads int) (*reduce.Reduced, error) {
	r, err := reduce.Simplify(ctx, m, threads)
	if err == nil && !r.Zero {
		r.Zero = reduce.Contradictory(r.Model)
	}
	return r, err
}

// NegligibleFields reports whether the model's fields are lost in the rounding of
// the answer. They add ln⟨cosh Σ h s⟩ ≤ (Σ|h|)²/2 to ln Z, but the marginals feel
// them at first order. Tables that cancel each other's fields leave such a rest.
func (p Problem) NegligibleFields() bool {
	effect := engine.SumAbs(p.Model.Fields)
	if !p.Marginals && p.Wanted == nil {
		effect *= effect
	}
	return effect <= engine.Epsilon*float64(p.Model.NumVars)
}

// Propagate runs BP, and returns the fixed point also as a Result.
func (p Problem) Propagate(ctx context.Context, o Options) (*bp.Result, *Result, error) {
	defer engine.Since(&p.Bill.BP, time.Now())
	b, err := bp.Run(ctx, p.Model, o.BP)
	if err != nil {
		return nil, nil, err
	}
	return b, ofBeliefs(p.Model, b), nil
}

// Settle is Propagate for a loop correction: see fixedpoint.Settle.
func (p Problem) Settle(ctx context.Context, o Options, judge bool) (fixedpoint.Point, *Result, error) {
	defer engine.Since(&p.Bill.BP, time.Now())
	m := p.Model
	if m.Fields != nil && p.NegligibleFields() && reduce.SymmetricTables(m) {
		m = new(*m)
		m.Fields = nil
	}
	point, err := fixedpoint.Settle(ctx, m, o.BP, judge)
	if err != nil {
		return point, nil, err
	}
	return point, ofBeliefs(point.Model, point.Beliefs), nil
}

// Analyse draws g, the graph of the model's loops: see loops.Request.
func (p Problem) Analyse(ctx context.Context, o Options, g loops.Graph, importance func() []float64) (*loops.Analysis, error) {
	r := loops.Request{Graph: g, Layout: loops.Layout{Threads: o.Threads, Dense: o.DensePfaffian}, Embedding: o.Embedding, Importance: importance}
	if len(g.Edges) == len(p.Model.Edges) && len(g.Triples) == 0 {
		r.Lattice = p.Model.Lattice
	}
	return p.Graphs.Analyse(ctx, r, p.Bill)
}

// AnalyseFree is Analyse for a model without fields, whose graph may lie on a torus.
// It does not look for that drawing if the memory is short.
func (p Problem) AnalyseFree(ctx context.Context, o Options, g loops.Graph) (*loops.Analysis, error) {
	a, err := p.Analyse(ctx, o, g, nil)
	if err != nil || p.Flat || p.Memory < toroidal.BytesPerEdge*int64(len(g.Edges)) {
		return a, err
	}
	return a.OnTorus(ctx, p.Bill)
}

// Fronts returns the options of the Pfaffian.
func (p Problem) Fronts(o Options) frontal.Options {
	return frontal.Options{Threads: o.Threads, Kernel: o.Kernel, Precision: o.Precision, MaxMemory: p.Memory, Profile: o.Profile}
}
