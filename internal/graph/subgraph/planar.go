// Package subgraph picks the edges of a graph that matter to its loops: the 2-core,
// and a heavy planar subgraph.
package subgraph

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	// leastWeight keeps loops through an edge of weight 0 apart from no loop at all.
	leastWeight = 1e-9
	// exactBudget bounds the edges that the planarity tests of one completion visit.
	exactBudget = 8_000_000
	// largeGraph is the number of edges from which the cache decides the time.
	largeGraph = 1 << 17
)

// Planar marks the edges of a planar subgraph that keeps as much as it can of the
// loops, a loop being worth the product of its weights. Weights are clamped to [0, 1].
// A planar graph keeps every edge, and no component falls apart.
//
// The best subgraph is NP-hard to find. Planar draws up to three and takes the one
// whose short loops are worth most:
//
//   - all edges on loops up to the greatest length that is still planar, which
//     strips a lattice of its long edges however strong they are;
//   - discs grown face by face, which cuts a torus open along a seam;
//   - one edge after another by the worth of its loops, for graphs that are small
//     or far from any surface.
//
// Further edges are added where they fit. Up to some thousands of edges that is
// decided by planarity tests and the result is maximal; beyond, the drawing is
// held fixed and the time is near linear. The result depends on the input alone.
func Planar(ctx context.Context, n int, edges [][2]int32, weight []float64) (keep []bool, err error) {
	if err := check(n, edges, weight); err != nil {
		return nil, err
	}
	j := &job{ctx: ctx, err: ctx.Err()}
	g, image := j.simplify(&network{n: n, edges: edges, weight: weight})
	chosen := j.choose(g)
	if j.err != nil {
		return nil, j.err
	}
	keep = mem.Make[bool](len(edges))
	for e, to := range image {
		keep[e] = to == none || chosen[to]
	}
	return keep, nil
}

func check(n int, edges [][2]int32, weight []float64) error {
	if n < 0 || max(n, len(edges)) > planarity.MaxSize || len(weight) != len(edges) {
		return fmt.Errorf("subgraph: cannot take %d vertices, %d edges and %d weights", n, len(edges), len(weight))
	}
	for e, ends := range edges {
		if min(ends[0], ends[1]) < 0 || int(max(ends[0], ends[1])) >= n {
			return fmt.Errorf("subgraph: edge %d joins vertices %d and %d, but there are %d", e, ends[0], ends[1], n)
		}
		if math.IsNaN(weight[e]) {
			return fmt.Errorf("subgraph: the weight of edge %d is not a number", e)
		}
	}
	return nil
}

// job is one call of Planar. Once err is set, every stage returns early with a result
// of the right shape and no meaning.
type job struct {
	ctx    context.Context
	err    error
	ticks  int
	tester planarity.Tester
	picked [][2]int32
}

// stopped looks at the context now and then.
func (j *job) stopped() bool {
	if j.ticks++; j.ticks&1023 == 0 && j.err == nil {
		j.err = j.ctx.Err()
	}
	return j.err != nil
}

// choose is Planar for a simple graph.
func (j *job) choose(g *network) []bool {
	m := len(g.edges)
	all := slices.Repeat([]bool{true}, m)
	if j.planar(g, all) || j.err != nil {
		return all
	}
	l := j.findLoops(j.ranked(g, all))
	order := l.order(g)
	lengths, typical := l.lengths()
	small := int64(m)*int64(min(m, 3*g.n)) <= 3*exactBudget

	var candidates [][]bool
	// offer adds what fits to a drawing, and tells whether little is left out.
	offer := func(d *drawing) bool {
		j.fill(d, among(order, d.keep, false))
		rest := among(order, d.keep, false)
		if small || m < largeGraph && int64(len(rest))*int64(m-len(rest)) <= exactBudget {
			j.complete(g, d.keep, rest)
		}
		candidates = append(candidates, d.keep)
		return l.sum(rest) <= l.sum(order)/10
	}

	// Planarity is monotone in the length, and the longest is known to fail.
	fits := sort.Search(max(0, len(lengths)-1), func(i int) bool { return !j.planar(g, l.upTo(lengths[i])) })
	good := fits > 0 && offer(j.embed(g, l.upTo(lengths[fits-1]))) && lengths[fits-1] >= typical
	if small || !good {
		use := l.upTo(typical)
		good = offer(j.growDiscs(j.ranked(g, use), among(order, use, true)))
	}
	if small {
		keep := make([]bool, m)
		j.complete(g, keep, order)
		candidates = append(candidates, keep)
	} else if !good {
		offer(newDrawing(g))
	}
	return j.best(g, candidates)
}

// among lists, in order, the edges whose mark is want.
func among(order []int32, marks []bool, want bool) []int32 {
	list := mem.Make[int32](len(order))[:0]
	for _, e := range order {
		if marks[e] == want {
			list = append(list, e)
		}
	}
	return list
}

// best returns the candidate whose short loops are worth most.
func (j *job) best(g *network, candidates [][]bool) (best []bool) {
	if len(candidates) == 1 {
		return candidates[0]
	}
	most := -1.0
	for _, keep := range candidates {
		if total := j.findLoops(j.ranked(g, keep)).total; total > most {
			best, most = keep, total
		}
	}
	return best
}
