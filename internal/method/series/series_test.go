package series

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

// randomGraph gives a graph weights of either sign, of which a few are zero or tiny.
func randomGraph(t *testing.T, seed uint64, n int, edges [][2]int32) *Graph {
	t.Helper()
	e, err := orient.Embed(t.Context(), n, edges)
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	draw := func(count int) (w []float64) {
		for range count {
			w = append(w, (2*rng.Float64()-1)*[]float64{0, 1e-9, 1}[min(rng.IntN(30), 2)])
		}
		return w
	}
	g, err := NewGraph(t.Context(), loops.Graph{Spins: n, Edges: edges}, e, Weights{draw(len(edges)), draw(n)})
	if err != nil {
		t.Fatal(err)
	}
	g.pass = draw(len(g.pass)) // as if every node were a factor
	return g
}

// enumerate sums the generalised loops of g by the bits of the nodes that have
// three edges.
func enumerate(g *Graph) map[int]float64 {
	sums, on := map[int]float64{}, make([]bool, len(g.mate))
	var choose func(p int32, psi int, weight float64)
	choose = func(p int32, psi int, weight float64) {
		if p > 0 && p%3 == 0 {
			a, ports := p/3-1, on[p-3:p]
			switch off := int32(slices.Index(ports, false)); {
			case off < 0:
				psi, weight = psi|1<<a, weight*g.nodes[a].Weight
			case ports[next(off)] && ports[prev(off)]:
				weight *= g.pass[3*a+off]
			case slices.Contains(ports, true):
				return
			}
		}
		switch {
		case int(p) == len(on):
			sums[psi] += weight
		case g.mate[p] < p:
			on[p] = on[g.mate[p]]
			choose(p+1, psi, weight)
		default:
			on[p] = false
			choose(p+1, psi, weight)
			on[p] = true
			choose(p+1, psi, weight*g.edge[p])
		}
	}
	empty := 1.0
	for _, w := range g.rings {
		empty *= 1 + w
	}
	choose(0, 0, empty)
	return sums
}

func float(x scaled.Real) float64 { return math.Ldexp(x.Frac, x.Exp) }

func evaluatorOf(t *testing.T, g *Graph, empty Value, update bool) *Evaluator {
	t.Helper()
	e, err := newEvaluator(t.Context(), g, empty, pfaff.Options{}, update)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTermsAreTheirLoops(t *testing.T) {
	checked, updated := 0, 0
	for seed := range uint64(150) {
		n, edges := graphs.Planar(6+int(seed%12), seed)
		switch seed % 10 {
		case 0:
			n, edges = graphs.Shuffle(12, must(graphs.Grid(3, 4)), seed)
		case 1:
			n, edges = graphs.Wheel(7)
		}
		g := randomGraph(t, seed, n, edges)
		if len(g.nodes) > 12 {
			continue
		}
		want := enumerate(g)
		own, update := evaluatorOf(t, g, Value{}, false), evaluatorOf(t, g, Value{Real: scaled.Of(want[0])}, true)
		if update.factor != nil {
			updated++
		}
		for set := range uint(1) << len(g.live) {
			if bits.OnesCount(set)%2 == 1 {
				continue
			}
			var triplets []int32
			psi := 0
			for i, a := range g.live {
				if set>>i&1 == 1 {
					triplets, psi = append(triplets, int32(i)), psi|1<<a
				}
			}
			for _, e := range []*Evaluator{own, update} {
				v, err := e.Term(t.Context(), triplets)
				if off := math.Abs(float(v.Real) - want[psi]); err != nil || !(off <= float(v.Error)+1e-17) || float(v.Error) > 1e-10 {
					t.Fatalf("seed %d, Ψ = %v, update %v: got %g ± %g, %v, want %g", seed, triplets, e == update, float(v.Real), float(v.Error), err, want[psi])
				}
			}
			if want[psi] != 0 {
				checked++
			}
		}
	}
	if checked < 2000 || updated < 50 {
		t.Errorf("only %d terms that are not zero, and %d factorisations", checked, updated)
	}
}

func must(_ int, edges [][2]int32) [][2]int32 { return edges }

// Far apart, the paths cut many edges and cross each other.
func TestUpdatesAreMinorsOnLargeGraphs(t *testing.T) {
	n, edges := graphs.Mesh(9, 9, 1)
	g := randomGraph(t, 1, n, edges)
	for p := range g.edge {
		g.edge[p], g.pass[p] = 0.9, 1
	}
	own := evaluatorOf(t, g, Value{}, false)
	empty, err := own.Term(t.Context(), nil)
	if err != nil || len(g.mate) <= densePorts {
		t.Fatal(err, len(g.mate))
	}
	update, rng, checked := evaluatorOf(t, g, empty, true), rand.New(rand.NewPCG(1, 2)), 0
	for k := range 40 {
		var triplets []int32
		weight := 1.0
		for _, i := range rng.Perm(len(g.live))[:2+k%4*2] {
			triplets, weight = append(triplets, int32(i)), weight*g.nodes[g.live[i]].Weight
		}
		slices.Sort(triplets)
		want, err := own.Term(t.Context(), triplets)
		if err != nil {
			t.Fatal(err)
		}
		got, err := update.Term(t.Context(), triplets)
		if err != nil || !testkit.Near(float(got.Real), float(want.Real), float(got.Error)+float(want.Error)) {
			t.Fatalf("Ψ = %v: got %v, %v, want %v", triplets, got, err, want)
		}
		// With positive weights every matching counts positively.
		if want.Sign() != 0 {
			if checked++; float(want.Real)*weight < 0 {
				t.Errorf("Ψ = %v: the term %v has the wrong sign", triplets, want)
			}
		}
	}
	if checked < 30 || update.factor == nil {
		t.Errorf("only %d terms are not zero, or there is no factor", checked)
	}
}

func TestOrderListsEachEvenSetOnce(t *testing.T) {
	for seed := range uint64(30) {
		n, edges := graphs.Planar(5+int(seed%8), seed)
		g := randomGraph(t, seed, n, edges)
		if len(g.live) > 12 {
			continue
		}
		for _, tries := range []int{1, 20, rankedSets} {
			o, err := newOrder(t.Context(), g, tries)
			if err != nil {
				t.Fatal(err)
			}
			seen := map[string]bool{"[]": true}
			for set := o.Next(); set != nil; set = o.Next() {
				key := fmt.Sprint(set)
				if seen[key] || len(set)%2 == 1 || !slices.IsSorted(set) || len(slices.Compact(slices.Clone(set))) < len(set) {
					t.Fatalf("seed %d, %d tries: bad or repeated set %v", seed, tries, set)
				}
				seen[key] = true
			}
			if len(seen) != 1<<max(len(g.live)-1, 0) || len(o.listed) > tries || len(o.open) > tries+1 {
				t.Errorf("seed %d, %d tries: %d sets of %d triplets, %d kept", seed, tries, len(seen), len(g.live), len(o.listed))
			}
		}
	}
}

func TestSumKeepsSmallTermsAndCountsCancellation(t *testing.T) {
	var s Sum
	for _, x := range []float64{1, 0x1p-70, 0, -1} {
		s.Add(inexact(scaled.Of(x).Mul(scaled.Real{Frac: 1, Exp: 5000}), 0x1p-80))
	}
	if total := s.Total(); total != (scaled.Real{Frac: 0.5, Exp: 4931}) || s.Error(0) != 0x1p-9 || s.Error(0x1p-80) != 0x1p-8 {
		t.Errorf("got %v with the errors %g and %g", total, s.Error(0), s.Error(0x1p-80))
	}
}
