package planarz

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/baseline/cvm"
	"github.com/planarz/planarz/internal/method/baseline/pdc"
	"github.com/planarz/planarz/internal/method/baseline/tlsbp"
	"github.com/planarz/planarz/internal/method/baseline/treeep"
	"github.com/planarz/planarz/internal/method/baseline/trw"
	"github.com/planarz/planarz/internal/method/bethe"
	"github.com/planarz/planarz/internal/method/calibrate"
	"github.com/planarz/planarz/internal/method/contraction"
	"github.com/planarz/planarz/internal/method/equality"
	"github.com/planarz/planarz/internal/method/exact"
	"github.com/planarz/planarz/internal/method/loopsum"
	"github.com/planarz/planarz/internal/method/matching"
	"github.com/planarz/planarz/internal/method/parity"
	"github.com/planarz/planarz/internal/method/search"
	"github.com/planarz/planarz/internal/method/walls"
)

// route is a row of the table: a method that is asked for by name, or tried by
// Auto, or both.
type route struct {
	name   Method // empty if only Auto takes it
	solve  method.Func
	tasks  Task
	memory footprint

	// Auto tries the rows that have a price: the exact ones from the cheapest up,
	// and then the others in the table's order, until one does not decline. It
	// grants a row at most seconds, unless that is 0.
	price   func(*quote) float64
	seconds float64
	exact   bool
	refines bool   // it works towards an accuracy, which may lift its limit of seconds
	only    Method // Auto or Classic, if only one of them takes it

	whole    bool // Auto tries it before it splits the model into components
	raw      bool // it takes a model that cannot be simplified
	oneByOne bool // it gives only the marginals of the wanted variables
	upper    bool // its result is an upper bound
}

const both = TaskLogZ | TaskMarginals

// checked sets the loop series beside one quick contraction.
var checked = calibrate.Judge(contraction.Glance)

// constrained is exact where parity checks or equalities hide a model without fields.
var (
	dual        = parity.ByDuality(loopsum.FieldFree)
	constrained = method.FirstSuited(dual, equality.Before(method.FirstSuited(loopsum.FieldFree, loopsum.Symmetric, dual)))
)

// matched finds a planar ground state, also under hard bonds.
var matched = method.FirstSuited(equality.Before(matching.Solve), matching.Solve)

// routes serves LogZ, Marginals, Plan, Ground, Sample and the command alike.
var routes = []route{
	{name: Auto, tasks: both, memory: oneSum, raw: true},
	{name: Classic, tasks: both, memory: oneSum, raw: true},

	{solve: treeIfCheaper, tasks: both, memory: oneSum, price: noPrice, exact: true, whole: true},
	{solve: loopsum.FieldFree, tasks: both, memory: oneSum, price: exactSumPrice, exact: true, whole: true},
	{solve: loopsum.Symmetric, tasks: TaskLogZ, memory: oneSum, price: exactSumPrice, exact: true},
	{solve: constrained, tasks: both, memory: oneSum, price: exactSumPrice, exact: true, only: Auto},
	{name: Exact, solve: exact.Solve, tasks: both, price: unknownPrice, seconds: method.TreeSeconds, exact: true, raw: true},

	{solve: checked.FirstEnough(loopsum.Confined, loopsum.ConfinedSecond), tasks: both, memory: pairSums, price: networkPrice, seconds: method.ContractionSeconds, refines: true, only: Auto},
	{name: Contraction, solve: contraction.Solve, tasks: both, memory: tensors, price: networkPrice, seconds: method.ContractionSeconds, refines: true, only: Auto},

	{solve: checked.After(loopsum.ConfinedSecond), tasks: both, memory: pairSums, price: pairsPrice, seconds: secondSeconds, only: Auto},
	{solve: checked.After(loopsum.Confined), tasks: both, memory: oneSum, price: sumPrice, only: Auto},
	{solve: loopsum.ConfinedSecond, tasks: TaskLogZ, memory: pairSums, price: pairsPrice, seconds: secondSeconds, only: Classic},
	{solve: loopsum.Confined, tasks: both, memory: oneSum, price: sumPrice, only: Classic},
	{solve: bethe.Hasty, tasks: both, memory: messages, price: noPrice}, // if a time limit rules out all else

	{name: BP, solve: bethe.Solve, tasks: both, memory: messages},
	{name: Pfaffian, solve: method.FirstSuited(constrained, loopsum.FirstOrder), tasks: both, memory: oneSum},
	{name: Pfaffian2, solve: loopsum.SecondOrder, tasks: TaskLogZ, memory: pairSums},
	{name: Conditioning, solve: loopsum.Conditioning, tasks: TaskMarginals, memory: oneSum, oneByOne: true},

	{name: TLSBP, solve: tlsbp.Solve, tasks: TaskLogZ, memory: footprint{bp: 44, working: 100}},
	{name: TreeEP, solve: treeep.Solve, tasks: TaskLogZ, memory: footprint{working: 150}},
	{name: CVM4, solve: cvm.OfLoops(4), tasks: TaskLogZ, memory: messages},
	{name: CVM6, solve: cvm.OfLoops(6), tasks: TaskLogZ, memory: messages},
	{name: TRW, solve: trw.Solve, tasks: TaskLogZ, memory: footprint{working: 450}, upper: true},
	{name: PDC, solve: pdc.Solve, tasks: TaskLogZ, memory: footprint{working: 1000}, upper: true},

	{name: Auto, tasks: TaskGround | TaskSample, raw: true},

	{solve: ifCheaper(exact.Ground, matchingPrice), tasks: TaskGround, price: noPrice, exact: true},
	{name: Matching, solve: matched, tasks: TaskGround, price: matchingPrice, exact: true},
	{name: Exact, solve: exact.Ground, tasks: TaskGround, price: unknownPrice, seconds: method.TreeSeconds, exact: true, raw: true},
	{name: Search, solve: search.Ground, tasks: TaskGround, memory: tensors, price: noPrice, seconds: method.SearchSeconds, refines: true, raw: true},

	{solve: ifCheaper(exact.Sample, drawsPrice), tasks: TaskSample, price: noPrice, exact: true},
	{name: Pfaffian, solve: walls.Sample, tasks: TaskSample, memory: oneSum, price: drawsPrice, exact: true},
	{name: Exact, solve: exact.Sample, tasks: TaskSample, price: unknownPrice, seconds: method.TreeSeconds, exact: true, raw: true},
}

// Methods lists the methods for a task, Auto first. Classic is left out.
func Methods(task Task) (names []Method) {
	for _, r := range routes {
		if r.name != "" && r.name != Classic && r.tasks&task != 0 {
			names = append(names, r.name)
		}
	}
	return names
}

// IsUpperBound reports whether the method's result is never below ln Z.
func (m Method) IsUpperBound() bool {
	r := routeOf(m, TaskLogZ)
	return r != nil && r.upper
}

// routeOf returns the row of a method for a task, or else another of its rows, or nil.
func routeOf(name Method, task Task) (row *route) {
	for k := range routes {
		if r := &routes[k]; name != "" && r.name == name && (row == nil || r.tasks&task != 0) {
			row = r
		}
	}
	return row
}

// ifCheaper grants a junction tree the price of its rival, or a moment.
func ifCheaper(tree method.Func, rival func(*quote) float64) method.Func {
	return func(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
		if o.Precision != 0 {
			return nil, method.Unsuited("the Pfaffian is asked for")
		}
		p.Seconds = min(max(rival(quoteFor(p.Model, o)), method.QuickSeconds), method.TotalSeconds)
		return tree(ctx, p, o)
	}
}

// treeIfCheaper is the junction tree, at no more than the price of the exact Pfaffian
// that would follow. The search for a tree costs as much as a warm Pfaffian in the
// plane, so a graph of unknown width gets it only if it is cold or not planar.
func treeIfCheaper(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	m, q := p.Model, quoteFor(p.Model, o)
	warm := sumPrice(q)
	if p.Seconds = exactSumPrice(q); math.IsInf(p.Seconds, 1) || o.Precision != 0 || o.DensePfaffian || o.Boundaries || !reduce.FieldFree(m) {
		return nil, method.Unsuited("the Pfaffian is asked for, or is no rival")
	}
	least := method.TreeSearch * warm
	if l := m.Lattice; l != nil {
		width := min(l.Rows, l.Cols)
		if l.Periodic {
			width *= 2
		}
		least = math.Ldexp(stepSeconds*float64(m.NumVars), width) + method.TreeSetup*warm
	} else if drawing := method.TorusSearch * warm; drawing > method.QuickSeconds && loopsum.NeedsTorusSearch(ctx, p, o) {
		p.Seconds += drawing
	}
	if p.Seconds < max(least, method.QuickSeconds) {
		return nil, method.Unsuited("the Pfaffian is cheap")
	}
	return exact.Solve(ctx, p, o)
}
