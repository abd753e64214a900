package tlsbp

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/model"
)

// link is an edge of the graph in which loops run: an edge of the model, or the
// join of a factor to one of its variables.
type link struct {
	ends   [2]int32
	halves int    // its length: 2 for an edge, 1 for a join
	bit    uint64 // of a join: its variable's position in the factor
	weight scaled.Real
}

// graph is the 2-core of a model's factor graph. Its nodes are the variables,
// then the factors.
type graph struct {
	beliefs *bp.Result
	vars    int32
	links   []link
	at      [][]int32 // the links at each node
	halves  int       // the length of all links
	moments []map[uint64]scaled.Real
}

func newGraph(ctx context.Context, m *model.Model, beliefs *bp.Result) (*graph, error) {
	g := &graph{beliefs: beliefs, vars: int32(m.NumVars), at: make([][]int32, m.NumVars+len(m.Factors))}
	g.moments = make([]map[uint64]scaled.Real, len(g.at))
	all, ends := make([]link, 0, len(m.Edges)), slices.Clone(m.Edges)
	for e, c := range beliefs.Correlations() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		all = append(all, link{ends: m.Edges[e], halves: 2, weight: scaled.Of(c)})
	}
	for f, factor := range m.Factors {
		for i, v := range factor.Vars {
			join := [2]int32{v, g.vars + int32(f)}
			all, ends = append(all, link{join, 1, 1 << i, scaled.One()}), append(ends, join)
		}
	}
	g.links = make([]link, 0, len(all))
	for i, inCore := range subgraph.Core(len(g.at), ends) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if inCore {
			for _, v := range ends[i] {
				g.at[v] = append(g.at[v], int32(len(g.links)))
			}
			g.links, g.halves = append(g.links, all[i]), g.halves+all[i].halves
		}
	}
	return g, nil
}

// moment returns the weight of a node in a loop that has degree links there,
// which for a factor are the joins with the given bits.
func (g *graph) moment(node int32, degree int32, bits uint64) scaled.Real {
	if node < g.vars {
		if degree == 2 {
			return scaled.One()
		}
		bits = uint64(degree)
	}
	w, known := g.moments[node][bits]
	if known {
		return w
	}
	if node < g.vars {
		w = power(g.beliefs.Gamma(int(node)), degree)
	} else {
		var positions []int
		for i := 0; bits>>i != 0; i++ {
			if bits>>i&1 != 0 {
				positions = append(positions, i)
			}
		}
		w = scaled.Of(g.beliefs.Moment(int(node-g.vars), positions...))
	}
	if g.moments[node] == nil {
		g.moments[node] = map[uint64]scaled.Real{}
	}
	g.moments[node][bits] = w
	return w
}

// power returns E xⁿ for a spin x scaled to mean 0 and variance 1, whose third
// moment is gamma. It follows from x² = 1 + gamma·x.
func power(gamma float64, n int32) scaled.Real {
	before, now, exp := 0.0, 1.0, 0
	for range n - 2 {
		_, shift := math.Frexp(max(math.Abs(gamma*now+before), math.Abs(now)))
		before, now = math.Ldexp(now, -shift), math.Ldexp(gamma*now+before, -shift)
		exp += shift
	}
	w := scaled.Of(now)
	w.Exp += exp
	return w
}
