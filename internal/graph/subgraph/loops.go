package subgraph

import (
	"cmp"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	// fanOut is how many of a vertex's heaviest edges a search for loops follows.
	fanOut = 8
	// noLoop is the length for an edge on which no loop was found.
	noLoop = math.MaxUint8
)

// loops describes the short loops through each edge.
type loops struct {
	// worth sums the loops of three and four edges, or if there are none is the
	// heaviest of the shortest loops.
	worth []float64
	// length is that of the shortest loop.
	length []uint8
	// total is the worth of all these loops, each counted once.
	total float64
}

func (g *network) heaviest(v int32) []link {
	links := g.around(v)
	return links[:min(len(links), fanOut)]
}

// findLoops rates the edges of a ranked graph, with bounded work for each.
func (j *job) findLoops(g *network) *loops {
	m := len(g.edges)
	l := &loops{worth: mem.Make[float64](m), length: mem.Make[uint8](m)}
	closing := mem.Make[float64](g.n) // the weight of the edge to u, or 0
	far := newSearch(g)
	reach, credit := max(64, 2_000_000/max(m, 1)), 20_000
	for u := int32(0); int(u) < g.n; u++ {
		for _, a := range g.around(u) {
			closing[a.to] = g.weight[a.dart>>1]
		}
		for _, a := range g.around(u) {
			// Each edge is rated from its end of higher degree.
			if d := len(g.around(a.to)) - len(g.around(u)); d > 0 || d == 0 && a.to < u || j.stopped() {
				continue
			}
			e := a.dart >> 1
			three, four := g.shortPaths(u, a.to, closing)
			worth, share, length := three+four, three/3+four/4, 3
			if three == 0 {
				length = 4
			}
			// In a graph with hardly any short loops, such as a random one, the
			// credit runs out and the wider search becomes a sample.
			if worth == 0 {
				length = noLoop
				if credit++; credit > 0 {
					worth, length = far.loop(u, a.to, closing, reach)
					share = worth / float64(length)
					if length == noLoop {
						credit -= 16
					} else {
						credit += 16
					}
				}
			}
			l.worth[e], l.length[e] = g.weight[e]*worth, uint8(length)
			l.total += g.weight[e] * share
		}
		for _, a := range g.around(u) {
			closing[a.to] = 0
		}
	}
	return l
}

// shortPaths sums the weights of the paths of two and of three edges from v to u.
func (g *network) shortPaths(u, v int32, closing []float64) (two, three float64) {
	for _, b := range g.heaviest(v) {
		if b.to == u {
			continue
		}
		onward := 0.0
		for _, c := range g.heaviest(b.to) {
			if w := closing[c.to]; w != 0 && c.to != v {
				onward += g.weight[c.dart>>1] * w
			}
		}
		two += g.weight[b.dart>>1] * closing[b.to]
		three += g.weight[b.dart>>1] * onward
	}
	return two, three
}

// search is a breadth-first search that keeps the heaviest of the shortest paths.
type search struct {
	g     *network
	place []int32 // by vertex; valid only if that step names the vertex
	steps []step
}

type step struct {
	vertex, depth int32
	parent, dart  int32 // the step before, and the dart from there
	weight        float64
}

func newSearch(g *network) *search { return &search{g: g, place: mem.Make[int32](g.n)} }

func (s *search) begin(v int32) {
	s.place[v], s.steps = 0, append(s.steps[:0], step{vertex: v, weight: 1})
}

// follow extends the path of step i by one edge.
func (s *search) follow(i int, l link) {
	from := &s.steps[i]
	next := step{l.to, from.depth + 1, int32(i), l.dart, from.weight * s.g.weight[l.dart>>1]}
	switch at := int(s.place[l.to]); {
	case at >= len(s.steps) || s.steps[at].vertex != l.to:
		s.place[l.to], s.steps = int32(len(s.steps)), append(s.steps, next)
	case s.steps[at].depth == next.depth && s.steps[at].weight < next.weight:
		s.steps[at] = next
	}
}

// loop returns the length of the shortest loop through the edge from u to v and
// the weight of its other edges, if it is found within reach vertices of v.
func (s *search) loop(u, v int32, closing []float64, reach int) (weight float64, length int) {
	length = noLoop
	s.begin(v)
	for i := 0; i < len(s.steps) && int(s.steps[i].depth)+2 <= min(length, noLoop-1); i++ {
		at := s.steps[i]
		if w := closing[at.vertex]; w != 0 && i > 0 {
			weight, length = max(weight, at.weight*w), int(at.depth)+2
		}
		if length == noLoop && len(s.steps) < reach {
			for _, l := range s.g.heaviest(at.vertex) {
				if l.to != u {
					s.follow(i, l)
				}
			}
		}
	}
	return weight, length
}

// upTo marks the edges on a loop of at most the given length.
func (l *loops) upTo(length uint8) []bool {
	use := mem.Make[bool](len(l.length))
	for e := range use {
		use[e] = l.length[e] <= length
	}
	return use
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

func (l *loops) sum(edges []int32) (worth float64) {
	for _, e := range edges {
		worth += l.worth[e]
	}
	return worth
}

// order lists the edges by falling worth, and those on no loop by falling weight. In
// a large graph only the binary exponents count, so that the list is a few sweeps
// through memory.
func (l *loops) order(g *network) []int32 {
	key := func(e int32) float64 { return max(l.worth[e], g.weight[e]*0x1p-900) }
	order := graph.Group(2048, func(b *graph.Builder[int32]) {
		for e := range int32(len(g.edges)) {
			b.Add(2047-int32(math.Float64bits(key(e))>>52), e)
		}
	}).Items
	if len(order) < largeGraph {
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(key(b), key(a)) })
	}
	return order
}
