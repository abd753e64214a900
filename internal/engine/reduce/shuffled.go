package reduce

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// fewestRenamed is the size from which a lattice saves enough to rename its variables.
const fewestRenamed = 256

// guessLattice is guessTorus or guessGrid, as the number of edges decides.
func (r *reducer) guessLattice() (model.Lattice, []int32) {
	if len(r.m.Edges) == 2*r.m.NumVars {
		return guessTorus(&r.m)
	}
	return r.guessGrid()
}

// guessGrid returns the open grid, with both sides at least 3, that m is if it is
// any, and each variable's place in it. The places are distinct, but the caller
// must check the edges. It returns nil if m is none.
//
// The rim gives the first row. Below a variable lies the one of its neighbours that
// is not yet placed, so the exclusive or of them all serves as their list.
func (r *reducer) guessGrid() (l model.Lattice, names []int32) {
	m, n := &r.m, r.m.NumVars
	sides := 2*n - len(m.Edges) // rows + columns
	gap := int(math.Round(math.Sqrt(max(0, float64(sides)*float64(sides)-4*float64(n)))))
	if short := (sides - gap) / 2; n < fewestRenamed || short < 3 || short*(sides-short) != n {
		return l, nil
	}
	var row []int32
	around := mem.Make[int32](n)
	r.err = par.Do(r.ctx, r.threads, func() { row = firstRow(n, m.Edges, sides) }, func() {
		for _, e := range m.Edges {
			around[e[0]] ^= e[1]
			around[e[1]] ^= e[0]
		}
	})
	if r.err != nil || len(row) < 3 || len(row)*(sides-len(row)) != n {
		return l, nil
	}
	l = model.Lattice{Rows: n / len(row), Cols: len(row)}
	return l, rowByRow(l, around, make([]int32, l.Cols), row)
}

// rowByRow returns the places of the variables in l, or nil, given its first row, what lies
// above that, and the exclusive or of each variable's neighbours, which it overwrites.
func rowByRow(l model.Lattice, around, above, row []int32) (names []int32) {
	n, names := len(around), around // the complements of the places, until the end
	for first := 0; first < n; first += l.Cols {
		for c, v := range row {
			if uint(v) >= uint(n) || around[v] < 0 {
				return nil
			}
			above[c] ^= around[v]
			names[v] = ^int32(first + c)
		}
		for before, c := l.Cols-1, 0; c < l.Cols; before, c = c, c+1 {
			if c > 0 || l.Periodic {
				above[c] ^= row[before]
				above[before] ^= row[c]
			}
		}
		row, above = above, row
	}
	for v := range names {
		names[v] = ^names[v]
	}
	return names
}

// guessTorus is guessGrid for a torus whose sides are at least 5. Its rows go the long way round.
func guessTorus(m *model.Model) (l model.Lattice, names []int32) {
	n := m.NumVars
	if n < fewestRenamed || len(m.Edges) != 2*n {
		return l, nil
	}
	g, around := graph.Adjacent(n, m.Edges), mem.Make[int32](n)
	for v := range int32(n) {
		near := g.At(v)
		if len(near) != 4 {
			return l, nil
		}
		around[v] = near[0] ^ near[1] ^ near[2] ^ near[3]
	}
	right := slices.Min(g.At(0))
	sideways := slices.DeleteFunc(slices.Clone(g.At(0)), func(v int32) bool { return v == right || corner(g, 0, right, v) < 0 })
	if len(sideways) != 2 {
		return l, nil
	}
	up := slices.Min(sideways)
	above, row := ring(g, around, right, up)
	if len(row)*len(row) < n {
		above, row = ring(g, around, up, right)
	}
	if len(row) < 3 || n%len(row) != 0 || n/len(row) < 3 {
		return l, nil
	}
	l = model.Lattice{Rows: n / len(row), Cols: len(row), Periodic: true}
	return l, rowByRow(l, around, above, row)
}

// corner returns the vertex that makes a square with v and its neighbours a and b, or −1.
func corner(g graph.Adjacency, v, a, b int32) int32 {
	for _, u := range g.At(a) {
		if u != v && slices.Contains(g.At(b), u) {
			return u
		}
	}
	return -1
}

// ring walks straight on from variable 0 through its neighbour right, until it is back.
// It returns that row, and the one on the side of the neighbour up; or nil.
func ring(g graph.Adjacency, around []int32, right, up int32) (above, row []int32) {
	down := int32(-1)
	for _, u := range g.At(0) {
		if u != up && u != right && corner(g, 0, right, u) >= 0 {
			down = u
		}
	}
	for v := int32(0); min(up, down) >= 0 && len(row) < g.Len() && slices.Contains(g.At(v), right); {
		if above, row = append(above, up), append(row, v); right == 0 {
			return above, row
		}
		up, down = corner(g, v, right, up), corner(g, v, right, down)
		v, right = right, around[right]^v^up^down
	}
	return nil, nil
}

// firstRow walks along the rim of a supposed grid from one corner to the next, by
// the lesser neighbour so that the order of the edges does not matter.
func firstRow(n int, edges [][2]int32, sides int) []int32 {
	degree := mem.Make[uint8](n)
	for _, e := range edges {
		degree[e[0]]++
		degree[e[1]]++
	}
	first := int32(slices.Index(degree, 2))
	rim := map[int32][]int32{}
	for _, e := range edges {
		if degree[e[0]] < 4 && degree[e[1]] < 4 {
			if rim[e[0]], rim[e[1]] = append(rim[e[0]], e[1]), append(rim[e[1]], e[0]); len(rim) > 2*sides {
				return nil
			}
		}
	}
	if len(rim[first]) != 2 {
		return nil
	}
	row := []int32{first, slices.Min(rim[first])}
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
