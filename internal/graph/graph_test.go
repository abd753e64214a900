package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// eachRandom visits graphs with loops, repeated edges and isolated vertices.
func eachRandom(visit func(n int, edges [][2]int32)) {
	rng := rand.New(rand.NewPCG(1, 1))
	visit(0, nil)
	for n := range int32(60) {
		edges := make([][2]int32, rng.Int32N(2*n+1))
		for e := range edges {
			edges[e] = [2]int32{rng.Int32N(n), rng.Int32N(n)}
		}
		visit(int(n), edges)
	}
}

func TestAdjacentKeepsTheOrderOfTheEdges(t *testing.T) {
	eachRandom(func(n int, edges [][2]int32) {
		want := make([][]int32, n)
		for _, e := range edges {
			want[e[0]] = append(want[e[0]], e[1])
			want[e[1]] = append(want[e[1]], e[0])
		}
		g := Adjacent(n, edges)
		if g.Len() != n {
			t.Fatalf("%d lists for %d vertices", g.Len(), n)
		}
		for v := range int32(n) {
			if !slices.Equal(g.At(v), want[v]) {
				t.Fatalf("vertex %d of %v has the neighbours %v", v, edges, g.At(v))
			}
		}
	})
}

func TestSetsAndSpanFindTheComponents(t *testing.T) {
	eachRandom(func(n int, edges [][2]int32) {
		least, sets, joins := Indices(n), NewSets(n), 0
		for range n {
			for _, e := range edges {
				low := min(least[e[0]], least[e[1]])
				least[e[0]], least[e[1]] = low, low
			}
		}
		for _, e := range edges {
			if sets.Join(e[0], e[1]) {
				joins++
			}
		}
		roots := slices.Compact(slices.Sorted(slices.Values(least)))
		spanned, err := Span(t.Context(), n, edges, Indices(len(edges)))
		if err != nil {
			t.Fatal(err)
		}
		numbers, forest := slices.Clone(sets), spanned
		if parts := numbers.Number(); parts != len(roots) || joins != n-parts || len(forest.Rest) != len(edges)-joins || len(forest.Order) != n {
			t.Fatalf("%v: %d parts after %d joins, and the forest %+v", edges, parts, joins, forest)
		}
		for i, v := range forest.Order {
			if sets.Find(v) != least[v] || roots[numbers[v]] != least[v] {
				t.Fatalf("%v: vertex %d has the root %d and the number %d", edges, v, sets.Find(v), numbers[v])
			}
			if p := forest.Parent[v]; p >= 0 {
				if e := edges[forest.Edge[v]]; !slices.Contains(forest.Order[:i], p) || e != [2]int32{p, v} && e != [2]int32{v, p} {
					t.Fatalf("%v: vertex %d hangs on %d by the edge %v", edges, v, p, e)
				}
			}
		}
	})
}

func TestOddCountsTheSwapsOfALongPermutation(t *testing.T) {
	for swaps := 9000; swaps < 9004; swaps++ {
		order := Indices(5000)
		for k := range swaps {
			i := k * 7919 % 5000
			j := (i + 1 + k*31%4999) % 5000
			order[i], order[j] = order[j], order[i]
		}
		if Odd(order) != (swaps%2 == 1) || !slices.IsSorted(order) {
			t.Errorf("wrong after %d swaps", swaps)
		}
	}
}
