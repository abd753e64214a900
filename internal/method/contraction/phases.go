package contraction

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// phases is what mean-field theory knows of an ordered magnet. If the fields near the
// rim favour one phase and those inside the other, every side drops the phase that
// wins in the end, and the contractions agree on a wrong value.
type phases struct {
	rival bool    // both phases are stable
	floor float64 // a lower bound on ln Z, or −Inf
}

const (
	orderedShare    = 0.8 // of the couplings' strength, net, that an order must satisfy
	meanFieldSweeps = 6
)

// doubt returns the estimate of r. The fainter phase gets few of a bond's components,
// so its error may stand still for a rung.
func (p phases) doubt(r *rung, below []rung) float64 {
	estimate := r.judge(below)
	if k := len(below) - 1; p.rival && k >= 0 && finite(below[k].estimate) && r.dropped > 0 {
		estimate = max(estimate, leastGain*below[k].estimate)
	}
	if r.value()+estimate < p.floor {
		return math.Inf(1)
	}
	return estimate
}

// magnet is a model with the edges at each spin.
type magnet struct {
	*model.Model
	darts graph.Lists[int32]
}

// phasesOf gives up when ctx ends, and its result then means nothing.
func phasesOf(ctx context.Context, m *model.Model) phases {
	g := magnet{m, graph.Group(m.NumVars, func(b *graph.Builder[int32]) {
		for e, ends := range m.Edges {
			b.Add(ends[0], int32(2*e))
			b.Add(ends[1], int32(2*e+1))
		}
	})}
	up := g.order(ctx)
	if ctx.Err() != nil || g.coupling(up) <= orderedShare*engine.SumAbs(m.Couplings) {
		return phases{floor: math.Inf(-1)}
	}
	down := make([]float64, len(up))
	for v, s := range up {
		down[v] = -s
	}
	p := phases{floor: max(g.relax(ctx, up), g.relax(ctx, down)) - 4*engine.TermError(m)}
	for v := range up {
		p.rival = p.rival || math.Abs(up[v]-down[v]) > 1
	}
	return p
}

// pull returns the field that its neighbours put on v.
func (g magnet) pull(v int32, spins []float64) (h float64) {
	for _, dart := range g.darts.At(v) {
		h += g.Couplings[dart>>1] * spins[g.Edges[dart>>1][dart&1^1]]
	}
	return h
}

// order sets each spin as those before it want, breadth first. Without frustration
// that satisfies every coupling.
func (g magnet) order(ctx context.Context) []float64 {
	spins, queue := make([]float64, g.NumVars), make([]int32, 0, g.NumVars)
	visit := func(v int32) {
		if spins[v] == 0 {
			spins[v], queue = math.Copysign(1, g.pull(v, spins)), append(queue, v)
		}
	}
	done := 0
	for v := range int32(g.NumVars) {
		for visit(v); len(queue) > 0; queue = queue[1:] {
			if done++; graph.Ended(ctx, done) {
				return spins
			}
			for _, dart := range g.darts.At(queue[0]) {
				visit(g.Edges[dart>>1][dart&1^1])
			}
		}
	}
	return spins
}

func (g magnet) coupling(spins []float64) float64 {
	var sum par.Accumulator
	for e, j := range g.Couplings {
		sum.Add(j * spins[g.Edges[e][0]] * spins[g.Edges[e][1]])
	}
	return sum.Value()
}

// relax turns spins into mean magnetisations, and returns their bound on ln Z. The
// variables of the factors stay as they are.
func (g magnet) relax(ctx context.Context, spins []float64) float64 {
	var bound par.Accumulator
	bound.Add(g.Offset)
	pinned := make([]bool, len(spins))
	for _, f := range g.Factors {
		entry := 0
		for _, v := range f.Vars {
			entry, pinned[v] = 2*entry+int(spins[v]+1)/2, true
		}
		if f.Table[entry] == 0 {
			return math.Inf(-1)
		}
		bound.Add(math.Log(f.Table[entry]))
	}
	fields := g.Fields
	if len(fields) == 0 {
		fields = make([]float64, len(spins))
	}
	for range meanFieldSweeps {
		for v, h := range fields {
			if graph.Ended(ctx, v) {
				return math.Inf(-1)
			}
			if !pinned[v] {
				spins[v] = math.Tanh(h + g.pull(int32(v), spins))
			}
		}
	}
	for v, s := range spins {
		bound.Add(fields[v] * s)
		if rare := (1 - math.Abs(s)) / 2; rare > 0 {
			bound.Add(-rare*math.Log(rare) - (1-rare)*math.Log1p(-rare))
		}
	}
	return bound.Value() + g.coupling(spins)
}
