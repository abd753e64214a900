package graphs

import (
	"math/rand/v2"
	"slices"
)

// Wrapped is a lattice on the torus whose vertices have the degree 3, 4 or 6: the
// honeycomb, square or triangular one. A step down from the last row goes twist columns
// along. Both sides are at least 3; for the honeycomb, cols and rows + twist are even.
func Wrapped(degree, rows, cols, twist int) (n int, edges [][2]int32) {
	at := func(r, c int) int32 { return int32(r%rows*cols + (c+r/rows*twist)%cols) }
	for r := range rows {
		for c := range cols {
			edges = append(edges, [2]int32{at(r, c), at(r, c+1)})
			if degree > 3 || (r+c)%2 == 0 {
				edges = append(edges, [2]int32{at(r, c), at(r+1, c)})
			}
			if degree == 6 {
				edges = append(edges, [2]int32{at(r, c), at(r+1, c+1)})
			}
		}
	}
	return rows * cols, edges
}

// Dilute returns a copy of the edges that lacks each with the given probability.
func Dilute(edges [][2]int32, share float64, seed uint64) [][2]int32 {
	random := rand.New(rand.NewPCG(seed, 0))
	return slices.DeleteFunc(slices.Clone(edges), func([2]int32) bool { return random.Float64() < share })
}
