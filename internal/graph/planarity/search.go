package planarity

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
)

// link builds the adjacency lists, each in the order of the edges.
func (t *Tester) link(ctx context.Context, n int, edges [][2]int32) error {
	t.vertices, t.slots = zeroed(t.vertices, n+1), graph.Resize(t.slots, n+2*len(edges))
	vertices, slots := t.vertices, t.slots
	for e, ends := range edges {
		if e&graph.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		vertices[ends[0]].free++
		vertices[ends[1]].free++
	}
	for v := range int32(n) {
		start, degree := vertices[v].start, vertices[v].free
		slots[start+v] = slot{degree, start}
		vertices[v].free, vertices[v+1].start = start+v+1, start+degree
	}
	var batch [256]struct{ at, header int32 } // of each dart; two short loops let the cache misses overlap
	for first := 0; first < 2*len(edges) && ctx.Err() == nil; first += len(batch) {
		darts := batch[:min(len(batch), 2*len(edges)-first)]
		for k := range darts {
			label := edges[(first+k)>>1][k&1]
			v := &vertices[label]
			darts[k].at, darts[k].header = v.free, v.start+label
			v.free++
		}
		for k, d := range darts {
			slots[d.at] = slot{darts[k^1].header, int32(first + k)}
		}
	}
	return ctx.Err()
}

// search orients the edges and sorts each vertex's arcs by nesting.
//
// The arcs of the vertices on the path wait at the far end of t.arcs, and move to
// the near end as their tail is left. In a frame, id is the vertex's start, x and
// y are the two least heights to which the subtree returns, and z is the waiting
// arc that enters it.
func (t *Tester) search(ctx context.Context) error {
	n := len(t.vertices) - 1
	t.nodes, t.roots = graph.Resize(t.nodes, n+1)[:0], t.roots[:0]
	t.arcs, t.path = graph.Resize(t.arcs, (len(t.slots)-n)/2+1), graph.Resize(t.path, n+1)
	vertices, slots, arcs, path := t.vertices, t.slots, t.arcs, t.path
	done, waiting := int32(1), int32(len(arcs))
	enter := func(v, h int32) {
		end := v + 1 + slots[v].to
		slots[v].to = -h
		path[h] = frame{id: slots[v].dart, at: v + 1, end: end, x: h - 1, y: h - 1, z: waiting}
		for _, s := range slots[v+1 : end] {
			t.touched += slots[s.to].to + slots[min(int(s.to)+4, len(slots)-1)].to
		}
	}
	steps := 0
	for v := range int32(n) {
		root := vertices[v].start + v
		if slots[root].to <= 0 {
			continue
		}
		enter(root, 1)
		for h := int32(1); h > 0; {
			if steps++; steps&graph.PollMask == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			f := &path[h]
			if f.at < f.end {
				s := slots[f.at]
				f.at++
				switch to := -slots[s.to].to; {
				case to < 0:
					waiting--
					arcs[waiting].dart = s.dart
					h++
					enter(s.to, h)
				case to < h-1 || to == h-1 && s.dart^1 != arcs[f.z].dart:
					waiting--
					arcs[waiting] = arc{2 * to, s.dart, -1}
					f.returnsTo(to, h)
				}
				continue
			}
			own := arcs[done : done+f.z-waiting]
			copy(own, arcs[waiting:f.z])
			sortArcs(own)
			id := int32(len(t.nodes))
			t.nodes = append(t.nodes, node{done, f.id})
			done, waiting = done+int32(len(own)), f.z
			if h--; h == 0 {
				t.roots = append(t.roots, id)
				break
			}
			in := &arcs[f.z]
			in.child, in.nesting = id, 2*f.x
			if f.y < h {
				in.nesting++
			}
			path[h].returnsTo(f.x, f.y)
		}
	}
	t.nodes = append(t.nodes, node{first: done})
	return nil
}

// returnsTo merges two heights, low ≤ next, into the frame's two least.
func (f *frame) returnsTo(low, next int32) {
	switch {
	case low < f.x:
		f.x, f.y = low, min(f.x, next)
	case low > f.x:
		f.y = min(f.y, low)
	default:
		f.y = min(f.y, next)
	}
}

// sortArcs sorts by nesting in linear time: by insertion if the arcs are few, and
// by radix at a hub.
func sortArcs(arcs []arc) {
	if len(arcs) <= 48 {
		for i := 1; i < len(arcs); i++ {
			for j := i; j > 0 && arcs[j].nesting < arcs[j-1].nesting; j-- {
				arcs[j], arcs[j-1] = arcs[j-1], arcs[j]
			}
		}
		return
	}
	for shift := 0; shift < 32; shift += 8 {
		copy(arcs, graph.Group(256, func(b *graph.Builder[arc]) {
			for _, a := range arcs {
				b.Add(a.nesting>>shift&255, a)
			}
		}).Items)
	}
}
