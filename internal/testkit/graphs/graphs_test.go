package graphs

import (
	"slices"
	"testing"
)

// degrees fails unless the graph is simple, and returns its sorted degrees.
func degrees(t *testing.T, n int, edges [][2]int32) []int {
	t.Helper()
	degree, seen := make([]int, n), map[[2]int32]bool{}
	for _, e := range edges {
		key := [2]int32{min(e[0], e[1]), max(e[0], e[1])}
		if e[0] == e[1] || seen[key] {
			t.Fatalf("edge %v is a loop or a repeat", e)
		}
		seen[key] = true
		degree[e[0]]++
		degree[e[1]]++
	}
	slices.Sort(degree)
	return degree
}

func TestSizes(t *testing.T) {
	want := func(vertices, count int) func(int, [][2]int32) {
		return func(n int, edges [][2]int32) {
			t.Helper()
			degrees(t, n, edges)
			if n != vertices || len(edges) != count {
				t.Errorf("%d vertices and %d edges, want %d and %d", n, len(edges), vertices, count)
			}
		}
	}
	want(12, 17)(Grid(3, 4))
	want(12, 23)(Triangular(3, 4))
	want(12, 23)(Mesh(3, 4, 1))
	want(12, 24)(Torus(3, 4))
	want(24, 37)(Strip(20))
	want(7, 12)(Wheel(7))
	want(5, 10)(Complete(5))
	for n := 3; n < 200; n++ {
		want(n, 3*n-6)(Apollonian(n, 1))
		want(n, 3*n-6)(Triangulation(n, 1))
	}
}

func TestShuffleKeepsDegrees(t *testing.T) {
	for seed := range uint64(200) {
		n, edges := Planar(int(seed%40), seed)
		_, shuffled := Shuffle(n, edges, seed)
		if n != int(seed%40) || !slices.Equal(degrees(t, n, edges), degrees(t, n, shuffled)) {
			t.Fatalf("seed %d: %v became %v", seed, edges, shuffled)
		}
	}
}
