package trw

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// shuffledTree is the minimum spanning tree of random weights, as libDAI samples.
func shuffledTree(rng *rand.Rand, m *model.Model) *graph.Forest {
	order := graph.Indices(len(m.Edges))
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	f, _ := graph.Span(context.Background(), m.NumVars, m.Edges, order) // it cannot end
	return f
}

// uniformTree takes the edges by which a random walk first reaches each vertex.
func uniformTree(rng *rand.Rand, m *model.Model) *graph.Forest {
	around := make([][]int32, m.NumVars)
	for e, ends := range m.Edges {
		for _, v := range ends {
			around[v] = append(around[v], int32(e))
		}
	}
	var taken []int32
	seen := make([]bool, m.NumVars)
	for v := int32(0); len(taken) < m.NumVars-1; {
		seen[v] = true
		e := around[v][rng.IntN(len(around[v]))]
		if v ^= m.Edges[e][0] ^ m.Edges[e][1]; !seen[v] {
			taken = append(taken, e)
		}
	}
	f, _ := graph.Span(context.Background(), m.NumVars, m.Edges, taken) // it cannot end
	return f
}

func TestNoLooserThanSampledTrees(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for trial := range 120 {
		n, edges := graphs.Grid(3+trial%5, 3+trial%5)
		switch trial % 4 {
		case 1:
			n, edges = graphs.Complete(4 + trial%5)
		case 2:
			n, edges = graphs.Triangular(3, 3+trial%5)
		}
		scale := []float64{0.1, 0.5, 1, 3}[trial/4%4]
		m := brute.Ising(rng, n, edges, scale, scale*float64(trial%3)/2)
		r, err := LogZ(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		for _, sample := range []func(*rand.Rand, *model.Model) *graph.Forest{shuffledTree, uniformTree} {
			for _, trees := range []int{60, 500} {
				x := newMixture(m)
				for range trees {
					x.addTree(m, sample(rng, m))
				}
				x.scale(1 / float64(trees))
				other := newSolver(m, x).settle(t.Context(), make([]float64, 2*len(edges)), 1000, 0)
				if !(r.LogZ <= other.LogZ+1e-9) {
					t.Errorf("trial %d: %v, but %d sampled trees give %v", trial, r.LogZ, trees, other.LogZ)
				}
			}
		}
	}
}

// Without fields the bound is n ln 2 + Σ ρ ln cosh(J/ρ). A tree of a ring lacks one
// edge, and at the best ρ all J/ρ are equal.
func TestFindsTheBestTreesOfARing(t *testing.T) {
	m := &model.Model{NumVars: 4, Edges: [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, Couplings: []float64{0.9, -0.8, 0.7, 0.6}}
	if r, err := LogZ(t.Context(), m); err != nil || !testkit.Near(r.LogZ, 4*math.Ln2+3*math.Log(math.Cosh(1)), 1e-8) {
		t.Errorf("got %+v and %v", r, err)
	}
}
