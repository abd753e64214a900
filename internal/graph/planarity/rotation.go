package planarity

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Rotation returns an embedding of the graph that Test has just found planar: the
// darts that leave vertex v are darts[start[v]:start[v+1]], in cyclic order. It
// may be called once for each Test.
//
// Round a vertex come the arc from its parent, its left arcs from the most nested
// to the least, and its right arcs from the least to the most. A tree arc is
// flanked by the back arcs that return from its subtree. In a frame, x and y head
// the lists of those on the left and on the right, chained by ref; z is the next
// place in darts; and at counts down through the arcs, negated, and then up.
func (t *Tester) Rotation(ctx context.Context) (start, darts []int32, err error) {
	if err := t.resolve(ctx); err != nil {
		return nil, nil, err
	}
	start, darts = mem.Make[int32](len(t.vertices)), mem.Make[int32](2*(len(t.arcs)-1))
	for v := range start {
		start[v] = t.vertices[v].start
	}
	arcs, path, nodes, next, left := t.arcs, t.path, t.nodes, t.ref, t.flip
	enter := func(v, h int32) {
		path[h] = frame{id: nodes[v].first, at: 1 - nodes[v+1].first, end: nodes[v+1].first, z: nodes[v].start}
	}
	put := func(f *frame, dart int32) {
		darts[f.z] = dart
		f.z++
	}
	steps := 0
	for _, root := range t.roots {
		enter(root, 1)
		for h := int32(1); ; {
			if steps++; steps&graph.PollMask == 0 && ctx.Err() != nil {
				return nil, nil, ctx.Err()
			}
			f := &path[h]
			switch a := f.advance(left); {
			case a == 0:
				h--
			case arcs[a].child >= 0:
				h++
				enter(arcs[a].child, h)
				put(&path[h], arcs[a].dart^1)
				continue
			default:
				put(f, arcs[a].dart)
				if head := &path[t.height(a)]; left[a] {
					next[a], head.x = head.x, a
				} else {
					next[a], head.y = head.y, a
				}
				continue
			}
			if h == 0 {
				break
			}
			f = &path[h]
			for ; f.x != 0; f.x = next[f.x] {
				put(f, arcs[f.x].dart^1)
			}
			put(f, arcs[max(f.at-1, 1-f.at)].dart)
			for ; f.y != 0; f.y = next[f.y] {
				put(f, arcs[f.y].dart^1)
			}
		}
	}
	return start, darts, nil
}

// advance returns the frame's next arc from left to right, or 0 after the last.
func (f *frame) advance(left []bool) int32 {
	if f.at <= 0 {
		for a := -f.at; a >= f.id; a-- {
			if left[a] {
				f.at = 1 - a
				return a
			}
		}
		f.at = f.id
	}
	for a := f.at; a < f.end; a++ {
		if !left[a] {
			f.at = a + 1
			return a
		}
	}
	return 0
}

// resolve makes every side absolute. It reverses each chain of ref on the way to
// its end and clears it on the way back.
func (t *Tester) resolve(ctx context.Context) error {
	ref, flip := t.ref, t.flip
	for i := range ref {
		if i&graph.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		a, back := int32(i), int32(0)
		for ref[a] != 0 {
			ref[a], back, a = back, a, ref[a]
		}
		for back != 0 {
			flip[back] = flip[back] != flip[a]
			ref[back], back, a = 0, ref[back], back
		}
	}
	return nil
}
