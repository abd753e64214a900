package pdc

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/method/baseline/trw"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/orient"
)

const plenty = 1 << 30

func TestBoundHoldsConvergedOrNot(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	mixtures := 0
	for trial := range uint64(60) {
		n, edges := graphs.Triangulation(5+rng.IntN(7), trial)
		if trial%3 == 0 {
			n, edges = graphs.Planar(12, trial)
		}
		scale := []float64{0.01, 0.5, 2, 50}[trial%4]
		m := brute.Ising(rng, n, edges, scale, scale*rng.Float64())
		m.Fields[0] = 0
		exact := brute.LogZ(m)
		for _, steps := range []int{1, 30} {
			r, err := LogZ(t.Context(), m, Options{Threads: 1, MaxBytes: plenty, MaxSteps: steps})
			if err != nil || !(r.LogZ >= exact-1e-9) || r.Exact && r.LogZ > exact+1e-9 {
				t.Fatalf("trial %d, %d steps: %+v and %v, but ln Z = %v", trial, steps, r, err, exact)
			}
			if !r.Exact {
				mixtures++
				if steps == 1 && r.Converged {
					t.Errorf("trial %d converged in one step", trial)
				}
			}
		}
	}
	if mixtures < 40 {
		t.Errorf("only %d runs needed more than one piece", mixtures)
	}
}

// A glass with fields on its rim is one piece, too cold for float64 and too wide
// for a cheap junction tree.
func TestColdWidePiece(t *testing.T) {
	n, edges := graphs.Grid(18, 18)
	m := brute.Ising(rand.New(rand.NewPCG(11, 12)), n, edges, 8, 1)
	clear(m.Fields[18:])
	tree, err := jtree.Analyze(t.Context(), m, jtree.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	want, _ := tree.LogZ(t.Context(), 0)
	if r, err := LogZ(t.Context(), m, Options{MaxBytes: plenty}); err != nil || !r.Exact || !testkit.Near(r.LogZ, want, 1e-7) {
		t.Errorf("got %+v and %v, want %v", r, err, want)
	}
}

func TestPiecesArePlanarAndHoldEveryTerm(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(100) {
		n, edges := graphs.Planar(80, seed)
		m := brute.Ising(rng, n, edges, 1, 1)
		d, err := draw(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		held := map[int32]bool{}
		pieces, err := d.pieces(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, terms := range pieces {
			var piece [][2]int32
			for _, term := range terms {
				held[term] = true
				piece = append(piece, edgeOf(m, term))
			}
			if _, err := orient.Embed(t.Context(), n+1, piece); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		if len(held) != n+len(edges) {
			t.Fatalf("seed %d: %d terms of %d are held", seed, len(held), n+len(edges))
		}
	}
}

func TestExactWithFieldsOnTheRim(t *testing.T) {
	n, edges := graphs.Grid(4, 4)
	m := brute.Ising(rand.New(rand.NewPCG(5, 6)), n, edges, 1, 1)
	m.Fields[5], m.Fields[6], m.Fields[9], m.Fields[10] = 0, 0, 0, 0
	for range 2 {
		r, err := LogZ(t.Context(), m, Options{MaxBytes: plenty})
		if want := brute.LogZ(m); err != nil || !r.Exact || !testkit.Near(r.LogZ, want, 1e-10) {
			t.Errorf("got %+v and %v, want %v", r, err, want)
		}
		m.Fields = nil
	}
}

func TestTighterThanTrees(t *testing.T) {
	n, edges := graphs.Grid(4, 4)
	m := brute.Ising(rand.New(rand.NewPCG(7, 8)), n, edges, 0.7, 0.2)
	trees, err := trw.LogZ(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	r, err := LogZ(t.Context(), m, Options{MaxBytes: plenty})
	if exact := brute.LogZ(m); err != nil || !r.Converged || !testkit.Near(r.LogZ, exact, (trees.LogZ-exact)/10) {
		t.Errorf("got %+v and %v; ln Z = %v and the trees give %v", r, err, exact, trees.LogZ)
	}
}

func TestRefusesCrossings(t *testing.T) {
	n, edges := graphs.Complete(5)
	m := brute.Ising(rand.New(rand.NewPCG(9, 10)), n, edges, 1, 1)
	if _, err := LogZ(t.Context(), m, Options{MaxBytes: plenty}); err == nil || !strings.Contains(err.Error(), "not planar") {
		t.Errorf("got %v", err)
	}
}

func TestChoosingPiecesLooksAtTheContextForEachFace(t *testing.T) {
	n, edges := graphs.Triangulation(500, 1)
	d, err := draw(t.Context(), brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 1, 1))
	if err != nil {
		t.Fatal(err)
	}
	ctx := testkit.EndingAfter(t.Context(), int64(openings*d.faces.Len()))
	if _, err := d.pieces(ctx); !errors.Is(err, context.Canceled) || ctx.Late() > 2 {
		t.Errorf("error %v after %d more looks", err, ctx.Late())
	}
}
