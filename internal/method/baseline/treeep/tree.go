package treeep

import (
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// tree is an Ising model on a forest, with its messages. In each component only
// those that flow towards one vertex, the focus, are up to date, so an update
// costs the length of its path and not the size of the tree.
type tree struct {
	*graph.Forest
	depth, root, focus []int32 // focus is indexed by root
	field              []float64
	coupling           []float64 // of each vertex to its parent
	up, down           []float64 // the messages to and from each vertex's parent
	total              []float64 // field plus all incoming messages
	front, back        []int32   // room for path
}

func newTree(m *model.Model, f *graph.Forest) *tree {
	n := m.NumVars
	t := &tree{
		Forest: f, depth: make([]int32, n), root: graph.Indices(n), focus: graph.Indices(n),
		field: slices.Clone(m.Fields), total: slices.Clone(m.Fields),
		coupling: make([]float64, n), up: make([]float64, n), down: make([]float64, n),
	}
	for _, v := range f.Order {
		if p := f.Parent[v]; p >= 0 {
			t.depth[v], t.root[v], t.coupling[v] = t.depth[p]+1, t.root[p], m.Couplings[f.Edge[v]]
		}
	}
	for _, v := range slices.Backward(f.Order) {
		if p := f.Parent[v]; p >= 0 {
			t.send(v, p)
		}
	}
	return t
}

// path returns the vertices from a to b. The next call overwrites them.
func (t *tree) path(a, b int32) []int32 {
	t.front, t.back = t.front[:0], t.back[:0]
	for a != b {
		if t.depth[a] >= t.depth[b] {
			t.front, a = append(t.front, a), t.Parent[a]
		} else {
			t.back, b = append(t.back, b), t.Parent[b]
		}
	}
	slices.Reverse(t.back)
	t.front = append(append(t.front, a), t.back...)
	return t.front
}

// link returns the coupling of two neighbours and the messages each way.
func (t *tree) link(a, b int32) (coupling, toB, toA *float64) {
	if t.Parent[a] == b {
		return &t.coupling[a], &t.up[a], &t.down[a]
	}
	return &t.coupling[b], &t.down[b], &t.up[b]
}

func (t *tree) send(a, b int32) {
	j, toB, toA := t.link(a, b)
	_, u := logspace.SumSpin(*j, t.total[a]-*toA)
	t.total[b] += u - *toB
	*toB = u
}

// focusOn brings the messages towards v up to date.
func (t *tree) focusOn(v int32) {
	path := t.path(t.focus[t.root[v]], v)
	for i := 1; i < len(path); i++ {
		t.send(path[i-1], path[i])
	}
	t.focus[t.root[v]] = v
}

// shift adds to the fields and couplings along a path that starts at the focus.
func (t *tree) shift(path []int32, change []float64) {
	for i, v := range slices.Backward(path) {
		t.field[v] += change[2*i]
		t.total[v] += change[2*i]
		if i > 0 {
			j, _, _ := t.link(v, path[i-1])
			*j += change[2*i-1]
			t.send(v, path[i-1])
		}
	}
}

func (t *tree) logZ() float64 {
	var sum par.Accumulator
	field := slices.Clone(t.field)
	for _, v := range slices.Backward(t.Order) {
		c, u := logspace.SumSpin(t.coupling[v], field[v])
		if sum.Add(c); t.Parent[v] >= 0 {
			field[t.Parent[v]] += u
		}
	}
	return sum.Value()
}
