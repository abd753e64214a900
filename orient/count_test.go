package orient_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

func ExampleExactMatchings() {
	square := [][2]int32{{0, 1}, {1, 2}, {2, 3}, {3, 0}}
	fmt.Println(orient.ExactMatchings(context.Background(), 4, square, nil, pfaff.Options{}))
	// Output: 2 <nil>
}

// sumMatchings matches the first free vertex in every way.
func sumMatchings(free uint, edges [][2]int32, weights []float64) (sum float64) {
	if free == 0 {
		return 1
	}
	for e, ends := range edges {
		if both := uint(1)<<ends[0] | 1<<ends[1]; ends[0] != ends[1] && free&both == both && free&-free&both != 0 {
			sum += weights[e] * sumMatchings(free&^both, edges, weights)
		}
	}
	return sum
}

func TestMatchingsAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 7))
	seen := map[int]int{}
	for seed := range uint64(400) {
		n, edges := graphs.Triangulation(4+int(seed%9), seed)
		if seed%3 == 0 { // a second component, or an isolated vertex
			edges, n = append(edges, [2]int32{int32(n), int32(n) + int32(seed%7+6)/7}), n+2
		}
		n, edges = graphs.Shuffle(n, append(edges, edges[0], edges[1], [2]int32{1, 1}), seed)
		weights, whole := make([]float64, len(edges)), make([]*big.Int, len(edges))
		for e := range weights {
			whole[e] = big.NewInt(rng.Int64N(5) - 2)
			weights[e], _ = whole[e].Float64()
		}
		want := sumMatchings(1<<n-1, edges, weights)
		r, err := orient.Matchings(t.Context(), n, edges, weights, pfaff.Options{})
		count, exactErr := orient.ExactMatchings(t.Context(), n, edges, whole, pfaff.Options{})
		if err != nil || exactErr != nil || count.Int64() != int64(want) || r.Sign != count.Sign() || !testkit.Close(r.Float64(), want, 1e-10) {
			t.Fatalf("seed %d: got %v, %v and %v, %v, want %v", seed, r, err, count, exactErr, want)
		}
		seen[r.Sign]++
	}
	if min(seen[-1], seen[0], seen[1]) < 30 {
		t.Errorf("the signs are %v", seen)
	}
}

func TestMatchingsOfAGridFollowKasteleyn(t *testing.T) {
	const rows, cols = 24, 30
	want := 0.0
	for j := 1.0; j <= rows/2; j++ {
		for k := 1.0; k <= cols/2; k++ {
			want += 2 * math.Log(2*math.Hypot(math.Cos(math.Pi*j/(rows+1)), math.Cos(math.Pi*k/(cols+1))))
		}
	}
	n, edges := graphs.Grid(rows, cols)
	r, err := orient.Matchings(t.Context(), n, edges, nil, pfaff.Options{})
	count, exactErr := orient.ExactMatchings(t.Context(), n, edges, nil, pfaff.Options{})
	if err := errors.Join(err, exactErr); err != nil {
		t.Fatal(err)
	}
	if x, _ := count.Float64(); !testkit.Near(math.Log(x), want, 1e-11) || !testkit.Near(r.LogAbs, want, 1e-9) || r.Sign != 1 {
		t.Errorf("got %v and %v, want the logarithm %v", r, count, want)
	}
}

// An Aztec diamond of order k has 2^(k(k+1)/2) tilings, and a matrix whose
// condition grows exponentially.
func TestMatchingsOfAnAztecDiamond(t *testing.T) {
	const order = 40
	var edges [][2]int32
	cells := map[[2]int]int32{}
	for x := 1 - 2*order; x < 2*order; x += 2 {
		for y := 1 - 2*order; y < 2*order; y += 2 {
			if max(x, -x)+max(y, -y) > 2*order {
				continue
			}
			v := int32(len(cells))
			cells[[2]int{x, y}] = v
			for _, before := range [][2]int{{x - 2, y}, {x, y - 2}} {
				if u, ok := cells[before]; ok {
					edges = append(edges, [2]int32{u, v})
				}
			}
		}
	}
	const bits = order * (order + 1) / 2
	if r, err := orient.Matchings(t.Context(), len(cells), edges, nil, pfaff.Options{}); err != nil || r.Sign != 1 || !testkit.Near(r.LogAbs, bits*math.Ln2, 1e-7) {
		t.Errorf("got %v, %v, want 2^%d", r, err, bits)
	}
	count, err := orient.ExactMatchings(t.Context(), len(cells), edges, nil, pfaff.Options{})
	if err != nil || count.Cmp(new(big.Int).Lsh(big.NewInt(1), bits)) != 0 {
		t.Errorf("got %v, %v, want 2^%d", count, err, bits)
	}
}

func TestMatchingsRefusals(t *testing.T) {
	n, edges := graphs.Complete(6)
	edges = append([][2]int32{{0, 0}}, edges...)
	_, err := orient.ExactMatchings(t.Context(), n, edges, nil, pfaff.Options{})
	if crossing, ok := errors.AsType[*orient.NotPlanarError](err); !ok || edges[crossing.Edge] != crossing.Ends {
		t.Errorf("K6: %v", err)
	}
	for _, weights := range [][]float64{{}, {math.NaN()}, {1, 1}} {
		if _, err := orient.Matchings(t.Context(), 2, [][2]int32{{0, 1}}, weights, pfaff.Options{}); err == nil {
			t.Errorf("the weights %v pass", weights)
		}
	}
	if _, err := orient.Matchings(t.Context(), 1<<20, nil, nil, pfaff.Options{MaxMemory: 1 << 20}); !errors.Is(err, pfaff.ErrMemory) {
		t.Errorf("in a megabyte: %v", err)
	}
}
