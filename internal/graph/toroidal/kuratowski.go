package toroidal

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/planarity"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// skeleton is a subgraph in which each chain of edges counts as one.
type skeleton struct {
	vertices int
	edges    [][2]int32
	chains   []chain
	members  graph.Sets // the darts of one chain form a part
}

type chain struct {
	darts [2]int32 // of the network, that lead into it at its two ends
	tree  bool     // it lies in the network's spanning tree
}

// Up to fewChains, chains are tried one by one. Beyond, the thinning gives up after mostMisses.
const fewChains, mostMisses = 48, 400

// kuratowski returns a K₅ or K₃,₃ of g, or nil. It drops random chains for as long as the
// rest is not planar. It spares a spanning tree, outside which only a few are needed.
func kuratowski(ctx context.Context, g *network, random *rand.Rand) (*skeleton, error) {
	k := &skeleton{vertices: g.vertices(), members: graph.NewSets(len(g.to)),
		edges: mem.Make[[2]int32](len(g.to) / 2)[:0], chains: mem.Make[chain](len(g.to) / 2)[:0]}
	for d, mate := range g.mate {
		if d := int32(d); d < mate {
			k.members.Join(d, mate)
			k.edges, k.chains = append(k.edges, [2]int32{g.to[mate], g.to[d]}), append(k.chains, chain{[2]int32{d, mate}, g.tree[d]})
		}
	}
	var t planarity.Tester
	crosses := func(k *skeleton) bool {
		conflict, err := t.Test(ctx, k.vertices, k.edges)
		return err == nil && conflict >= 0
	}
	for share, misses := 0.75, 0; len(k.edges) > fewChains; {
		if less := k.without(func(e int) bool { return !k.chains[e].tree && random.Float64() < share }); len(less.edges) < len(k.edges) && crosses(less) {
			k, share = less.shortened(), min(1.25*share, 0.75)
		} else if share, misses = max(share/2, 0.1), misses+1; misses > mostMisses || ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for _, c := range slices.Clone(k.chains) {
		if less := k.without(func(e int) bool { return k.chains[e] == c }); crosses(less) {
			k = less
		}
	}
	if k = k.shortened(); len(k.edges) > 10 || !crosses(k) {
		return nil, ctx.Err()
	}
	return k, nil
}

// without returns the 2-core of the chains that are not dropped.
func (k *skeleton) without(drop func(e int) bool) *skeleton {
	out := &skeleton{vertices: k.vertices, members: k.members,
		edges: mem.Make[[2]int32](len(k.edges))[:0], chains: mem.Make[chain](len(k.edges))[:0]}
	for e, ends := range k.edges {
		if !drop(e) {
			out.edges, out.chains = append(out.edges, ends), append(out.chains, k.chains[e])
		}
	}
	kept := 0
	for e, onLoop := range subgraph.Core(out.vertices, out.edges) {
		if onLoop {
			out.edges[kept], out.chains[kept] = out.edges[e], out.chains[e]
			kept++
		}
	}
	out.edges, out.chains = out.edges[:kept], out.chains[:kept]
	return out
}

// shortened joins the chains that meet at vertices of degree 2, and drops those that close.
func (k *skeleton) shortened() *skeleton {
	type vertex struct{ degree, darts, name int32 } // darts is their exclusive or
	at, out := mem.Make[vertex](k.vertices), &skeleton{members: k.members}
	for e, ends := range k.edges {
		for side, v := range ends {
			at[v].degree++
			at[v].darts ^= int32(2*e + side)
		}
	}
	for v := range at {
		if at[v].degree > 2 {
			at[v].name = int32(out.vertices)
			out.vertices++
		}
	}
	tail := func(d int32) *vertex { return &at[k.edges[d/2][d%2]] }
	for first := range int32(2 * len(k.edges)) {
		if tail(first).degree == 2 {
			continue
		}
		last, c := first, chain{tree: k.chains[first/2].tree}
		for c.darts[0] = k.chains[first/2].darts[first%2]; tail(last^1).degree == 2; {
			last = tail(last^1).darts ^ last ^ 1
			c.tree = c.tree && k.chains[last/2].tree
			k.members.Join(c.darts[0], k.chains[last/2].darts[0])
		}
		if u, v := tail(first).name, tail(last^1).name; u < v {
			c.darts[1] = k.chains[last/2].darts[1-last%2]
			out.edges, out.chains = append(out.edges, [2]int32{u, v}), append(out.chains, c)
		}
	}
	return out
}

// darts lists those of the network that lie in k.
func (k *skeleton) darts() (darts []int32) {
	var parts []int32
	for _, c := range k.chains {
		parts = append(parts, k.members.Find(c.darts[0]))
	}
	for d := range int32(len(k.members)) {
		if slices.Contains(parts, k.members.Find(d)) {
			darts = append(darts, d)
		}
	}
	return darts
}

// rotations returns the drawings of k on the torus, but for their mirror images. Each
// lists the network's darts at the ends of the chains, vertex by vertex in cyclic order.
func (k *skeleton) rotations() (all [][]int32) {
	around := graph.Group(k.vertices, func(b *graph.Builder[int32]) {
		for d := range int32(2 * len(k.edges)) {
			b.Add(k.edges[d/2][d%2], d)
		}
	})
	darts := around.Items
	var permute func(v, i int32)
	permute = func(v, i int32) {
		switch {
		case int(v) == k.vertices:
			if first := around.At(0); first[1] < first[len(first)-1] && genus(around, k.edges) == 1 {
				rotation := make([]int32, len(darts))
				for j, d := range darts {
					rotation[j] = k.chains[d/2].darts[d%2]
				}
				all = append(all, rotation)
			}
		case i == around.Start[v+1]:
			permute(v+1, i+1) // a vertex's first dart stays
		default:
			for j := i; j < around.Start[v+1]; j++ {
				darts[i], darts[j] = darts[j], darts[i]
				permute(v, i+1)
				darts[i], darts[j] = darts[j], darts[i]
			}
		}
	}
	permute(0, 1)
	return all
}
