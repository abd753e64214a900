package loops

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// Draws asks for random even subgraphs, each as likely as the product of its edges' weights.
type Draws struct {
	LogWeights []float64 // finite
	Count      int
	Random     func(draw int) *rand.Rand // as in frontal.Draws

	// Take is told which edges a subgraph has, and may keep or change the list. It is called
	// from several goroutines at once.
	Take func(draw int, taken []bool, rng *rand.Rand)
}

// Sample makes the draws on a planar drawing of all the edges of a Graph without triples. It
// returns the most bits that one took.
func Sample(ctx context.Context, d *Drawing, draws Draws, o frontal.Options, bill *engine.Bill) (bits int, err error) {
	start, edges := time.Now(), len(draws.LogWeights)
	m, regions, err := dissected(ctx, d, Layout{Threads: o.Threads})
	if err != nil {
		return 0, err
	}
	if m.nodes() == 0 { // there is no loop
		for draw := 0; draw < draws.Count && ctx.Err() == nil; draw++ {
			draws.Take(draw, make([]bool, edges), draws.Random(draw))
		}
		return 53, ctx.Err()
	}
	m = m.signed()
	nodes := m.numberWires(withSingles(regions))

	// A weight above 1 goes to the head as its inverse, which scales one variable.
	wireOf, tailFirst := make([]int32, edges), make([]bool, edges) // the wire plus 1
	for l, other := range m.mates() {
		if e := m.weight[l]; e >= 0 && m.flags[l]&tail != 0 {
			wireOf[e], tailFirst[e], m.weight[other] = m.wire[l]+1, int32(l) < other, int32(edges)+e
		}
	}
	w := Weights{C: make([]float64, 2*edges), logs: make([]float64, 2*edges)}
	for e, x := range draws.LogWeights {
		w.logs[e], w.logs[edges+e] = min(x, 0), min(-x, 0)
		w.C[e], w.C[edges+e] = math.Exp(w.logs[e]), math.Exp(w.logs[edges+e])
	}
	x, err := newMatrix(ctx, m, nodes, 0, Layout{Threads: o.Threads})
	if err != nil {
		return 0, err
	}
	e, err := x.NewEvaluator(o)
	if err != nil {
		return 0, err
	}
	engine.Since(&bill.Order, start)

	var z frontal.Result
	defer bill.Book(&z, time.Now())
	e.weights = w
	e.values.Likely = func() int { return bitsFor(draws.LogWeights, x.plan.Order(), false) } // twice the couplings, for an inverse
	z, err = e.solver.Sample(ctx, &e.values, frontal.Draws{Count: draws.Count, Random: draws.Random, Take: func(draw int, first []bool, rng *rand.Rand) {
		taken := make([]bool, edges)
		for e, wire := range wireOf {
			taken[e] = wire > 0 && first[wire-1] == tailFirst[e]
		}
		draws.Take(draw, taken, rng)
	}})
	return z.Bits, err
}

// withSingles returns the regions with a leaf of its own for each of their nodes.
func withSingles(regions []dissect.Node) []dissect.Node {
	out, end := make([]dissect.Node, 0, len(regions)+int(regions[len(regions)-1].End)), int32(0)
	for _, r := range regions {
		for r.Children += r.End - end; end < r.End; end++ {
			out = append(out, dissect.Node{End: end + 1})
		}
		out = append(out, r)
	}
	return out
}
