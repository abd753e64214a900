package subgraph

import (
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// drawing is a plane embedding of some of a graph's edges, open to more.
//
// A dart also names the corner that follows it round its tail, and the next corner
// of the same face is turn[d]^1.
type drawing struct {
	g      *network
	keep   []bool  // by edge
	turn   []int32 // by dart: the next round its tail
	corner []int32 // by vertex: one of its darts, or none
}

func newDrawing(g *network) *drawing {
	m := len(g.edges)
	return &drawing{g, mem.Make[bool](m), mem.Make[int32](2 * m), graph.Fill(mem.Make[int32](g.n), none)}
}

// insert puts a dart into a corner of its tail, or none if that has no edge yet.
func (d *drawing) insert(dart, corner int32) {
	d.keep[dart>>1] = true
	if corner == none {
		d.turn[dart], d.corner[d.g.tail(dart)] = dart, dart
		return
	}
	d.turn[dart], d.turn[corner] = d.turn[corner], dart
}

// along is the next corner of the same face.
func (d *drawing) along(corner int32) int32 { return d.turn[corner] ^ 1 }

// cornerLimit is how many corners of a hub are tried for a new edge.
const cornerLimit = 24

// filler adds edges to a drawing without moving those that it has.
type filler struct {
	*drawing
	face   []int32 // by corner: a member of faces
	faces  graph.Sets
	size   []int32    // by root of faces: its corners
	pieces graph.Sets // the connected components
	ends   [2][]place
}

type place struct{ corner, face int32 }

// fill adds, in order, each edge that joins two components or whose ends share a
// face. Only the smaller part of a split face is renamed, so the time is near linear.
func (j *job) fill(d *drawing, order []int32) {
	f := filler{drawing: d, face: mem.Make[int32](len(d.turn)), faces: graph.NewSets(1), size: []int32{0}, pieces: graph.NewSets(d.g.n)}
	for c := int32(0); int(c) < len(d.turn) && !j.stopped(); c++ {
		if d.keep[c>>1] {
			f.pieces.Join(d.g.tail(c), d.g.tail(c^1))
			if f.face[c] == 0 {
				f.rename(c)
			}
		}
	}
	for _, e := range order {
		if !j.stopped() {
			f.add(e)
		}
	}
}

// rename makes a new face of the corners from c round to c, and returns their number.
func (f *filler) rename(c int32) (size int32) {
	for id := int32(len(f.faces)); f.face[c] != id; c = f.along(c) {
		f.face[c] = id
		size++
	}
	f.newFace(size)
	return size
}

func (f *filler) newFace(size int32) (id int32) {
	id = int32(len(f.faces))
	f.faces, f.size = append(f.faces, id), append(f.size, size)
	return id
}

func (f *filler) add(e int32) {
	ends := f.g.edges[e]
	for i, v := range ends {
		list := f.ends[i][:0]
		for c := f.corner[v]; c != none && len(list) < cornerLimit; {
			list = append(list, place{c, f.faces.Find(f.face[c])})
			if c = f.turn[c]; c == f.corner[v] {
				break
			}
		}
		f.ends[i] = list
	}
	if f.pieces.Join(ends[0], ends[1]) {
		f.bridge(e)
	} else if p, q, ok := f.nearest(); ok {
		f.split(e, p, q)
	}
}

// bridge joins two components by their largest faces.
func (f *filler) bridge(e int32) {
	id := f.newFace(2)
	for i, list := range f.ends {
		best := place{none, id}
		for _, p := range list {
			if best.corner == none || f.size[p.face] > f.size[best.face] {
				best = p
			}
		}
		f.insert(2*e+int32(i), best.corner)
		f.face[2*e+int32(i)] = id
		if own := f.faces.Find(id); best.corner != none {
			f.faces.Join(own, best.face)
			f.size[min(own, best.face)] = f.size[own] + f.size[best.face]
		}
	}
}

// nearest picks a corner at each end on a common face, so as to cut off the least.
func (f *filler) nearest() (p, q place, ok bool) {
	least := 16
	for _, a := range f.ends[0] {
		for _, b := range f.ends[1] {
			if a.face != b.face {
				continue
			}
			if steps, _ := f.race(a.corner, b.corner, least); !ok || steps < least {
				p, q, ok, least = a, b, true, steps
			}
		}
	}
	return p, q, ok
}

// race walks from each of two corners of a face towards the other, for at most limit
// steps, and tells whether the walk from a arrived first.
func (f *filler) race(a, b int32, limit int) (steps int, fromA bool) {
	x, y := a, b
	for ; x != b && y != a && steps < limit; steps++ {
		x, y = f.along(x), f.along(y)
	}
	return steps, x == b
}

// split draws edge e across a face. Corner 2e then begins the walk that p began.
func (f *filler) split(e int32, p, q place) {
	_, fromP := f.race(p.corner, q.corner, len(f.turn))
	f.insert(2*e, p.corner)
	f.insert(2*e+1, q.corner)
	f.face[2*e], f.face[2*e+1] = p.face, p.face
	smaller := 2*e + 1
	if fromP {
		smaller = 2 * e
	}
	size := f.rename(smaller)
	f.size[p.face] += 2 - size
}
