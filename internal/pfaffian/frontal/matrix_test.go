package frontal

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// shape describes a random tree.
type shape struct {
	depth, own, children int // the most of each
	complex              bool
}

// sample is a random sparse matrix, and the same as a dense one.
type sample struct {
	*Plan
	values Values
	start  []int32
	legs   []int32 // as variables
	dense  []complex128
}

// newSample gives every variable a cycle through its node and an element with
// some of its ancestors. A node's own entries may be faint, so that its pivots
// are delayed.
func newSample(t testing.TB, rng *rand.Rand, s shape) *sample {
	nodes, parents := s.tree(rng)
	n := int(nodes[len(nodes)-1].Vars)
	m := &sample{start: []int32{0}, dense: make([]complex128, n*n)}
	vars := func(node int) (all []int32) {
		for v := nodes[node].Vars - 1; v >= 0 && (node == 0 || v >= nodes[node-1].Vars); v-- {
			all = append(all, v)
		}
		return all
	}
	var entries []float64
	offsets := []int{0}
	element := func(legs []int32, size float64) {
		for k, i := range legs {
			for _, j := range legs[k+1:] {
				z := complex(size*rng.NormFloat64(), 0)
				if entries = append(entries, real(z)); s.complex {
					z += complex(0, size*rng.NormFloat64())
					entries = append(entries, imag(z))
				}
				m.dense[int(i)+int(j)*n] += z
				m.dense[int(j)+int(i)*n] -= z
			}
		}
		m.legs, offsets = append(m.legs, legs...), append(offsets, len(entries))
		m.start = append(m.start, int32(len(m.legs)))
	}
	for node := range nodes {
		var above []int32
		for a := parents[node]; a >= 0; a = parents[a] {
			above = append(above, vars(a)...)
		}
		element(vars(node), []float64{1, 1, 0.01}[rng.IntN(3)])
		for _, v := range vars(node) {
			rng.Shuffle(len(above), func(i, j int) { above[i], above[j] = above[j], above[i] })
			legs := slices.Clone(above[:min(2, len(above))])
			element(slices.Insert(legs, rng.IntN(len(legs)+1), v), 0.5)
		}
		nodes[node].Elements = int32(len(m.start) - 1)
	}
	m.values = Values{Complex: s.complex, Exact: true,
		Float: func(_, lo, _ int, dst []float64) { copy(dst, entries[offsets[lo]:]) },
		Big: func(_, lo, _ int, dst []big.Float) {
			for k := range dst {
				dst[k].SetFloat64(entries[offsets[lo]+k])
			}
		}}
	var err error
	if m.Plan, err = Analyze(t.Context(), Pattern{Nodes: nodes, Start: m.start, Legs: slices.Clone(m.legs)}, 1); err != nil {
		t.Fatal(err)
	}
	return m
}

// tree returns nodes with an even number of variables, and their parents.
func (s shape) tree(rng *rand.Rand) (nodes []Node, parents []int) {
	vars := int32(0)
	var grow func(depth int) int
	grow = func(depth int) int {
		var kids []int
		for k := 0; depth < s.depth && k < s.children; k++ {
			if k == 0 || rng.IntN(6) > 0 {
				kids = append(kids, grow(depth+1))
			}
		}
		for _, k := range kids {
			parents[k] = len(nodes)
		}
		if vars += int32(s.own/4 + rng.IntN(s.own-s.own/4+1)); depth == 0 {
			vars += 2 + vars%2
		}
		nodes, parents = append(nodes, Node{Vars: vars, Children: int32(len(kids))}), append(parents, -1)
		return len(nodes) - 1
	}
	grow(0)
	return nodes, parents
}

func (m *sample) solver(t testing.TB, o Options) *Solver {
	t.Helper()
	s, err := NewSolver(m.Plan, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (m *sample) pfaffian(t testing.TB, o Options) Result {
	t.Helper()
	r, err := m.solver(t, o).Pfaffian(t.Context(), &m.values)
	if err != nil {
		t.Fatal(err)
	}
	return r
}
