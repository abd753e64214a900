package toroidal

import (
	"iter"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// drawing is a part of a network that cuts the torus into discs. A dart also names the
// corner before it, which lies in its face.
type drawing struct {
	*network
	first      []int32 // a drawn dart of each vertex, or none
	next, prev []int32 // round the tail; next is none unless the dart is drawn
	face       []int32
	faces      int32
}

func newDrawing(g *network) *drawing {
	darts := len(g.to)
	return &drawing{network: g, first: mem.Make[int32](g.vertices()), next: mem.Make[int32](darts), prev: mem.Make[int32](darts), face: mem.Make[int32](darts)}
}

func (d *drawing) drawn(dart int32) bool { return d.next[dart] != none }
func (d *drawing) placed(v int32) bool   { return d.first[v] != none }

// along returns the dart that follows one in its face.
func (d *drawing) along(dart int32) int32 { return d.next[d.mate[dart]] }

// corners yields the drawn darts of a vertex in their cyclic order.
func (d *drawing) corners(v int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for c := d.first[v]; c != none && yield(c); {
			if c = d.next[c]; c == d.first[v] {
				return
			}
		}
	}
}

// insert draws a dart into a corner of its tail, or as the first there for none.
func (d *drawing) insert(dart, corner int32) {
	if corner == none {
		d.first[d.tail(dart)], d.next[dart], d.prev[dart] = dart, dart, dart
		return
	}
	before := d.prev[corner]
	d.next[before], d.prev[dart], d.next[dart], d.prev[corner] = dart, before, corner, dart
}

// begin draws just the given darts, and those of the rotation in its order.
func (d *drawing) begin(darts, rotation []int32) {
	graph.Fill(d.first, none)
	graph.Fill(d.next, none)
	for _, list := range [2][]int32{rotation, darts} {
		for _, dart := range list {
			if d.face[dart] = none; !d.drawn(dart) {
				d.insert(dart, d.first[d.tail(dart)])
			}
		}
	}
	d.faces = 0
	for _, dart := range darts {
		if d.face[dart] == none {
			d.newFace(dart, func(int32) {})
		}
	}
}

// newFace gives the face of a dart a new number, and visits its vertices.
func (d *drawing) newFace(dart int32, visit func(v int32)) {
	for ; d.face[dart] != d.faces; dart = d.along(dart) {
		d.face[dart] = d.faces
		visit(d.to[dart])
	}
	d.faces++
}

// split draws a path between two corners of one face. The shorter of the two faces is
// the new one, and visit sees its vertices.
func (d *drawing) split(path []int32, corners [2]int32, visit func(v int32)) {
	face, corner := d.face[corners[0]], corners[0]
	for k, dart := range path {
		d.insert(dart, corner)
		if corner = d.mate[dart]; k < len(path)-1 {
			d.insert(corner, none)
		} else {
			d.insert(corner, corners[1])
		}
		d.face[dart], d.face[corner] = face, face
	}
	left, right := path[0], d.mate[path[0]]
	a, b := d.along(left), d.along(right)
	for a != left && b != right {
		a, b = d.along(a), d.along(b)
	}
	if a != left {
		left = right
	}
	d.newFace(left, visit)
}
