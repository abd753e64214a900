package contraction

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/subgraph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// network is a model as tensors. Its nodes are the spins and then the factors. Its
// links are the edges, and then those from each factor to its variables.
type network struct {
	*model.Model
	links     [][2]int32
	firstLink []int32 // of each factor

	logScale float64      // what has been taken out of the weights, so that none is above 1
	weights  [][2]float64 // of each spin
	ties     [][2]mps.Tie // of each edge, at the end that is contracted first and at the other
	tables   [][]float64  // of each factor

	// Dart 2l leaves the first end of link l, and 2l+1 the second. The darts of a
	// planar subgraph are listed round each node; the others cross them.
	drawn, crossing graph.Lists[int32]
	crosses         []bool // of each link; nil if the graph is planar
}

func (n *network) nodes() int { return n.NumVars + len(n.Factors) }

// head returns the node at which a dart arrives.
func (n *network) head(dart int32) int32 { return n.links[dart>>1][dart&1^1] }

func (n *network) isCrossing(dart int32) bool { return n.crosses != nil && n.crosses[dart>>1] }

func newNetwork(m *model.Model) *network {
	n := &network{Model: m, links: slices.Clip(m.Edges), weights: mem.Make[[2]float64](m.NumVars), ties: mem.Make[[2]mps.Tie](len(m.Edges))}
	var scale par.Accumulator
	scale.Add(m.Offset)
	graph.Fill(n.weights, [2]float64{1, 1})
	for v, h := range m.Fields {
		n.weights[v] = oriented(math.Exp(-2*math.Abs(h)), 1, h)
		scale.Add(math.Abs(h))
	}
	for e, j := range m.Couplings {
		whole := edgeTie(j)
		first := root(min(whole[0], whole[1], weakest))
		n.ties[e] = [2]mps.Tie{first, remainder(first, whole)}
		scale.Add(math.Abs(j))
	}
	for f, factor := range m.Factors {
		n.firstLink = append(n.firstLink, int32(len(n.links)))
		for _, v := range factor.Vars {
			n.links = append(n.links, [2]int32{int32(m.NumVars + f), v})
		}
		top, table := slices.Max(factor.Table), make([]float64, len(factor.Table))
		for k, x := range factor.Table {
			table[k] = x / top
		}
		n.tables = append(n.tables, table)
		scale.Add(math.Log(top))
	}
	n.logScale = scale.Value()
	return n
}

func edgeTie(j float64) mps.Tie { return oriented(1, math.Exp(-2*math.Abs(j)), j) }

// oriented returns a and b, exchanged if sign is negative.
func oriented(a, b, sign float64) [2]float64 {
	if sign < 0 {
		return [2]float64{b, a}
	}
	return [2]float64{a, b}
}

// Each end of an edge takes the square root of its matrix, so that a leg looks
// alike from both sides of the frontier, and the state's own norm is a fair measure
// of what a truncation costs. An edge is split as if the weight of breaking it were
// at most weakest, so that the leg still carries its correlation.
const weakest = 0.98

// root returns the tie whose square is {1, broken}.
func root(broken float64) mps.Tie {
	agree := (math.Sqrt(1+broken) + math.Sqrt(1-broken)) / 2
	return mps.Tie{agree, broken / (2 * agree)}
}

// remainder returns the tie that makes whole when it follows first.
func remainder(first, whole mps.Tie) mps.Tie {
	det := (first[0] - first[1]) * (first[0] + first[1])
	return mps.Tie{(first[0]*whole[0] - first[1]*whole[1]) / det, (first[0]*whole[1] - first[1]*whole[0]) / det}
}

// draw embeds the graph, or else a planar subgraph of strong links.
func (n *network) draw(ctx context.Context, given *orient.Embedding) (err error) {
	drawing, ids := given, []int32(nil)
	if given == nil || !slices.Equal(given.Edges, n.links) || len(given.Start) != n.nodes()+1 {
		drawing, err = orient.Embed(ctx, n.nodes(), n.links)
	}
	if errors.Is(err, orient.ErrNotPlanar) {
		drawing, ids, err = n.drawPart(ctx)
	}
	if err != nil {
		return err
	}
	n.drawn = graph.Lists[int32]{Start: drawing.Start, Items: drawing.Darts}
	if ids == nil {
		return nil
	}
	for k, dart := range n.drawn.Items {
		n.drawn.Items[k] = 2*ids[dart>>1] + dart&1
	}
	n.crossing = graph.Group(n.nodes(), func(b *graph.Builder[int32]) {
		for l, ends := range n.links {
			if n.crosses[l] {
				b.Add(ends[0], int32(2*l))
				b.Add(ends[1], int32(2*l+1))
			}
		}
	})
	return nil
}

// drawPart also returns the link of each edge of the drawing.
func (n *network) drawPart(ctx context.Context) (_ *orient.Embedding, ids []int32, err error) {
	keep := make([]bool, len(n.links))
	if l := n.Lattice; l != nil && len(n.Factors) == 0 {
		graph.Fill(keep[:model.Lattice{Rows: l.Rows, Cols: l.Cols}.NumEdges()], true)
	} else {
		strength := graph.Fill(make([]float64, len(n.links)), 1)
		for e, j := range n.Couplings {
			strength[e] = math.Tanh(math.Abs(j))
		}
		if keep, err = subgraph.Planar(ctx, n.nodes(), n.links, strength); err != nil {
			return nil, nil, err
		}
	}
	var kept [][2]int32
	n.crosses = make([]bool, len(keep))
	for l, ends := range n.links {
		if n.crosses[l] = !keep[l]; keep[l] {
			kept, ids = append(kept, ends), append(ids, int32(l))
		}
	}
	drawing, err := orient.Embed(ctx, n.nodes(), kept)
	return drawing, ids, err
}

// shores returns the longest face of each component, as the darts along it from a
// node of least degree. On a lattice that is the rim, from a corner.
func (n *network) shores() (shores [][]int32) {
	next := graph.Indices(2 * len(n.links))
	parts := graph.NewSets(n.nodes())
	for v := range int32(n.nodes()) {
		darts := n.drawn.At(v)
		for i, dart := range darts {
			next[darts[(i+1)%len(darts)]^1] = dart
			parts.Join(v, n.head(dart))
		}
	}
	faces, _ := graph.Faces(len(next), func(dart int32) int32 { return next[dart] })
	shores = make([][]int32, parts.Number())
	for f := range int32(faces.Len()) {
		face := faces.At(f)
		if longest := &shores[parts[n.head(face[0])]]; !n.isCrossing(face[0]) && len(face) > len(*longest) {
			*longest = face
		}
	}
	shores = slices.DeleteFunc(shores, func(face []int32) bool { return face == nil })
	for k, face := range shores {
		degree := func(dart int32) int { return len(n.drawn.At(n.head(dart ^ 1))) }
		corner := slices.Index(face, slices.MinFunc(face, func(a, b int32) int { return degree(a) - degree(b) }))
		shores[k] = slices.Concat(face[corner:], face[:corner])
	}
	return shores
}
