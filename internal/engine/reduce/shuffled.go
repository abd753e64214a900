package reduce

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// fewestRenamed is the size from which a lattice saves enough to rename its variables.
const fewestRenamed = 256

// guessGrid returns the open grid, with both sides at least 3, that m is if it is
// any, and each variable's place in it. The places are distinct, but the caller
// must check the edges. It returns nil if m is none.
//
// The rim gives the first row. Below a variable lies the one of its neighbours that
// is not yet placed, so the exclusive or of them all serves as their list.
func guessGrid(m *model.Model) (l model.Lattice, names []int32) {
	n := m.NumVars
	sides := 2*n - len(m.Edges) // rows + columns
	gap := int(math.Round(math.Sqrt(max(0, float64(sides)*float64(sides)-4*float64(n)))))
	if short := (sides - gap) / 2; n < fewestRenamed || short < 3 || short*(sides-short) != n {
		return l, nil
	}
	degree, around := mem.Make[uint8](n), mem.Make[int32](n)
	for _, e := range m.Edges {
		degree[e[0]]++
		degree[e[1]]++
		around[e[0]] ^= e[1]
		around[e[1]] ^= e[0]
	}
	row := firstRow(m.Edges, degree, sides)
	if len(row) < 3 || len(row)*(sides-len(row)) != n {
		return l, nil
	}
	l = model.Lattice{Rows: n / len(row), Cols: len(row)}
	names = mem.Make[int32](n) // plus 1, until the end
	above := make([]int32, l.Cols)
	for first := 0; first < n; first += l.Cols {
		for c, v := range row {
			if int(v) >= n || names[v] != 0 {
				return l, nil
			}
			names[v] = int32(first + c + 1)
			above[c] ^= around[v]
		}
		for c := 1; c < l.Cols; c++ {
			above[c] ^= row[c-1]
			above[c-1] ^= row[c]
		}
		row, above = above, row
	}
	for v := range names {
		names[v]--
	}
	return l, names
}

// firstRow walks along the rim of a supposed grid from one corner to the next, by
// the lesser neighbour so that the order of the edges does not matter.
func firstRow(edges [][2]int32, degree []uint8, sides int) []int32 {
	corner := int32(slices.Index(degree, 2))
	rim := map[int32][]int32{}
	for _, e := range edges {
		if degree[e[0]] < 4 && degree[e[1]] < 4 {
			if rim[e[0]], rim[e[1]] = append(rim[e[0]], e[1]), append(rim[e[1]], e[0]); len(rim) > 2*sides {
				return nil
			}
		}
	}
	if len(rim[corner]) != 2 {
		return nil
	}
	row := []int32{corner, slices.Min(rim[corner])}
	for v := row[1]; degree[v] != 2; v = row[len(row)-1] {
		if len(rim[v]) != 2 || len(row) > sides {
			return nil
		}
		row = append(row, rim[v][0]^rim[v][1]^row[len(row)-2])
	}
	return row
}

// Permuted returns the values of some variables under their new names, or nil for nil.
func Permuted(values []float64, names []int32) []float64 {
	if values == nil || names == nil {
		return values
	}
	out := mem.Make[float64](len(values))
	for v, x := range values {
		out[names[v]] = x
	}
	return out
}
