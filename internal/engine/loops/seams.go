package loops

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
)

// ofToroidal is Of for the dissected mesh of any drawing on the torus. The first cut of
// the tree goes round it the short way, and gives the seam of the last front. The other
// seam is deep.
func ofToroidal(ctx context.Context, m *mesh, regions []dissect.Node, o Layout) (*Matrix, error) {
	m.numberWires(regions)
	crossed, err := m.seams(ctx)
	if err != nil {
		return nil, err
	}
	m, regions = m.withSeams(crossed, regions)
	m = m.signed()
	return withVariants(ctx, m, m.numberWires(regions), unit-seamColumn, o)
}

// seams draws two closed curves through the faces that cut the torus open, and returns for
// each wire the bits of those that cross it. The wires outside a spanning tree of the nodes
// span the faces, with two to spare, and each of these closes a curve. The curves keep to
// the late wires, the first most of all.
func (m *mesh) seams(ctx context.Context) (crossed []uint8, err error) {
	mate := m.mates()
	g, next := m.graph(mate), m.corners(mate)
	faces, faceOf := graph.Faces(len(next), func(l int32) int32 { return next[l] })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ends, sides := mem.Make[[2]int32](m.wires), mem.Make[[2]int32](m.wires)
	for l, w := range m.wire {
		ends[w], sides[w] = [2]int32{g.Items[l], g.Items[mate[l]]}, [2]int32{faceOf[l], faceOf[mate[l]]}
	}
	var rest []int32
	joined := graph.NewSets(m.nodes())
	for w, uv := range ends {
		if !joined.Join(uv[0], uv[1]) {
			rest = append(rest, int32(w))
		}
	}
	slices.Reverse(rest)
	tree, err := graph.Span(ctx, faces.Len(), sides, rest)
	if err != nil {
		return nil, err
	}
	if len(tree.Rest) != 2 {
		return nil, errors.New("internal error: the drawing is not one on the torus")
	}
	crossed = mem.Make[uint8](m.wires)
	for k, w := range tree.Rest {
		crossed[w] = 1 << k
		for _, f := range sides[w] {
			for ; tree.Parent[f] >= 0; f = tree.Parent[f] {
				crossed[tree.Edge[f]] ^= 1 << k
			}
		}
	}
	return crossed, ctx.Err()
}

// withSeams puts a seam node on each crossed wire. Those of the first seam make a new last
// region, and the others follow the tails of their wires.
func (m *mesh) withSeams(crossed []uint8, regions []dissect.Node) (*mesh, []dissect.Node) {
	second := map[int32]int32{} // the half of each crossed wire that goes to its head
	for w, seams := range crossed {
		if seams != 0 {
			second[int32(w)] = int32(m.wires + len(second))
		}
	}
	out := newMesh(m.nodes()+len(second), len(m.wire)+2*len(second))
	out.wires = m.wires + len(second)
	addSeams := func(tails []int32) {
		for _, l := range tails {
			w := m.wire[l]
			out.addLeg(w, m.weight[l], tail|fixed)
			out.addLeg(second[w], unit-int32(crossed[w]), tail|fixed)
			out.endNode()
		}
	}
	var deep, last []int32
	regions, v := slices.Clone(regions), int32(0)
	for r := range regions {
		for ; v < regions[r].End; v, deep = v+1, deep[:0] {
			for l := m.start[v]; l < m.start[v+1]; l++ {
				switch w := m.wire[l]; {
				case crossed[w] == 0:
					out.addLeg(w, m.weight[l], m.flags[l])
				case m.flags[l]&tail == 0:
					out.addLeg(second[w], unit, fixed)
				case crossed[w] == unit-seamColumn:
					out.addLeg(w, unit, fixed)
					deep = append(deep, l)
				default:
					out.addLeg(w, unit, fixed)
					last = append(last, l)
				}
			}
			out.endNode()
			addSeams(deep)
		}
		regions[r].End = int32(out.nodes())
	}
	addSeams(last)
	return out, append(regions, dissect.Node{End: int32(out.nodes()), Children: 1})
}

// windingLoops marks the wires of three even subgraphs: one that crosses no seam, which is
// nil, and for each seam one that crosses only it an odd number of times.
func (m *mesh) windingLoops() [3][]bool {
	mate := m.mates()
	g := m.graph(mate)
	const root, seen = -1, 4
	var loops [4][]bool
	up, class := mem.Make[int32](m.nodes()), mem.Make[uint8](m.nodes()) // of the path to the root, plus seen
	queue, found := mem.Make[int32](m.nodes())[:0], 0
	for first, next := int32(0), 0; found < 2; next++ {
		for ; next == len(queue); first++ {
			if class[first] == 0 {
				up[first], class[first], queue = root, seen, append(queue, first)
			}
		}
		v := queue[next]
		for l := m.start[v]; l < m.start[v+1]; l++ {
			u, c := g.Items[l], class[v]^uint8(unit-min(m.weight[l], m.weight[mate[l]], unit))
			if class[u] == 0 {
				up[u], class[u], queue = mate[l], c, append(queue, u)
			} else if c ^= class[u]; c != 0 && loops[c] == nil {
				loops[c], found = mem.Make[bool](m.wires), found+1
				loops[c][m.wire[l]] = true
				for _, at := range [2]int32{u, v} {
					for ; up[at] != root; at = g.Items[up[at]] {
						loops[c][m.wire[up[at]]] = !loops[c][m.wire[up[at]]]
					}
				}
			}
		}
	}
	for c := 1; c <= 2; c++ {
		if loops[c] == nil { // it is the sum of the other two
			for w, taken := range loops[3-c] {
				loops[3][w] = loops[3][w] != taken
			}
			loops[c] = loops[3]
		}
	}
	return [3][]bool(loops[:3])
}
