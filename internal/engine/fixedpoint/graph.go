package fixedpoint

import (
	"math"
	"slices"
	"sync"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// Graph is a model as the loop sum sees it. Its edges are the model's and
// then the factors of two variables; its triples are the larger factors.
type Graph struct {
	loops.Graph
	point   Point
	pairs   []int // the factor of each edge that is not one of the model's
	triples []triple
	Partial int // factors with more than three variables on loops
}

// triple is a factor and the places in its scope that loops may pass through.
type triple struct {
	factor int
	places [3]int
}

// Graph returns the graph of p's model. Of a factor with more than three variables
// it keeps the three that carry the heaviest loops; only that needs the beliefs.
func (p Point) Graph() *Graph {
	m, beliefs := p.Model, p.Beliefs
	g := &Graph{point: p, Graph: loops.Graph{Spins: m.NumVars, Edges: slices.Clip(m.Edges)}}
	var onLoop [][]bool
	for f, factor := range m.Factors {
		vars, places := factor.Vars, [3]int{0, 1, 2}
		switch {
		case len(vars) < 2:
			continue
		case len(vars) == 2:
			g.Edges, g.pairs = append(g.Edges, [2]int32(vars)), append(g.pairs, f)
			continue
		case len(vars) > 3:
			if onLoop == nil {
				_, onLoop = Core(m)
			}
			var whole bool
			if places, whole = heaviestPlaces(beliefs, f, onLoop[f]); !whole {
				g.Partial++
			}
		}
		g.Triples = append(g.Triples, [3]int32{vars[places[0]], vars[places[1]], vars[places[2]]})
		g.triples = append(g.triples, triple{f, places})
	}
	return g
}

// Core marks the edges, and the legs of each factor, that lie in the 2-core
// of the factor graph.
func Core(m *model.Model) (edges []bool, legs [][]bool) {
	links := slices.Clip(m.Edges)
	for f, factor := range m.Factors {
		for _, v := range factor.Vars {
			links = append(links, [2]int32{int32(m.NumVars + f), v})
		}
	}
	core := subgraph.Core(m.NumVars+len(m.Factors), links)
	edges, core = core[:len(m.Edges)], core[len(m.Edges):]
	for _, factor := range m.Factors {
		legs, core = append(legs, core[:len(factor.Vars)]), core[len(factor.Vars):]
	}
	return edges, legs
}

// maxCandidates bounds the search of heaviestPlaces, each pair of which costs a
// pass over the table.
const maxCandidates = 6

// heaviestPlaces chooses three places of factor f, and reports whether they are
// all that lie on loops.
func heaviestPlaces(beliefs *bp.Result, f int, onLoop []bool) (best [3]int, whole bool) {
	var places, rest []int
	for i, on := range onLoop {
		if on {
			places = append(places, i)
		} else {
			rest = append(rest, i)
		}
	}
	if len(places) <= 3 {
		best = [3]int(append(places, rest...))
		slices.Sort(best[:])
		return best, true
	}
	places = places[:min(len(places), maxCandidates)]
	var weight [maxCandidates][maxCandidates]float64
	heaviest := -1.0
	for k := range places {
		for j := range k {
			weight[j][k] = math.Abs(beliefs.Moment(f, places[j], places[k]))
			for i := range j {
				if w := weight[i][j] + weight[i][k] + weight[j][k]; w > heaviest {
					heaviest, best = w, [3]int{places[i], places[j], places[k]}
				}
			}
		}
	}
	return best, false
}

// Weights returns the loop weights of eq. 5.
func (g *Graph) Weights() loops.Weights {
	m, beliefs := g.point.Model, g.point.Beliefs
	w := loops.Weights{C: beliefs.Correlations(), Wide: len(g.Edges)}
	var tables []float64 // K of the factors of two variables
	w.K = sync.OnceValue(func() []float64 { return append(beliefs.Couplings(), tables...) })
	for _, f := range g.pairs {
		c := beliefs.Moment(f, 0, 1)
		if t := m.Factors[f].Table; c != 0 && (t[0] == 0 && t[3] == 0 || t[1] == 0 && t[2] == 0) {
			c = math.Copysign(1, c)
		}
		c = max(-1, min(c, 1))
		w.C, tables = append(w.C, c), append(tables, math.Atanh(c))
	}
	for _, t := range g.triples {
		p := t.places
		w.C = append(w.C, beliefs.Moment(t.factor, p[1], p[2]), beliefs.Moment(t.factor, p[0], p[2]), beliefs.Moment(t.factor, p[0], p[1]))
	}
	return w
}

// Branchings returns the weights of three edges that meet.
func (g *Graph) Branchings() loops.Branchings {
	b := loops.Branchings{Gamma: mem.Make[float64](g.Spins)}
	for v := range b.Gamma {
		b.Gamma[v] = g.point.Beliefs.Gamma(v)
	}
	for _, t := range g.triples {
		b.Mu = append(b.Mu, g.point.Beliefs.Moment(t.factor, t.places[:]...))
	}
	return b
}

// ByFactor regroups values for the links as bp.Result.Marginals takes those of
// the factors: one for each pair of places in a scope.
func (g *Graph) ByFactor(values []float64) [][]float64 {
	m := g.point.Model
	out := make([][]float64, len(m.Factors))
	for k, f := range g.pairs {
		out[f] = values[len(m.Edges)+k:][:1]
	}
	for k, t := range g.triples {
		n := len(m.Factors[t.factor].Vars)
		out[t.factor] = make([]float64, n*(n-1)/2)
		for leg, pair := range [3][2]int{{1, 2}, {0, 2}, {0, 1}} {
			i, j := t.places[pair[0]], t.places[pair[1]]
			out[t.factor][i*(2*n-i-1)/2+j-i-1] = values[len(g.Edges)+3*k+leg]
		}
	}
	return out
}

// Importance rates each link by what it multiplies a loop with, at the most.
func (g *Graph) Importance(w loops.Weights) []float64 {
	worth := make([]float64, len(w.C))
	for k, c := range w.C[:len(g.Edges)] {
		worth[k] = min(1, math.Abs(c))
	}
	for k := len(g.Edges); k < len(worth); k += 3 {
		for i := range 3 {
			worth[k+i] = min(1, math.Sqrt(max(math.Abs(w.C[k+(i+1)%3]), math.Abs(w.C[k+(i+2)%3]))))
		}
	}
	return worth
}

// IsForest reports whether the factor graph of m has no loop.
func IsForest(m *model.Model) bool {
	if len(m.Edges) >= max(m.NumVars, 1) {
		return false
	}
	edges, legs := Core(m)
	return !slices.Contains(edges, true) && !slices.Contains(slices.Concat(legs...), true)
}
