// Package subgraph picks the edges of a graph that matter to its loops: the 2-core,
// and a heavy planar subgraph.
package subgraph

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/internal/planarity"
)

const (
	// leastWeight keeps loops through an edge of weight 0 apart from no loop at all.
	leastWeight = 1e-9
	// exactBudget bounds the edges that the planarity tests of one completion visit.
	exactBudget = 8_000_000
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
//   - in a small graph, one edge after another by the worth of its loops.
//
// Further edges are added where they fit. Up to some thousands of edges that is
// decided by planarity tests and the result is maximal; beyond, the drawing is
// held fixed and the time is near linear. The result depends on the input alone.
func Planar(ctx context.Context, n int, edges [][2]int32, weight []float64) (keep []bool, err error) {
	if err := check(n, edges, weight); err != nil {
		return nil, err
	}
	j := &job{ctx: ctx, err: ctx.Err()}
	g, image := j.simplify(&graph{n: n, edges: edges, weight: weight})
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
func (j *job) choose(g *graph) []bool {
	m := len(g.edges)
	all := slices.Repeat([]bool{true}, m)
	if j.planar(g, all) || j.err != nil {
		return all
	}
	l := j.findLoops(j.ranked(g, all))
	lengths, typical := l.lengths()

	// Planarity is monotone in the length, and the longest is known to fail.
	fits := sort.Search(max(0, len(lengths)-1), func(i int) bool { return !j.planar(g, l.upTo(lengths[i])) })
	var limit uint8
	if fits > 0 {
		limit = lengths[fits-1]
	}
	small := m*min(m, 3*g.n) <= 2*exactBudget
	var drawings []*drawing
	if fits > 0 || typical == 0 {
		drawings = append(drawings, j.embed(g, l.upTo(limit)))
	}
	if limit < typical || small {
		use := l.upTo(typical)
		drawings = append(drawings, j.growDiscs(j.ranked(g, use), j.byWorth(g, l, use, true)))
	}
	var candidates [][]bool
	for _, d := range drawings {
		j.fill(d, j.byWorth(g, l, d.keep, false))
		if rest := j.byWorth(g, l, d.keep, false); small || len(rest)*(m-len(rest)) <= exactBudget && m < exactBudget/64 {
			j.complete(g, d.keep, rest)
		}
		candidates = append(candidates, d.keep)
	}
	if small {
		keep := make([]bool, m)
		j.complete(g, keep, j.byWorth(g, l, keep, false))
		candidates = append(candidates, keep)
	}
	return j.best(g, candidates)
}

// lengths lists the lengths that occur, ascending, and gives the one that covers
// nine tenths of the edges on a short loop, or 0 if there is no such edge.
func (l *loops) lengths() (lengths []uint8, typical uint8) {
	var count [noLoop + 1]int
	for _, length := range l.length {
		count[length]++
	}
	wanted := (len(l.length) - count[noLoop]) * 9 / 10
	for length, c := range count {
		if c > 0 {
			lengths = append(lengths, uint8(length))
			if wanted > 0 {
				typical, wanted = uint8(length), wanted-c
			}
		}
	}
	return lengths, typical
}

// byWorth lists the edges whose mark is want, by falling worth and then weight.
func (j *job) byWorth(g *graph, l *loops, marks []bool, want bool) []int32 {
	var order []int32
	for e, mark := range marks {
		if mark == want {
			order = append(order, int32(e))
		}
	}
	// The leading bits of a positive float order it finely enough.
	for _, key := range [][]float64{g.weight, l.worth} {
		for _, shift := range []int{41, 52} {
			if j.err == nil {
				order, j.err = sortByDigit(order, key, shift), j.ctx.Err()
			}
		}
	}
	return order
}

// sortByDigit is one stable, descending pass of a radix sort on 11 bits of the keys.
func sortByDigit(order []int32, key []float64, shift int) []int32 {
	const radix = 1 << 11
	digit := func(e int32) uint64 { return ^math.Float64bits(key[e]) >> shift % radix }
	var at [radix + 1]int32
	for _, e := range order {
		at[digit(e)+1]++
	}
	for i := range radix {
		at[i+1] += at[i]
	}
	sorted := mem.Make[int32](len(order))
	for _, e := range order {
		sorted[at[digit(e)]] = e
		at[digit(e)]++
	}
	return sorted
}

// best returns the candidate whose short loops are worth most.
func (j *job) best(g *graph, candidates [][]bool) (best []bool) {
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
