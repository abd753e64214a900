package planarity

import (
	"context"

	"github.com/planarz/planarz/internal/graph"
)

// interval is a run of back arcs that must share a side. It is chained by ref
// from the one that returns highest to the one that returns lowest.
type interval struct{ low, high int32 }

func (i interval) empty() bool { return i.high == 0 }

// pair is two intervals that must lie on opposite sides.
type pair struct{ left, right interval }

// height is the least height to which arc a returns.
func (t *Tester) height(a int32) int32 { return t.arcs[a].nesting >> 1 }

// above reports whether an arc of i returns above height h.
func (t *Tester) above(i interval, h int32) bool { return !i.empty() && t.height(i.high) > h }

// constrain finds each arc's side relative to another's, or an edge in conflict.
//
// In a frame, id is the first arc, x the back arc of the subtree that returns
// lowest, and y the number of pairs there were before the current arc.
func (t *Tester) constrain(ctx context.Context) (conflict int, err error) {
	t.ref, t.flip = zeroed(t.ref, len(t.arcs)), zeroed(t.flip, len(t.arcs))
	t.pairs = graph.Resize(t.pairs, len(t.arcs)-len(t.nodes)+len(t.roots))[:0]
	arcs, path, nodes := t.arcs, t.path, t.nodes
	enter := func(v, h int32) {
		path[h] = frame{id: nodes[v].first, at: nodes[v].first, end: nodes[v+1].first}
	}
	steps := 0
	for _, root := range t.roots {
		enter(root, 1)
		for h := int32(1); h > 1 || path[1].at < path[1].end; {
			if steps++; steps&graph.PollMask == 0 && ctx.Err() != nil {
				return 0, ctx.Err()
			}
			f := &path[h]
			lowest := f.at
			if f.at == f.end {
				lowest = f.x
				h--
				f = &path[h]
				t.retreat(f.at, h)
			} else {
				f.y = int32(len(t.pairs))
				if child := arcs[f.at].child; child >= 0 {
					h++
					enter(child, h)
					continue
				}
				t.pairs = append(t.pairs, pair{right: interval{f.at, f.at}})
			}
			if f.at == f.id {
				f.x = lowest
			} else if t.height(f.at) < h {
				if bad := t.fork(f); bad != 0 {
					return int(arcs[bad].dart >> 1), nil
				}
			}
			f.at++
		}
	}
	return -1, nil
}

// fork adds the constraints between the frame's current arc and its earlier
// ones. It returns a back arc that fits on neither side, or 0.
func (t *Tester) fork(f *frame) int32 {
	var merged pair
	top := len(t.pairs) - 1
	// The current arc's back arcs all go to one side.
	for floor := t.height(f.id); top >= int(f.y); top-- {
		p := t.pairs[top]
		if !p.left.empty() {
			p.left, p.right = p.right, p.left
		}
		switch {
		case !p.left.empty():
			return p.left.high
		case t.height(p.right.low) > floor:
			t.extend(&merged.right, p.right)
		default:
			t.ref[p.right.low] = f.x
		}
	}
	// Earlier back arcs that return above its lowest go to the other.
	for floor := t.height(f.at); top >= 0; top-- {
		p := t.pairs[top]
		if t.above(p.right, floor) {
			p.left, p.right = p.right, p.left
		}
		if !t.above(p.left, floor) {
			break
		}
		if t.above(p.right, floor) {
			return p.right.high
		}
		t.extend(&merged.right, p.right)
		t.extend(&merged.left, p.left)
	}
	t.pairs = t.pairs[:top+1]
	if merged != (pair{}) {
		t.pairs = append(t.pairs, merged)
	}
	return 0
}

// extend chains the arcs of lower below those of i.
func (t *Tester) extend(i *interval, lower interval) {
	switch {
	case i.empty():
		*i = lower
	case !lower.empty():
		t.ref[i.low], i.low = lower.high, lower.low
	}
}

// retreat goes back along tree arc a to its tail at height h. It closes the back
// arcs that end there, and gives a the side of the highest that remains.
func (t *Tester) retreat(a, h int32) {
	for len(t.pairs) > 0 {
		p := &t.pairs[len(t.pairs)-1]
		if !t.below(p.left, h) && !t.below(p.right, h) {
			if !p.left.empty() {
				t.flip[p.left.low] = true
			}
			t.pairs = t.pairs[:len(t.pairs)-1]
			continue
		}
		t.trim(&p.left, p.right.low, h)
		t.trim(&p.right, p.left.low, h)
		if t.height(a) < h {
			t.ref[a] = p.right.high
			if p.right.empty() || t.above(p.left, t.height(p.right.high)) {
				t.ref[a] = p.left.high
			}
		}
		return
	}
}

// below reports whether an arc of i returns below height h.
func (t *Tester) below(i interval, h int32) bool { return !i.empty() && t.height(i.low) < h }

// trim removes from i the arcs that end at height h. If that is all of them, they
// are recorded as lying opposite to the arc other.
func (t *Tester) trim(i *interval, other, h int32) {
	for i.high != 0 && t.height(i.high) == h {
		i.high = t.ref[i.high]
	}
	if i.high == 0 && i.low != 0 {
		t.ref[i.low], t.flip[i.low] = other, true
		i.low = 0
	}
}
