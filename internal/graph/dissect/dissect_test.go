package dissect

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

var orderings = map[string]ordering{"Regions": Regions, "Separators": Separators}

func awkwardGraphs() map[string]graph.Adjacency {
	n, lattice := graphs.Grid(30, 30)
	all := map[string]graph.Adjacency{
		"zero":     {},
		"empty":    graph.Adjacent(0, nil),
		"single":   graph.Adjacent(1, nil),
		"loop":     graph.Adjacent(1, edgeList{{0, 0}}),
		"isolated": graph.Adjacent(3000, nil),
		"doubled":  shuffled(n, append(lattice, lattice...)),
		"path":     shuffled(graphs.Grid(1, 5000)),
		"star":     shuffled(withHubs(1, 3000, nil)),
		"arrow":    shuffled(withHubs(3, n, lattice)),
		"hubs":     shuffled(withHubs(5, 70, nil)),
		"torus":    shuffled(graphs.Torus(40, 50)),
		"clique":   shuffled(graphs.Complete(120)),
		"cube":     shuffled(cube(12)),
		"islands":  graph.Adjacent(random(6000, 2900, 1)),
		"expander": graph.Adjacent(random(2000, 5000, 1)),
		"tangle":   graph.Adjacent(random(40, 5000, 1)),
	}
	for seed := uint64(0); seed < 60; seed += 1 + seed/12 {
		all[fmt.Sprint("random", seed)] = graph.Adjacent(random(int(3+seed), int(seed*seed/4), seed))
		all[fmt.Sprint("planar", seed)] = graph.Adjacent(graphs.Planar(int(2+seed*seed/2), seed))
	}
	return all
}

func TestTreesAreValid(t *testing.T) {
	for name, g := range awkwardGraphs() {
		t.Run(name, func(t *testing.T) {
			for _, leaf := range []int{1, 5, 16, 200} {
				checkRegions(t, g, ordering(Regions).run(t, g, leaf, 2), leaf)
				checkSeparators(t, g, ordering(Separators).run(t, g, leaf, 2), leaf)
			}
		})
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	for name, order := range orderings {
		for _, f := range families[2:4] {
			g := f.split(t, 8000)
			if !reflect.DeepEqual(order.run(t, g, 16, 1), order.run(t, g, 16, 5)) {
				t.Errorf("%s of a %s differs on 1 and 5 threads", name, f.name)
			}
		}
	}
}

// fuse is a context that ends once it has been asked so many times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyStage(t *testing.T) {
	g := shuffled(graphs.Mesh(60, 60, 1))
	for name, order := range orderings {
		for asks := 0; ; asks += 1 + asks/4 {
			ctx := &fuse{t.Context(), asks}
			_, err := order(ctx, g, 16, 1)
			if ctx.left >= 0 && err == nil && asks > 0 {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, cancelled at look %d: error %v", name, asks, err)
			}
		}
	}
}

func TestGrid(t *testing.T) {
	for _, c := range [][3]int{{0, 0, 16}, {1, 1, 16}, {1, 100, 16}, {37, 5, 1}, {50, 61, 16}} {
		checkRegions(t, graph.Adjacent(graphs.Grid(c[0], c[1])), Grid(c[0], c[1], c[2]), c[2])
	}
}

func TestPointsAreHalvedAcrossTheLongerSide(t *testing.T) {
	want := Tree{Order: []int32{1, 2, 0, 3}, Nodes: []Node{{2, 0}, {4, 0}, {4, 2}}}
	if got := Points([][2]int32{{0, 5}, {1, -4}, {0, -2}, {3, 1}}, 2); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
