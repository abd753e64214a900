// Package tjoin finds a T-join of least weight: a set of edges that has odd degree
// at just the given vertices, the terminals. That is a minimum-weight perfect
// matching of the terminals by shortest paths.
//
// It is Edmonds' blossom algorithm, run on the graph itself in the manner of Higgott
// and Gidney's sparse blossom. The dual variables are the radii of regions that spread
// from the terminals along the edges. All alternating trees grow at once, and a queue
// holds the times at which regions reach a vertex, meet, or shrink to nothing.
//
// The arithmetic is in integers of 128 bits, and the answer is checked against the
// dual solution before it is returned.
package tjoin

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// ErrNone is the error for a graph in which a component has an odd number of terminals.
var ErrNone = errors.New("a component has an odd number of terminals, so there is no T-join")

// Problem is a graph, which may have loops and parallel edges, and its terminals.
type Problem struct {
	Terminal []bool // for each vertex
	Edges    [][2]int32
	Weights  []float64 // finite; their signs are ignored
	Memory   int64     // the limit in bytes; 0 for none
}

// Join is a T-join.
type Join struct {
	Has []bool // for each edge

	// Excess bounds how far its weight is above the least. It is 0 unless the weights span
	// too many bits, and even then below 2⁻¹²⁰ of that weight times the square of the number of edges.
	Excess float64
}

// Bytes estimates the memory that Solve needs.
func Bytes(vertices, edges int) int64 { return 500*int64(vertices) + 100*int64(edges) }

// Solve returns a T-join of least weight. If the memory is short the error is a *mem.LimitError.
func Solve(ctx context.Context, p Problem) (*Join, error) {
	if err := p.afford(0); err != nil {
		return nil, err
	}
	exponent, components, err := p.bottleneck(ctx)
	if err != nil {
		return nil, err
	}
	// The best join weighs less than 2^exponent for each edge, so less than heaviest.
	shift := heaviestBit - exponent - bits.Len(uint(len(p.Edges)))
	weights := mem.Make[length](len(p.Edges))
	for e, w := range p.Weights {
		if graph.Ended(ctx, e) {
			return nil, ctx.Err()
		}
		weights[e] = floorOf(min(math.Ldexp(math.Abs(w), shift), 1<<heaviestBit))
		weights[e] = weights[e].plus(weights[e]) // even, so that regions meet at whole times
	}
	s, err := newSolver(ctx, p, weights, components)
	if err != nil {
		return nil, err
	}
	if err := s.solve(ctx, p); err != nil {
		return nil, err
	}
	has, dual, err := s.finish(ctx, len(p.Edges))
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(dual.proves(p, weights, has), ctx.Err()); err != nil {
		return nil, err
	}
	// No weight was rounded up, so no join is lighter than this one's rounded weight.
	join := &Join{Has: has}
	for e, w := range p.Weights {
		if w = math.Abs(w); has[e] {
			join.Excess += w - math.Ldexp(math.Floor(math.Ldexp(w, shift)), -shift)
		}
	}
	return join, nil
}

// heaviestBit leaves room for sums of a few weights and radii.
const heaviestBit = 122

// Bytes allows for trailsPerVertex. A trail takes trailBytes while their list moves.
const trailsPerVertex, trailBytes = 8, 24

// afford refuses the problem if it does not fit with so many trails, whose number nothing foretells.
func (p Problem) afford(trails int) error {
	if need := Bytes(len(p.Terminal), len(p.Edges)) + trailBytes*int64(max(trails-trailsPerVertex*len(p.Terminal), 0)); p.Memory > 0 && need > p.Memory {
		return &mem.LimitError{What: "the matching", Need: need, Limit: p.Memory}
	}
	return nil
}

// bottleneck returns the least exponent such that the edges lighter than 2^exponent
// hold a T-join, and the components of the graph.
func (p Problem) bottleneck(ctx context.Context) (exponent int, components graph.Sets, err error) {
	const least, greatest = -1074, 1024
	classes := graph.Group(greatest-least+1, func(b *graph.Builder[int32]) {
		for e, w := range p.Weights {
			_, class := math.Frexp(w)
			if w == 0 {
				class = least
			}
			b.Add(int32(class-least), int32(e))
		}
	})
	components = graph.NewSets(len(p.Terminal))
	odd, unpaired := make([]bool, len(p.Terminal)), 0
	for v, terminal := range p.Terminal {
		if odd[v] = terminal; terminal {
			unpaired++
		}
	}
	for class := range int32(classes.Len()) {
		if unpaired > 0 {
			exponent = int(class) + least
		}
		for k, e := range classes.At(class) {
			if k&graph.PollMask == 0 && ctx.Err() != nil {
				return 0, nil, ctx.Err()
			}
			if u, v := components.Find(p.Edges[e][0]), components.Find(p.Edges[e][1]); components.Join(u, v) {
				if odd[u] && odd[v] {
					unpaired -= 2
				}
				odd[min(u, v)] = odd[u] != odd[v]
			}
		}
	}
	if unpaired > 0 {
		return 0, nil, ErrNone
	}
	return exponent, components, nil
}
