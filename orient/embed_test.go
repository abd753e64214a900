package orient

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/graphs"
)

// embed fails unless Embed's answer passes Euler's formula.
func embed(t testing.TB, n int, edges [][2]int32) *Embedding {
	t.Helper()
	g, err := Embed(t.Context(), n, edges)
	if err == nil {
		err = g.Check()
	}
	if err != nil {
		t.Fatalf("%d vertices, edges %v: %v", n, edges[:min(len(edges), 60)], err)
	}
	return g
}

// multigraph is a random planar graph in which, for odd seeds, some edges repeat.
func multigraph(size int, seed uint64) (int, [][2]int32) {
	n, edges := graphs.Planar(size, seed)
	rng := rand.New(rand.NewPCG(seed, 1))
	for i := 0; i < len(edges)/5 && seed%2 == 1; i++ {
		edges = append(edges, edges[rng.IntN(len(edges))])
	}
	return graphs.Shuffle(n, edges, seed)
}

func TestEmbedRandomPlanar(t *testing.T) {
	for seed := range uint64(6000) {
		n, edges := multigraph(int(seed%97), seed)
		embed(t, n, edges)
	}
}

var families = []struct {
	name string
	make func(side int) (int, [][2]int32)
}{
	{"grid", func(s int) (int, [][2]int32) { return graphs.Grid(s, s) }},
	{"path", func(s int) (int, [][2]int32) { return graphs.Grid(1, s*s) }},
	{"mesh", func(s int) (int, [][2]int32) { return graphs.Mesh(s, s, 1) }},
	{"wheel", func(s int) (int, [][2]int32) { return graphs.Wheel(s * s) }},
	{"apollonian", func(s int) (int, [][2]int32) { return graphs.Apollonian(s*s, 1) }},
	{"triangulation", func(s int) (int, [][2]int32) { return graphs.Triangulation(s*s, 1) }},
	{"two hubs", func(s int) (n int, edges [][2]int32) {
		for v := int32(2); v < int32(s*s); v++ {
			edges = append(edges, [2]int32{0, v}, [2]int32{1, v})
		}
		return s * s, edges
	}},
}

func TestEmbedFamilies(t *testing.T) {
	for _, family := range families {
		t.Run(family.name, func(t *testing.T) {
			n, edges := family.make(150)
			embed(t, n, edges)
			n, edges = graphs.Shuffle(n, edges, 2)
			embed(t, n, edges)
		})
	}
}

// There are 1023 labelled planar graphs on five vertices, and 32071 on six.
func TestEmbedCountsPlanarGraphs(t *testing.T) {
	for size, want := range map[int]int{5: 1023, 6: 32071} {
		n, all := graphs.Complete(size)
		planar := 0
		for set := range 1 << len(all) {
			var edges [][2]int32
			for e, ends := range all {
				if set>>e&1 == 1 {
					edges = append(edges, ends)
				}
			}
			if g, err := Embed(t.Context(), n, edges); err == nil && g.Check() == nil {
				planar++
			} else if !errors.Is(err, ErrNotPlanar) {
				t.Fatalf("%v: %v", edges, err)
			}
		}
		if planar != want {
			t.Errorf("%d planar graphs on %d vertices, want %d", planar, n, want)
		}
	}
}

func TestEmbedNamesTheObstruction(t *testing.T) {
	for seed := range uint64(500) {
		n, edges := graphs.Planar(40, seed)
		first := len(edges)
		size, bad := graphs.Complete(5)
		if seed%2 == 0 {
			size, bad = graphs.Torus(3, 4)
		}
		size, bad = graphs.Shuffle(size, bad, seed)
		for _, e := range bad {
			edges = append(edges, [2]int32{e[0] + int32(n-1), e[1] + int32(n-1)})
		}
		_, err := Embed(t.Context(), n+size-1, edges)
		var at *NotPlanarError
		if !errors.As(err, &at) || at.Edge < first || at.Ends != edges[at.Edge] || !strings.Contains(err.Error(), "not planar") {
			t.Fatalf("seed %d: got %v, want an edge from %d on", seed, err, first)
		}
	}
}

func TestEmbedRejects(t *testing.T) {
	for want, edge := range map[string][2]int32{"vertex 1 to itself": {1, 1}, "vertex 3": {0, 3}, "vertex -1": {-1, 0}} {
		if _, err := Embed(t.Context(), 3, [][2]int32{{0, 1}, edge}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Embed(t.Context(), -1, nil); err == nil {
		t.Error("a negative order passed")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Embed(ctx, 2, [][2]int32{{0, 1}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestCheckRejects(t *testing.T) {
	n, edges := graphs.Complete(4)
	for want, spoil := range map[string]func(*Embedding){
		"not planar":     func(g *Embedding) { slices.Reverse(g.around(2)) },
		"twice":          func(g *Embedding) { g.Darts[0] = g.Darts[1] },
		"does not leave": func(g *Embedding) { g.Darts[0], g.Darts[5] = g.Darts[5], g.Darts[0] },
		"dart 99":        func(g *Embedding) { g.Darts[0] = 99 },
		"decreases":      func(g *Embedding) { g.Start[1] = 99 },
		"Start runs":     func(g *Embedding) { g.Start[0] = 1 },
		"no Start":       func(g *Embedding) { g.Start = nil },
		"needs two":      func(g *Embedding) { g.Darts = g.Darts[1:] },
		"names vertex":   func(g *Embedding) { g.Start = g.Start[:n] },
	} {
		g := embed(t, n, edges)
		spoil(g)
		if err := g.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkEmbed(b *testing.B) {
	for _, family := range families {
		b.Run(family.name, func(b *testing.B) {
			n, edges := family.make(1024)
			n, edges = graphs.Shuffle(n, edges, 1)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Embed(b.Context(), n, edges); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
