package orient

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// HasPerfectMatching reports whether some set of edges meets every vertex once.
// If none does the count is exactly zero, whereas a Pfaffian in floating point may
// leave a residue of rounding.
//
// It is Edmonds's algorithm after a greedy start: close to linear on lattices and
// meshes, and quadratic at worst.
func (g *Embedding) HasPerfectMatching(ctx context.Context) (bool, error) {
	if err := g.checkLists(ctx); err != nil {
		return false, err
	}
	if g.order()%2 == 1 {
		return false, nil
	}
	m := matcher{g: g, at: graph.Fill(mem.Make[matched](g.order()), matched{mate: none, from: none}), blossoms: graph.NewSets(g.order())}
	order, err := m.greedy(ctx)
	if err != nil {
		return false, err
	}
	for _, v := range order {
		if m.at[v].mate == none {
			if found, err := m.augment(ctx, v); !found {
				return false, err
			}
		}
	}
	return true, nil
}

const none = -1

// matcher grows one alternating tree at a time.
type matcher struct {
	g        *Embedding
	at       []matched  // by vertex
	blossoms graph.Sets // each with its base as the root
	queue    []int32    // the tree's outer vertices
	inner    []int32    // the vertices that entered the tree as inner ones
	cycle    []int32    // the vertices of the blossom being shrunk
	stamp    int        // counts the blossoms
}

type matched struct {
	mate  int32
	from  int32 // the next vertex towards the root, by an unmatched edge
	outer bool  // an alternating path of even length leads to the root
	stamp int
}

// greedy matches in breadth-first order, which leaves the unmatched vertices few
// and near each other, and returns that order.
func (m *matcher) greedy(ctx context.Context) ([]int32, error) {
	order, seen := mem.Make[int32](len(m.at))[:0], mem.Make[bool](len(m.at))
	for root, i := int32(0), 0; i < len(m.at); i++ {
		if i&graph.PollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for ; i == len(order); root++ {
			if !seen[root] {
				seen[root], order = true, append(order, root)
			}
		}
		v := order[i]
		for _, d := range m.g.around(v) {
			w := m.g.tail(d ^ 1)
			if !seen[w] {
				seen[w], order = true, append(order, w)
			}
			if m.at[v].mate == none && m.at[w].mate == none {
				m.at[v].mate, m.at[w].mate = w, v
			}
		}
	}
	return order, nil
}

// augment looks for an alternating path from root to another unmatched vertex, and
// swaps the edges along it.
func (m *matcher) augment(ctx context.Context, root int32) (bool, error) {
	defer m.reset()
	at := m.at
	m.enqueue(root)
	for i := 0; i < len(m.queue); i++ {
		if i&graph.PollMask == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		v := m.queue[i]
		for _, d := range m.g.around(v) {
			switch w := m.g.tail(d ^ 1); {
			case at[w].outer:
				m.shrink(v, w)
			case at[w].from == none:
				at[w].from, m.inner = v, append(m.inner, w)
				if at[w].mate != none {
					m.enqueue(at[w].mate)
					continue
				}
				for w != none {
					u := at[w].from
					at[w].mate, at[u].mate, w = u, w, at[u].mate
				}
				return true, nil
			}
		}
	}
	return false, nil
}

func (m *matcher) enqueue(v int32) {
	m.at[v].outer, m.queue = true, append(m.queue, v)
}

func (m *matcher) reset() {
	for _, list := range [][]int32{m.queue, m.inner} {
		for _, v := range list {
			m.at[v], m.blossoms[v] = matched{mate: m.at[v].mate, from: none}, v
		}
	}
	m.queue, m.inner = m.queue[:0], m.inner[:0]
}

// shrink merges the odd cycle that an edge between outer vertices closes.
func (m *matcher) shrink(v, w int32) {
	if m.blossoms.Find(v) == m.blossoms.Find(w) {
		return
	}
	at, top := m.at, m.commonBase(v, w)
	m.cycle = m.cycle[:0]
	for _, ends := range [][2]int32{{v, w}, {w, v}} {
		for u, other := ends[0], ends[1]; m.blossoms.Find(u) != top; u = at[other].from {
			at[u].from, other = other, at[u].mate
			m.cycle = append(m.cycle, u, other)
		}
	}
	for _, u := range m.cycle {
		m.blossoms[m.blossoms.Find(u)] = top
		if !at[u].outer {
			m.enqueue(u)
		}
	}
}

// commonBase climbs from v and w in turn until their paths to the root meet.
func (m *matcher) commonBase(v, w int32) int32 {
	m.stamp++
	for ; ; v, w = w, v {
		if v == none {
			continue
		}
		if v = m.blossoms.Find(v); m.at[v].stamp == m.stamp {
			return v
		}
		m.at[v].stamp = m.stamp
		if v = m.at[v].mate; v != none {
			v = m.at[v].from
		}
	}
}
