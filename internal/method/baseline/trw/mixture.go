package trw

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const minTrees = 32

// mixture is a distribution over rooted spanning forests. The bound holds for any
// that has every edge, so mixtures are only ever made by blending others.
type mixture struct {
	toward []float64 // at 2e+k, the probability that edge e appears with end k as the parent
	root   []float64 // probability that the variable is a root
}

func newMixture(m *model.Model) mixture {
	return mixture{make([]float64, 2*len(m.Edges)), make([]float64, m.NumVars)}
}

func (x mixture) clone() mixture { return mixture{slices.Clone(x.toward), slices.Clone(x.root)} }

func (x mixture) rho(e int) float64 { return x.toward[2*e] + x.toward[2*e+1] }

func (x mixture) scale(by float64) {
	floats.Scale(by, x.toward)
	floats.Scale(by, x.root)
}

// blend moves x a share of the way to y.
func (x mixture) blend(share float64, y mixture) {
	x.scale(1 - share)
	floats.AddScaled(x.toward, share, y.toward)
	floats.AddScaled(x.root, share, y.root)
}

// addTree counts f once more.
func (x mixture) addTree(m *model.Model, f *graph.Forest) {
	for v, parent := range f.Parent {
		switch e := f.Edge[v]; {
		case parent < 0:
			x.root[v]++
		case parent == m.Edges[e][0]:
			x.toward[2*e]++
		default:
			x.toward[2*e+1]++
		}
	}
}

// evenTrees takes spanning trees in turn, each of the edges least used so far,
// which makes the probabilities as even as the graph allows. It reports whether
// the graph is a forest.
func evenTrees(ctx context.Context, m *model.Model) (x mixture, forest bool) {
	x = newMixture(m)
	order := graph.Indices(len(m.Edges))
	trees := 0.0
	for ctx.Err() == nil && !forest && (trees < minTrees || x.rho(int(order[0])) == 0) {
		f, err := graph.Span(ctx, m.NumVars, m.Edges, order)
		if err != nil {
			break
		}
		x.addTree(m, f)
		trees++
		forest = len(f.Rest) == 0
		slices.SortFunc(order, par.Hurried(ctx, func(a, b int32) int { return cmp.Compare(x.rho(int(a)), x.rho(int(b))) }))
	}
	x.scale(1 / trees)
	return x, forest
}
