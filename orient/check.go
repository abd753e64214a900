package orient

import (
	"context"
	"errors"
	"fmt"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Check returns an error unless g is well formed and free of crossings, in linear
// time. Call it on an embedding that did not come from [Embed]. If g has crossings,
// that is, if a component breaks Euler's formula, the error matches [ErrNotPlanar].
func (g *Embedding) Check() error {
	if err := g.checkLists(context.Background()); err != nil {
		return err
	}
	return g.eachFace(func(int32, []int32) error { return nil })
}

// eachFace calls visit with the darts of each face and the least vertex of its
// component, and holds each component to Euler's formula.
func (g *Embedding) eachFace(visit func(root int32, face []int32) error) error {
	var face []int32
	next := graph.Successors(graph.Lists[int32]{Start: g.Start, Items: g.Darts})
	seen, traced := mem.Make[bool](g.order()), mem.Make[bool](len(g.Darts))
	queue := mem.Make[int32](g.order())
	for root := range int32(g.order()) {
		if seen[root] || len(g.around(root)) == 0 {
			continue
		}
		seen[root] = true
		queue = append(queue[:0], root)
		darts, faces := 0, 0
		for i := 0; i < len(queue); i++ {
			for _, d := range g.around(queue[i]) {
				darts++
				if w := g.tail(d ^ 1); !seen[w] {
					seen[w] = true
					queue = append(queue, w)
				}
				if traced[d] {
					continue
				}
				for face = face[:0]; !traced[d]; d = next[d] {
					traced[d] = true
					face = append(face, d)
				}
				faces++
				if err := visit(root, face); err != nil {
					return err
				}
			}
		}
		if want := 2 - len(queue) + darts/2; faces != want {
			return fmt.Errorf("orient: the embedding is %w: the component of vertex %d has %d faces, where its %d vertices and %d edges need %d",
				ErrNotPlanar, root, faces, len(queue), darts/2, want)
		}
	}
	return nil
}

// checkLists verifies that each dart is listed once, at the vertex that it leaves.
func (g *Embedding) checkLists(ctx context.Context) error {
	if g == nil || len(g.Start) == 0 {
		return errors.New("orient: the embedding has no Start, which needs one entry more than there are vertices")
	}
	n := g.order()
	if err := checkEdges(n, g.Edges); err != nil {
		return err
	}
	if len(g.Darts) != 2*len(g.Edges) {
		return fmt.Errorf("orient: %d darts for %d edges: each edge needs two", len(g.Darts), len(g.Edges))
	}
	if g.Start[0] != 0 || int(g.Start[n]) != len(g.Darts) {
		return fmt.Errorf("orient: Start runs from %d to %d, not from 0 to %d", g.Start[0], g.Start[n], len(g.Darts))
	}
	for v := range n {
		if g.Start[v] > g.Start[v+1] {
			return fmt.Errorf("orient: Start decreases after vertex %d", v)
		}
	}
	listed := mem.Make[bool](len(g.Darts))
	for v := range int32(n) {
		if v&graph.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, d := range g.around(v) {
			if d < 0 || int(d) >= len(g.Darts) || g.tail(d) != v {
				return fmt.Errorf("orient: vertex %d lists dart %d, which does not leave it", v, d)
			}
			if listed[d] {
				return fmt.Errorf("orient: vertex %d lists dart %d twice", v, d)
			}
			listed[d] = true
		}
	}
	return nil
}
