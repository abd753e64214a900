package contraction

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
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

func (n *network) largestTable() (size int) {
	for _, table := range n.tables {
		size = max(size, len(table))
	}
	return size
}

// head returns the node at which a dart arrives.
func (n *network) head(dart int32) int32 { return n.links[dart>>1][dart&1^1] }

func (n *network) isCrossing(dart int32) bool { return n.crosses != nil && n.crosses[dart>>1] }

func newNetwork(ctx context.Context, m *model.Model) (*network, error) {
	n := &network{Model: m, links: slices.Clip(m.Edges), weights: mem.Make[[2]float64](m.NumVars), ties: mem.Make[[2]mps.Tie](len(m.Edges))}
	var scale par.Accumulator
	scale.Add(m.Offset)
	graph.Fill(n.weights, [2]float64{1, 1})
	for v, h := range m.Fields {
		n.weights[v] = oriented(math.Exp(-2*math.Abs(h)), 1, h)
		scale.Add(math.Abs(h))
	}
	for e, j := range m.Couplings {
		if graph.Ended(ctx, e) {
			return nil, ctx.Err()
		}
		whole := edgeTie(j)
		first := root(min(whole[0], whole[1], weakest))
		n.ties[e] = [2]mps.Tie{first, remainder(first, whole)}
		scale.Add(math.Abs(j))
	}
	for f, factor := range m.Factors {
		if graph.Ended(ctx, f) {
			return nil, ctx.Err()
		}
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
	return n, ctx.Err()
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
