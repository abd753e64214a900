package series

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

// pair is two triplets, and the logarithm of a guess at the size of their term.
type pair struct {
	a, b  int32
	score float32
}

const (
	// nearby is the least number of nodes that are searched around a triplet:
	// those within three edges.
	nearby = 22

	// searched is the number of nodes, over all triplets, up to which the search
	// goes further than that.
	searched = 1 << 17

	// faintest stands in for the logarithm of a weight of zero.
	faintest = -50
)

// guesser rates a pair by the two simplest loops around a shortest path between
// them: the outline of the faces on both sides of the path, with the path, and
// the path with a face at each end. All its weights are logarithms.
type guesser struct {
	*Graph
	faces
	strength []float64 // of each port's edge, with a share of the weights of passing its ends
	outline  []float64 // of each face
	own      []float64 // of each node with three edges, less its shares in them
}

func newGuesser(ctx context.Context, g *Graph) (*guesser, error) {
	u := &guesser{Graph: g, faces: g.faces(), strength: make([]float64, len(g.mate)), own: make([]float64, len(g.nodes))}
	u.outline = make([]float64, u.corners.Len())
	logOf := func(x float64) float64 { return max(faintest, math.Log(math.Abs(x))) }
	for p := range int32(len(g.mate)) {
		if graph.Ended(ctx, p) {
			return nil, ctx.Err()
		}
		share := logOf(max(math.Abs(g.pass[next(p)]), math.Abs(g.pass[prev(p)]))) / 2
		u.own[p/3] += logOf(g.nodes[p/3].Weight)/3 - share
		share += logOf(g.edge[p]) / 2
		u.strength[p] += share
		u.strength[g.mate[p]] += share
	}
	for p, f := range u.of {
		u.outline[f] += u.strength[p]
	}
	return u, nil
}

// step is the end of a path from a triplet.
type step struct {
	port            int32   // by which it enters its last node
	theta, dumbbell float64 // the two loops, the second without its last face
}

// leave returns the path of one edge from port p.
func (u *guesser) leave(p int32) step {
	return step{u.mate[p], u.outline[u.of[p]] + u.outline[u.of[prev(p)]] - u.strength[p], u.outline[u.of[next(p)]] + u.strength[p]}
}

// extend returns s continued through port out, past the node's third port.
func (u *guesser) extend(s step, out, past int32) step {
	widened := u.outline[u.of[next(s.port)]] - 2*u.strength[past] - u.strength[out]
	return step{u.mate[out], s.theta + min(widened, 0), s.dumbbell + u.strength[out]}
}

// bestPairs returns at most limit pairs of nearby triplets, the best first.
func (g *Graph) bestPairs(ctx context.Context, limit int) ([]pair, error) {
	u, err := newGuesser(ctx, g)
	if err != nil {
		return nil, err
	}
	reach := max(nearby, searched/max(len(g.live), 1))
	index, seenBy := make([]int32, len(g.nodes)), make([]int32, len(g.nodes))
	for t, a := range g.live {
		index[a] = int32(t)
	}
	var pairs []pair
	floor := float32(math.Inf(-1))
	prune := func() {
		slices.SortFunc(pairs, func(x, y pair) int {
			if x.score != y.score {
				return cmp.Compare(y.score, x.score)
			}
			return cmp.Or(cmp.Compare(x.a, y.a), cmp.Compare(x.b, y.b))
		})
		if len(pairs) > limit {
			pairs, floor = pairs[:limit], pairs[limit].score
		}
	}
	var queue []step
	for t, a := range g.live {
		if t%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		visit := func(s step) {
			if b := s.port / 3; seenBy[b] != a+1 {
				seenBy[b], queue = a+1, append(queue, s)
			}
		}
		seenBy[a], queue = a+1, queue[:0]
		for i := range int32(3) {
			visit(u.leave(3*a + i))
		}
		for k := 0; k < min(len(queue), reach); k++ {
			s := queue[k]
			// A score below 0 makes every set of pairs rank after its subsets.
			b, loop := s.port/3, max(s.theta, s.dumbbell+u.outline[u.of[next(s.port)]])
			if score := float32(min(u.own[a]+u.own[b]+loop, -0.1)); index[b] > int32(t) && score > floor {
				pairs = append(pairs, pair{int32(t), index[b], score})
			}
			visit(u.extend(s, next(s.port), prev(s.port)))
			visit(u.extend(s, prev(s.port), next(s.port)))
		}
		if len(pairs) >= 2*limit {
			prune()
		}
	}
	prune()
	return pairs, nil
}
