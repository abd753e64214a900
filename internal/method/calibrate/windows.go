package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
)

// The model is cut into tiles of about tileSpins, or into fewestTiles smaller ones.
const (
	tileSpins   = 1024
	fewestTiles = 16
	leastSpins  = 128

	hardest = 4  // tiles that are always solved
	sampled = 24 // of the others
)

// window is a tile with a free boundary, which stands for weight tiles like it.
type window struct {
	*tiling
	tile   int32
	weight float64
}

// tiling is a model cut into compact tiles.
type tiling struct {
	m     *model.Model
	tile  []int32 // of each variable
	count int

	// What lies wholly inside each of the chosen tiles.
	vars, edges, factors graph.Lists[int32]
}

// choose returns the windows, or nil if the model is too small to have any. The tiles
// are ranked by the strength of their couplings, and the sample is spread evenly over
// the ranks, so that it misses no kind of region that is more than a few per cent of
// the model, nor the hardest one.
func choose(m *model.Model) (windows []window) {
	size := min(tileSpins, m.NumVars/fewestTiles)
	if size < leastSpins {
		return nil
	}
	t := newTiling(m, size)
	strength, inside, all := make([]float64, t.count), 0, len(m.Edges)+len(m.Factors)
	for e := range m.Edges {
		if tile := t.holding(m.Edges[e][:]); tile >= 0 {
			j := min(math.Abs(m.Couplings[e]), 4)
			strength[tile], inside = strength[tile]+j*j, inside+1
		}
	}
	for _, f := range m.Factors {
		if tile := t.holding(f.Vars); tile >= 0 {
			j := min(math.Log(slices.Max(f.Table)/slices.Min(f.Table))/2, 4)
			strength[tile], inside = strength[tile]+j*j, inside+1
		}
	}
	if 3*inside < 2*all { // the tiles are nothing like the model
		return nil
	}
	order := graph.Indices(t.count)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(strength[b], strength[a]) })
	for len(order) > hardest && strength[order[len(order)-1]] == 0 {
		order = order[:len(order)-1]
	}
	top := min(hardest, len(order))
	for _, tile := range order[:top] {
		windows = append(windows, window{t, tile, 1})
	}
	rest := order[top:]
	n := min(sampled, len(rest), max(8, len(rest)/8))
	for k := range n { // each stands for the weaker ones up to the next
		windows = append(windows, window{t, rest[k*len(rest)/n], float64(len(rest)) / float64(n)})
	}
	t.list(windows)
	return windows
}

func newTiling(m *model.Model, size int) *tiling {
	t := &tiling{m: m, tile: graph.Fill(make([]int32, m.NumVars), -1)}
	if l := m.Lattice; l != nil {
		down := max(1, l.Rows/int(math.Sqrt(float64(size))))
		across := max(1, min(l.Cols, m.NumVars/size/down))
		if across == 1 {
			down = min(l.Rows, m.NumVars/size)
		}
		for r := range l.Rows {
			for c := range l.Cols {
				t.tile[r*l.Cols+c] = int32(r*down/l.Rows*across + c*across/l.Cols)
			}
		}
		t.count = down * across
		return t
	}
	pairs := slices.Clip(m.Edges)
	for _, f := range m.Factors {
		for k := 1; k < len(f.Vars); k++ {
			pairs = append(pairs, [2]int32{f.Vars[k], f.Vars[(k+1)%len(f.Vars)]}, [2]int32{f.Vars[0], f.Vars[k]})
		}
	}
	t.grow(graph.Adjacent(m.NumVars, pairs), size)
	return t
}

// grow makes the tiles by a search in breadth from scattered seeds at once. Each
// component that has none becomes a tile of its own.
func (t *tiling) grow(around graph.Adjacency, size int) {
	n := len(t.tile)
	queue, next := make([]int32, 0, n), 0
	seed := func(v int) {
		if t.tile[v] < 0 {
			t.tile[v], queue = int32(t.count), append(queue, int32(v))
			t.count++
		}
	}
	for k := range n / size {
		_, golden := math.Modf(float64(k) * math.Phi)
		seed(k*size + int(golden*float64(size)))
	}
	for v := range n {
		for ; next < len(queue); next++ {
			for _, u := range around.At(queue[next]) {
				if t.tile[u] < 0 {
					t.tile[u], queue = t.tile[queue[next]], append(queue, u)
				}
			}
		}
		seed(v)
	}
}

// holding returns the tile of all the variables, or −1.
func (t *tiling) holding(vars []int32) int32 {
	for _, v := range vars {
		if t.tile[v] != t.tile[vars[0]] {
			return -1
		}
	}
	return t.tile[vars[0]]
}

func (t *tiling) list(windows []window) {
	chosen := make([]bool, t.count)
	for _, w := range windows {
		chosen[w.tile] = true
	}
	group := func(n int, tileOf func(k int) int32) graph.Lists[int32] {
		return graph.Group(t.count, func(b *graph.Builder[int32]) {
			for k := range n {
				if tile := tileOf(k); tile >= 0 && chosen[tile] {
					b.Add(tile, int32(k))
				}
			}
		})
	}
	t.vars = group(t.m.NumVars, func(v int) int32 { return t.tile[v] })
	t.edges = group(len(t.m.Edges), func(e int) int32 { return t.holding(t.m.Edges[e][:]) })
	t.factors = group(len(t.m.Factors), func(f int) int32 { return t.holding(t.m.Factors[f].Vars) })
}

// cut returns the window as a model.
func (w window) cut() *model.Model {
	vars := w.vars.At(w.tile)
	renamed := func(scope []int32) []int32 {
		names := make([]int32, len(scope))
		for k, v := range scope {
			at, _ := slices.BinarySearch(vars, v)
			names[k] = int32(at)
		}
		return names
	}
	m := &model.Model{NumVars: len(vars)}
	for _, v := range vars {
		if w.m.Fields != nil {
			m.Fields = append(m.Fields, w.m.Fields[v])
		}
	}
	for _, e := range w.edges.At(w.tile) {
		m.Edges, m.Couplings = append(m.Edges, [2]int32(renamed(w.m.Edges[e][:]))), append(m.Couplings, w.m.Couplings[e])
	}
	for _, f := range w.factors.At(w.tile) {
		m.Factors = append(m.Factors, model.Factor{Vars: renamed(w.m.Factors[f].Vars), Table: w.m.Factors[f].Table})
	}
	return m
}
