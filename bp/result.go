package bp

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Result is a fixed point of belief propagation, or the last messages of a run
// that found none. Its methods number variables, edges and factors as the model
// does, and may be called from several goroutines. If LogZ is −Inf they all
// return zeros.
type Result struct {
	// LogZ is ln Z_BP, the negative of the Bethe free energy. It is −Inf only
	// if Z is 0, though not whenever Z is 0.
	LogZ float64
	// Converged reports whether Residual is within the tolerance.
	Converged bool
	// Residual is the largest change, in half log-odds, that an undamped update
	// would make to any message. Where a factor with zeros drives a belief
	// towards 0 or 1, the change is weighted by that belief's √(1 − m²).
	Residual float64
	// Sweeps counts the sweeps and Newton steps from all starts. Later ones
	// visit only the messages that still move.
	Sweeps int
	// Solver names what found the fixed point: "symmetry", "sweeps", "newton",
	// or "contradiction" if the zeros of the model leave no state.
	Solver string

	p      *problem
	cavity []float64 // the cavity field of each slot; nil if all are 0
	total  []float64 // the total field of each variable; nil likewise
	odds   bool      // whether those two hold e^2x in place of each field x
	opts   Options
}

// chunk is how many variables or terms a thread takes at a time.
const chunk = 1 << 13

// saturated is the field beyond which the smaller of two beliefs underflows.
const saturated = 372

func (r *Result) impossible() bool { return r.Solver == byContradiction }

func (r *Result) fieldAt(values []float64, i int) float64 {
	switch {
	case values == nil:
		return 0
	case r.odds:
		return 0.5 * math.Log(values[i])
	}
	return values[i]
}

// edge returns the coupling and the cavity fields of edge e.
func (r *Result) edge(e int) (j, a, b float64) {
	return r.p.couplings[e], r.fieldAt(r.cavity, 2*e), r.fieldAt(r.cavity, 2*e+1)
}

// tilted returns the log weights of the belief of f, reusing buf.
func (r *Result) tilted(buf []float64, f *factor) []float64 {
	if r.cavity == nil {
		return append(buf[:0], f.logs...)
	}
	return tilt(buf, f.logs, r.cavity[f.slot:][:len(f.vars)])
}

// ofEdges returns the value of every edge, computed on the threads of the run.
func (r *Result) ofEdges(value func(r *Result, e int) float64) []float64 {
	return r.ofEdgeRuns(func(dst []float64, lo int) {
		for k := range dst {
			dst[k] = value(r, lo+k)
		}
	})
}

// ofEdgeRuns is ofEdges for a function that fills in a run of edges from lo on.
func (r *Result) ofEdgeRuns(fill func(dst []float64, lo int)) []float64 {
	values := mem.Make[float64](len(r.p.edges))
	if !r.impossible() {
		_ = par.For(context.Background(), r.opts.Threads, len(values), chunk, func(lo, hi int) { // fails only if its context ends
			fill(values[lo:hi], lo)
		})
	}
	return values
}

// Belief returns the belief that variable v is in state 1.
func (r *Result) Belief(v int) float64 {
	switch {
	case r.impossible():
		return 0
	case r.p.isForced(int32(v)):
		return float64(1+r.p.forced[v]) / 2
	case r.odds:
		return r.total[v] / (1 + r.total[v])
	}
	return 1 / (1 + math.Exp(-2*r.fieldAt(r.total, v)))
}

// EdgeBelief returns the belief of edge e, as a table over its two variables
// with the second varying fastest.
func (r *Result) EdgeBelief(e int) [4]float64 {
	if r.impossible() {
		return [4]float64{}
	}
	if ends := r.p.edges[e]; r.p.isForced(ends[0]) || r.p.isForced(ends[1]) {
		p, q := r.Belief(int(ends[0])), r.Belief(int(ends[1]))
		return [4]float64{(1 - p) * (1 - q), (1 - p) * q, p * (1 - q), p * q}
	}
	table := edgeLogs(r.edge(e))
	normalise(table[:])
	return table
}

// FactorBelief returns the belief of factor f, in the order of its Table.
func (r *Result) FactorBelief(f int) []float64 {
	if r.impossible() {
		return make([]float64, len(r.p.source.Factors[f].Table))
	}
	table := r.tilted(nil, &r.p.factors[f])
	normalise(table)
	return r.p.expand(f, table)
}

// expand turns a table over the free variables of factor f into one over all
// its variables, with zeros where a forced one is in the wrong state.
func (p *problem) expand(f int, free []float64) []float64 {
	src := p.source.Factors[f]
	if len(free) == len(src.Table) {
		return free
	}
	table := make([]float64, len(src.Table))
	mask, want := forcedBits(src.Vars, p.forced)
	for x := range table {
		if x&mask == want {
			table[x], free = free[0], free[1:]
		}
	}
	return table
}

// Correlations returns a new slice with the loop weight of each edge: the
// correlation coefficient c of its two spins under its belief.
func (r *Result) Correlations() []float64 {
	if !r.odds {
		return r.ofEdges((*Result).correlation)
	}
	return r.ofEdgeRuns(func(dst []float64, lo int) { oddsCorrelations(dst, r.p.couplings[lo:], r.cavity[2*lo:]) })
}

// Couplings returns a new slice with the effective coupling atanh c of each
// edge, which keeps its digits where c rounds to ±1. Without fields it is the
// coupling itself, exactly.
func (r *Result) Couplings() []float64 { return r.ofEdges((*Result).effective) }

func (r *Result) correlation(e int) float64 {
	if r.odds {
		return oddsCorrelation(r.p.couplings[e], r.cavity[2*e], r.cavity[2*e+1])
	}
	return math.Tanh(r.effective(e))
}

func (r *Result) effective(e int) float64 {
	if r.odds {
		return oddsCoupling(r.p.couplings[e], r.cavity[2*e], r.cavity[2*e+1])
	}
	if r.total == nil {
		return r.p.couplings[e]
	}
	if r.frozen(e) {
		return 0
	}
	return effectiveCoupling(r.edge(e))
}

// frozen reports whether the belief of an end of edge e has underflowed.
func (r *Result) frozen(e int) bool {
	if r.odds || r.total == nil {
		return false
	}
	ends := r.p.edges[e]
	return max(math.Abs(r.total[ends[0]]), math.Abs(r.total[ends[1]])) > saturated
}

// Moment returns the loop weight of factor f when a loop passes through those
// of its variables whose positions in Vars are given, each at most once:
//
//	μ = E Π (s − m)/√(1 − m²)
//
// under the factor's belief. It is 0 if the belief of one of them is 0 or 1.
func (r *Result) Moment(f int, positions ...int) float64 {
	if r.impossible() {
		return 0
	}
	var buf [8]float64
	fac, vars := &r.p.factors[f], r.p.source.Factors[f].Vars
	logs := r.tilted(buf[:], fac)
	bits, fields := make([]int, 0, 3), make([]float64, 0, 3)
	for _, k := range positions {
		if r.p.isForced(vars[k]) {
			return 0
		}
		bit := 1
		for _, v := range vars[k+1:] {
			if !r.p.isForced(v) {
				bit <<= 1
			}
		}
		h := marginalField(logs, bit)
		if math.Abs(h) > saturated {
			return 0
		}
		bits, fields = append(bits, bit), append(fields, h)
	}
	if r.total == nil && len(bits)%2 == 1 {
		return 0
	}
	// For a spin in the field h, (s − m)/√(1 − m²) = s·e^(−s·h).
	total, mu := logSum(logs), 0.0
	for x, l := range logs {
		sign := 1.0
		l -= total
		for i, bit := range bits {
			s := spinOf(x, bit)
			sign, l = sign*s, l-s*fields[i]
		}
		mu += sign * math.Exp(min(l, maxExponent))
	}
	return mu
}

// maxExponent keeps a sum of exponentials finite.
const maxExponent = 680

// Gamma returns the loop weight of variable v when three edges of a loop meet
// in it: γ = −2m/√(1 − m²), or 0 if its belief is 0 or 1.
func (r *Result) Gamma(v int) float64 {
	h := r.fieldAt(r.total, v)
	if h == 0 || math.Abs(h) > saturated {
		return 0
	}
	return -2 * math.Sinh(h)
}
