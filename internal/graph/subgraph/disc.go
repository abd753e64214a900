package subgraph

import "github.com/planarz/planarz/internal/sys/mem"

// earReach bounds the vertices that the search for one ear visits.
const earReach = 48

// grower draws discs face by face, in breadth-first order.
//
// The vertices on a disc's rim that still have edges to draw form a ring. An ear is
// a shortest path from one of them to the next through vertices not yet drawn. It
// closes a face without covering anything that is still needed, so a disc spreads
// over a surface until it meets itself, and leaves a seam there.
type grower struct {
	*drawing
	search *search
	rim    []rim
	queue  []int32
}

// rim is a vertex's place in the ring. Its outward corner is the drawing's corner.
type rim struct {
	prev, next int32
	open       int32 // the edges still to draw
}

// growDiscs covers the ranked graph g with disjoint discs, seeded in the given order
// of the edges.
func (j *job) growDiscs(g *network, seeds []int32) *drawing {
	r := grower{drawing: newDrawing(g), search: newSearch(g), rim: mem.Make[rim](g.n)}
	for v := range r.rim {
		r.rim[v].open = int32(len(g.around(int32(v))))
	}
	var current []int32
	for _, e := range seeds {
		u, v := g.edges[e][0], g.edges[e][1]
		if r.corner[u] != none || r.corner[v] != none {
			continue
		}
		r.draw(2 * e)
		r.chain(u, v)
		r.chain(v, u)
		r.queue = append(r.queue, u, v)
		for len(r.queue) > 0 && j.err == nil {
			current, r.queue = r.queue, current[:0]
			for _, a := range current {
				if r.rim[a].open > 0 && !j.stopped() {
					r.addEar(a)
				}
			}
		}
	}
	return r.drawing
}

func (r *grower) chain(u, v int32) { r.rim[u].next, r.rim[v].prev = v, u }

// draw adds a dart's edge so that the outside runs along the dart.
func (r *grower) draw(dart int32) {
	u, v := r.g.tail(dart), r.g.tail(dart^1)
	r.insert(dart, r.corner[u])
	r.insert(dart^1, r.corner[v])
	r.corner[v] = dart ^ 1
	r.rim[u].open--
	r.rim[v].open--
}

// addEar joins a to the next vertex of the ring, if it can.
func (r *grower) addEar(a int32) {
	b := r.rim[a].next
	for ; r.rim[b].open == 0; b = r.rim[a].next {
		r.chain(a, r.rim[b].next)
	}
	last := r.findEar(a, b)
	if last == 0 {
		return
	}
	steps := r.search.steps
	r.queue = append(r.queue, r.rim[a].prev, a)
	r.drawEar(steps, last)
}

func (r *grower) drawEar(steps []step, i int32) {
	if i == 0 {
		return
	}
	s := steps[i]
	r.drawEar(steps, s.parent)
	r.draw(s.dart)
	r.chain(steps[s.parent].vertex, s.vertex)
	r.queue = append(r.queue, s.vertex)
}

// findEar returns the step of the search at which it reaches b from a, or 0.
func (r *grower) findEar(a, b int32) (last int32) {
	s := r.search
	s.begin(a)
	for i := 0; i < min(len(s.steps), earReach) && (last == 0 || s.steps[i].depth < s.steps[last].depth); i++ {
		links := r.g.around(s.steps[i].vertex)
		for _, l := range links[:min(len(links), cornerLimit)] {
			switch {
			case l.to == b && a != b && !r.keep[l.dart>>1]:
				s.follow(i, l)
				last = s.place[b]
			case r.corner[l.to] == none && last == 0 && len(s.steps) < earReach:
				s.follow(i, l)
			}
		}
	}
	return last
}
