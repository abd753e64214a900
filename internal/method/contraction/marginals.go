package contraction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/progress"
)

// roughLogZ is an error that leaves room for a lost state of much weight.
const roughLogZ = 0.5

// marginals fills in r.Tables, by contractions there and back from r's bond up. The way
// back meets the nodes in an order that was not chosen for it, and may need more.
func (l *ladder) marginals(ctx context.Context, r *method.Result) error {
	p, bond := l.programs[0], r.Bond
	check := func() error { return l.fits(bond, l.shape(bond).TapeBytes(p.tape)) }
	for check() != nil && !l.p.Insist && bond > firstBond {
		bond = bond * 7 / 8
	}
	if err := check(); err != nil {
		return method.TooDear(err)
	}
	if bond < r.Bond {
		r.Warn("the marginals have the bond %d, since %d does not fit in memory", bond, r.Bond)
	}
	timely, cancel := l.p.Timely(ctx)
	defer cancel()
	enough, least := max(l.p.Accuracy, r.ErrorEstimate()), math.Inf(1)
	for within, spent := ctx, 0.0; ; within = timely {
		tables, off, seconds := l.thereAndBack(within, bond, r.LogZ)
		if off < least {
			r.Tables, least = tables, off
		}
		bond, spent = above(bond), spent+seconds
		if least <= enough || l.o.Bond > 0 || within.Err() != nil || bond > 8*r.Bond || check() != nil ||
			l.p.Seconds > 0 && spent+2.5*seconds > 2*l.p.Seconds {
			break
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case r.Tables == nil:
		return noEstimate(r.Bond)
	case least > max(1e-3, 3*enough):
		r.Warn("the contraction of the marginals is %.2g off in ln Z, so some of them may be as far off", least)
	case r.Judged && r.ErrorEstimate() > max(roughLogZ, l.p.Accuracy):
		r.Warn("ln Z is known only within %.2g, so some marginals may be far off", r.ErrorEstimate())
	}
	return nil
}

// thereAndBack returns the marginals, how far either way is from logZ, and the price.
func (l *ladder) thereAndBack(ctx context.Context, bond int, logZ float64) (_ *marginal.Tables, off, seconds float64) {
	p := l.programs[0]
	tape := mps.NewTape(l.shape(bond), p.tape, l.o.Kernels())
	defer context.AfterFunc(ctx, func() { tape.Stop.Store(true) })()
	there := p.run(ctx, l.network, tape, "marginals, there")
	tables := p.runBack(ctx, l.network, tape)
	if ctx.Err() != nil {
		return nil, math.Inf(1), 0
	}
	l.p.Bill.Flops += tape.Flops()
	return tables, max(math.Abs(there-logZ), math.Abs(l.logScale+tape.BackLog()-logZ)), tape.Seconds()
}

// runBack undoes the steps of a run, and reads the marginals off each gate's surroundings.
func (p *program) runBack(ctx context.Context, n *network, t *mps.Tape) *marginal.Tables {
	defer micro.Flush().Restore()
	gates, args := newGates(n), p.args
	p1, correlations, factors := mem.Make[float64](n.NumVars), mem.Make[float64](len(n.Edges)), make([][]float64, len(n.Factors))
	for f := range factors {
		factors[f] = make([]float64, len(n.tables[f]))
	}
	for k, s := range slices.Backward(p.steps) {
		if ctx.Err() != nil {
			return nil
		} else if k%pollSteps == 0 {
			progress.Report(ctx, "marginals, back", 1-float64(k)/float64(len(p.steps)))
		}
		switch s.kind {
		case pull:
			t.UndoPull()
		case push:
			t.UndoPush()
		case turn:
			t.UndoTurn()
		default:
			own := args[len(args)-s.args():]
			args = args[:len(args)-s.args()]
			gate := gates.of(s, own)
			around := t.UndoApply(gate)
			if s.kind == factor {
				table := factors[int(own[0])-n.NumVars]
				for i, x := range around {
					table[gates.entry[i]] = x * gate.Table[i]
				}
				floats.Scale(1/floats.Sum(table), table)
			} else if s.kind != swap {
				n.readSpin(*gate, around, own, p1, correlations)
			}
		}
	}
	return marginal.OfCorrelations(n.Model, p1, correlations, factors)
}

// readSpin notes the marginal of a gate's spin, and the correlations on the edges that
// end there. The latter are derivatives: they weigh the broken edge with a minus.
func (n *network) readSpin(g mps.Gate, around []float64, args []int32, p1, correlations []float64) {
	down, up := g.Weigh(around)
	p1[args[0]] = up / (down + up)
	for k, link := range args[1 : 1+g.In] {
		if uint(link) < uint(len(n.Edges)) {
			signed, whole := g, edgeTie(n.Couplings[link])
			signed.InTies[k] = remainder(n.ties[link][0], mps.Tie{whole[0], -whole[1]})
			a, b := signed.Weigh(around)
			correlations[link] = (a + b) / (down + up)
		}
	}
}
