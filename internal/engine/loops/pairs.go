package loops

import (
	"cmp"
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// Pairs is the structure of the second order of the series: the terms of two
// triplets that lie in one spin, or in neighbours.
//
// A term needs the inverse of the matrix between all legs of its nodes, and a
// selected inversion has that only where those share a leaf of the tree. Wider
// separators would cost 27 times the flops, so the graph is dissected several
// times instead, each time keeping together the terms that are left. A lattice
// takes two rounds.
type Pairs struct {
	groups []group
	rounds []*round
}

// group is a run of nodes that counts as one spin, or a factor's node. A spin of
// more than groupNodes nodes makes a chain of groups. That is the same model,
// but leaves out the pairs that lie far apart along the chain.
type group struct {
	first, end int32
	vertex     int32 // the spin, or −1 − the triple
	degree     int32 // outer legs
}

const groupNodes = 5 // so a spin of up to 12 edges is one group

const none = -1

// term names the groups of one term: one spin u; the spins u and v at the tail
// and the head of a wire; the spins u and v and the factor between them; or the
// spin u and a triple. Legs count from the first of their group.
type term struct {
	u, v, factor int32
	legU, legV   uint8 // of the factor if there is one; else legU is the wire's tail
}

// round is one dissection, and the terms whose nodes lie in its leaves.
type round struct {
	matrix    *Matrix
	evaluator *Evaluator        // made on first use
	grid      *grid             // if not nil, it stands for the rest
	place     []int32           // of each group's first node among the elements
	terms     graph.Lists[term] // by the first element of their leaf
}

// PairsOf returns the second order of a drawing.
func PairsOf(ctx context.Context, d *Drawing, o Layout) (*Pairs, error) {
	m := meshOf(d, true, narrow).signed()
	p := &Pairs{}
	groupOf, terms := p.survey(m, d.spins)
	adjacency := m.graph(m.mates())
	for len(p.rounds) == 0 || len(terms) > 0 {
		t := oneFront(m.nodes())
		if !o.Dense {
			var err error
			if t, err = p.keepTogether(ctx, terms, adjacency, groupOf, o.Threads); err != nil {
				return nil, err
			}
		}
		ordered, nodes := m.reorder(t)
		x, err := newMatrix(ctx, ordered, nodes, ordered.termSign(nil), o)
		if err != nil {
			return nil, err
		}
		terms = p.addRound(x, t, groupOf, terms)
	}
	return p, nil
}

// PairsOfLattice returns the second order of a lattice. On a torus it leaves
// out the pairs across the seams.
func PairsOfLattice(ctx context.Context, l model.Lattice, o Layout) (*Pairs, error) {
	p := &Pairs{}
	if !l.Periodic {
		for shift := 0; shift < tileSide && (shift == 0 || !o.Dense); shift += tileSide / 2 {
			g := newGrid(l, shift, o)
			x, err := g.matrix(ctx, o)
			if err != nil {
				return nil, err
			}
			p.rounds = append(p.rounds, &round{matrix: x, grid: g})
		}
		return p, nil
	}
	m, err := torusMesh(ctx, l)
	if err != nil {
		return nil, err
	}
	groupOf, terms := p.survey(m, l.Rows*l.Cols)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	terms = slices.DeleteFunc(terms, func(t term) bool { return t.factor != none })
	for shift := 0; shift == 0 || len(terms) > 0; shift += tileSide / 2 {
		t := torusTree(l, shift, 0, o)
		x, err := ofTorus(ctx, m, t, 0, o)
		if err != nil {
			return nil, err
		}
		terms = p.addRound(x, t, groupOf, terms)
	}
	return p, nil
}

// survey forms the groups, marks the outer legs, and lists the terms.
func (p *Pairs) survey(m *mesh, spins int) (groupOf []int32, terms []term) {
	groupOf, p.groups = mem.Make[int32](m.nodes()), mem.Make[group](m.nodes())[:0]
	for node := range int32(m.nodes()) {
		vertex := m.vertex[node]
		if int(vertex) >= spins {
			vertex = int32(spins) - 1 - vertex
		}
		if k := len(p.groups) - 1; k < 0 || p.groups[k].vertex != vertex || node-p.groups[k].first == groupNodes {
			p.groups = append(p.groups, group{first: node, vertex: vertex})
		}
		groupOf[node], p.groups[len(p.groups)-1].end = int32(len(p.groups)-1), node+1
	}
	beyond := m.graph(m.mates()).Items
	for k := range p.groups {
		g := &p.groups[k]
		for l := m.start[g.first]; l < m.start[g.end]; l++ {
			if beyond[l] = groupOf[beyond[l]]; int(beyond[l]) != k {
				m.flags[l] |= outer
				g.degree++
			}
		}
	}

	terms = mem.Make[term](m.wires + len(p.groups))[:0]
	branches := func(k int32) bool { return p.groups[k].vertex >= 0 && p.groups[k].degree > 2 }
	for k, g := range p.groups {
		k, first := int32(k), m.start[g.first]
		if g.vertex >= 0 && g.degree > 3 {
			terms = append(terms, term{u: k, v: none, factor: none})
		}
		for i, to := range beyond[first:m.start[g.end]] {
			switch {
			case m.flags[int(first)+i]&(outer|tail) != outer|tail || !branches(to):
			case g.vertex < 0:
				if g.degree == 3 {
					terms = append(terms, term{u: to, v: none, factor: k, legU: uint8(i)})
				}
				for j, other := range beyond[first : int(first)+i] {
					if branches(other) {
						terms = append(terms, term{other, to, k, uint8(j), uint8(i)})
					}
				}
			case branches(k):
				terms = append(terms, term{k, to, none, uint8(i), 0})
			}
		}
	}
	return groupOf, distinct(terms)
}

// distinct keeps one term for two spins that are neighbours in several ways.
func distinct(terms []term) []term {
	key := func(t term) int64 {
		if t.v == none {
			return int64(t.u)<<32 | int64(uint32(-2-t.factor))
		}
		return int64(min(t.u, t.v))<<32 | int64(max(t.u, t.v))
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(key(a), key(b)) })
	return slices.CompactFunc(terms, func(a, b term) bool { return key(a) == key(b) })
}

// addRound gives a new round the terms that lie within a leaf of t, and returns
// the others.
func (p *Pairs) addRound(x *Matrix, t dissect.Tree, groupOf []int32, terms []term) (rest []term) {
	r := &round{matrix: x, place: mem.Make[int32](len(p.groups))}
	leaf := mem.Make[int32](len(p.groups)) // its first element
	from := int32(0)
	for _, n := range t.Nodes {
		for k := n.End - 1; k >= from; k-- {
			g := groupOf[t.Order[k]]
			r.place[g], leaf[g] = k, from
		}
		from = n.End
	}
	within := func(t term) bool {
		return (t.v == none || leaf[t.v] == leaf[t.u]) && (t.factor == none || leaf[t.factor] == leaf[t.u])
	}
	r.terms = graph.Group(len(t.Order), func(b *graph.Builder[term]) {
		for _, t := range terms {
			if within(t) {
				b.Add(leaf[t.u], t)
			}
		}
	})
	p.rounds = append(p.rounds, r)
	return slices.DeleteFunc(terms, within)
}
