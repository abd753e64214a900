package tjoin

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit/graphs"
)

// random gives a graph whole weights below some limit, and terminals that have a join.
func random(rng *rand.Rand, n int, edges [][2]int32, limit int) Problem {
	p := Problem{Terminal: make([]bool, n), Edges: edges}
	for _, ends := range edges {
		if p.Weights = append(p.Weights, float64(rng.IntN(limit))); rng.IntN(2) == 0 {
			p.Terminal[ends[0]] = !p.Terminal[ends[0]]
			p.Terminal[ends[1]] = !p.Terminal[ends[1]]
		}
	}
	return p
}

// byParities returns the weight of the best join, from that for every set of odd vertices.
func byParities(p Problem) float64 {
	best, want := graph.Fill(make([]float64, 1<<len(p.Terminal)), math.Inf(1)), 0
	best[0] = 0
	for e, ends := range p.Edges {
		flip := 1<<ends[0] ^ 1<<ends[1]
		for odd := range best {
			best[odd] = min(best[odd], best[odd^flip]+p.Weights[e])
		}
	}
	for v, terminal := range p.Terminal {
		if terminal {
			want |= 1 << v
		}
	}
	return best[want]
}

func TestMultigraphsAgainstAllParities(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		n := 1 + rng.IntN(10)
		edges := make([][2]int32, rng.IntN(4<<rng.IntN(7))) // the larger ones have hubs
		for e := range edges {
			edges[e] = [2]int32{rng.Int32N(int32(n)), rng.Int32N(int32(n))}
		}
		p := random(rng, n, edges, 2<<rng.IntN(12))
		join, err := Solve(t.Context(), p)
		if err != nil {
			t.Fatalf("%+v: %v", p, err)
		}
		got := 0.0
		for e, w := range p.Weights {
			if join.Has[e] {
				got += w
			}
		}
		if want := byParities(p); got != want || join.Excess != 0 {
			t.Fatalf("%+v: weight %v with excess %v, want %v", p, got, join.Excess, want)
		}
	}
}

// Solve proves its own answers, so an error is the failure. These have deep blossoms
// and hubs of several sizes.
func TestLargeGraphsAreProved(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for seed := range uint64(120) {
		n, edges := graphs.Mesh(2+rng.IntN(40), 40, seed)
		if seed%2 == 0 {
			n, edges = graphs.Planar(n, seed)
		}
		for range seed % 5 {
			for range 30 << rng.IntN(6) {
				edges = append(edges, [2]int32{int32(n), rng.Int32N(int32(n))})
			}
			n++
		}
		if _, err := Solve(t.Context(), random(rng, n, edges, 2<<rng.IntN(20))); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestOddComponent(t *testing.T) {
	p := Problem{Terminal: []bool{true, false, true}, Edges: [][2]int32{{0, 1}}, Weights: []float64{1}}
	if _, err := Solve(t.Context(), p); !errors.Is(err, ErrNone) {
		t.Errorf("error %v", err)
	}
}

// On a square of terminals with sides 2, 4, 2, 4, only the two short sides can be proved.
func TestProofAcceptsOnlyTheBest(t *testing.T) {
	p := Problem{Terminal: []bool{true, true, true, true}, Edges: [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 0}}}
	weights, proofs := []length{{lo: 2}, {lo: 4}, {lo: 2}, {lo: 4}}, 0
	for set := range uint(16) {
		has := []bool{set&1 != 0, set&2 != 0, set&4 != 0, set&8 != 0}
		for choice := range uint64(1 << 12) {
			d := packing{moats: make([]moat, firstRegion)}
			for v := range int32(4) {
				m := moat{radius: length{lo: choice >> (2 * v) & 3}, depth: 1}
				if choice>>(8+v)&1 != 0 { // inside the first
					m.moat, m.depth = firstRegion, 2
				}
				d.vertices, d.moats = append(d.vertices, berth{moat: firstRegion + v}), append(d.moats, m)
			}
			if d.proves(p, weights, has) == nil {
				if proofs++; set != 0b0101 {
					t.Fatalf("%+v proves the edges %04b", d, set)
				}
			}
		}
	}
	if proofs == 0 {
		t.Error("nothing proves the best join")
	}
}
