// Package lu factorises sparse matrices with a symmetric pattern by the
// multifrontal method. It does not pivot, so it suits matrices that a diagonal
// scaling makes nearly symmetric and definite; the caller may alter each pivot.
package lu

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/sys/mem"
)

// leafSize is the most rows that a leaf of the dissection has.
const leafSize = 8

// Matrix is a matrix that is filled by Add, factorised in place, and cleared by
// Reset for the next values on the same pattern.
type Matrix struct {
	// Flops and Entries are the cost of a factorisation and its size.
	Flops   float64
	Entries int

	order, place []int32 // the row at each place of the elimination, and back
	front        []int32 // the front that eliminates each place
	fronts       []front
	values       []float64
	stack, work  []float64
}

// front eliminates the places first to first+pivots, which meet the later
// places in rest. As a dense matrix over both it keeps its pivot rows in full,
// followed by the pivot columns of the other rows.
type front struct {
	first, pivots int
	rest          []int32 // increasing
	inParent      []int32 // where each of rest stands in the parent
	children      []int
	offset        int // in Matrix.values
}

func (f *front) size() int { return f.pivots + len(f.rest) }

// index returns where a place stands in f.
func (f *front) index(place int32) int {
	if i := int(place) - f.first; i < f.pivots {
		return i
	}
	i, _ := slices.BinarySearch(f.rest, place)
	return f.pivots + i
}

// Analyze orders a matrix whose entries off the diagonal are the edges of g. It
// allocates no values, so that the caller can look at the cost first.
func Analyze(ctx context.Context, g graph.Adjacency, threads int) (*Matrix, error) {
	tree, err := dissect.Separators(ctx, g, leafSize, threads)
	if err != nil {
		return nil, err
	}
	n := g.Len()
	m := &Matrix{order: tree.Order, place: make([]int32, n), front: make([]int32, n), fronts: make([]front, len(tree.Nodes))}
	for place, row := range m.order {
		m.place[row] = int32(place)
	}
	seen := make([]int, n) // 1 + the last front that listed each place
	var roots []int
	var rest []int32
	first := 0
	for i, node := range tree.Nodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f := &m.fronts[i]
		split := len(roots) - int(node.Children)
		*f = front{first: first, pivots: int(node.End) - first, children: slices.Clone(roots[split:]), offset: m.Entries}
		roots, rest = append(roots[:split], i), rest[:0]
		meet := func(place int32) {
			if place >= node.End && seen[place] != i+1 {
				seen[place], rest = i+1, append(rest, place)
			}
		}
		for ; first < int(node.End); first++ {
			m.front[first] = int32(i)
			for _, other := range g.At(m.order[first]) {
				meet(m.place[other])
			}
		}
		for _, c := range f.children {
			for _, place := range m.fronts[c].rest {
				meet(place)
			}
		}
		slices.Sort(rest)
		f.rest = slices.Clone(rest)
		for _, c := range f.children {
			child := &m.fronts[c]
			child.inParent = make([]int32, len(child.rest))
			for k, place := range child.rest {
				child.inParent[k] = int32(f.index(place))
			}
		}
		size, left := float64(f.size()), float64(len(rest))
		m.Flops += 2 * (size*size*size - left*left*left) / 3
		m.Entries += f.pivots * (f.size() + len(rest))
	}
	return m, nil
}

// Reset makes every entry 0. It must come before the first Add.
func (m *Matrix) Reset() {
	if m.values == nil {
		m.values = mem.Make[float64](m.Entries)
		return
	}
	clear(m.values)
}

// Add adds x to the entry (i, j), which is on the diagonal or in the pattern.
func (m *Matrix) Add(i, j int32, x float64) {
	i, j = m.place[i], m.place[j]
	f := &m.fronts[m.front[min(i, j)]]
	upper, lower := m.blocks(f)
	if r, c := f.index(i), f.index(j); r < f.pivots {
		upper[r*f.size()+c] += x
	} else {
		lower[(r-f.pivots)*f.pivots+c] += x
	}
}

// blocks returns the pivot rows of f, and the pivot columns of its other rows.
func (m *Matrix) blocks(f *front) (upper, lower []float64) {
	split := f.offset + f.pivots*f.size()
	return m.values[f.offset:split], m.values[split : split+f.pivots*len(f.rest)]
}

// Factorize replaces the matrix by its factors. It uses pivot(d), which
// must not be 0, for each pivot d; that amounts to changing the diagonal.
func (m *Matrix) Factorize(ctx context.Context, pivot func(d float64) float64) error {
	m.stack = m.stack[:0]
	for i := range m.fronts {
		f := &m.fronts[i]
		a, size, p := m.assemble(f), f.size(), f.pivots
		for k := 0; k < p; k += 4 {
			if err := ctx.Err(); err != nil {
				return err
			}
			end := min(k+4, p)
			for j := k; j < end; j++ {
				a[j*size+j] = pivot(a[j*size+j])
				for r := j + 1; r < end; r++ {
					eliminate1(a[r*size:][j:size], a[j*size:][j:size])
				}
			}
			eliminate(a, size, k, end)
		}
		upper, lower := m.blocks(f)
		copy(upper, a)
		for r := range f.rest {
			row := a[(p+r)*size:][:size]
			copy(lower[r*p:], row[:p])
			m.stack = append(m.stack, row[p:]...)
		}
	}
	return nil
}

// assemble returns f as a dense matrix, by rows, with what its children left on
// the stack.
func (m *Matrix) assemble(f *front) []float64 {
	size, p := f.size(), f.pivots
	m.work = slices.Grow(m.work[:0], size*size)[:size*size]
	a := m.work
	upper, lower := m.blocks(f)
	clear(a[copy(a, upper):])
	for r := range f.rest {
		copy(a[(p+r)*size:], lower[r*p:][:p])
	}
	for _, c := range slices.Backward(f.children) {
		index := m.fronts[c].inParent
		top := len(m.stack) - len(index)*len(index)
		for r, to := range index {
			dst, src := a[int(to)*size:][:size], m.stack[top+r*len(index):][:len(index)]
			for k, col := range index {
				dst[col] += src[k]
			}
		}
		m.stack = m.stack[:top]
	}
	return a
}

// eliminate1 clears row[0] with the pivot row, and leaves the multiplier there.
func eliminate1(row, pivot []float64) {
	l := row[0] / pivot[0]
	row[0] = l
	for c := 1; c < len(row); c++ {
		row[c] -= l * pivot[c]
	}
}

// eliminate clears the columns k to end, at most four, of the rows from end on.
func eliminate(a []float64, size, k, end int) {
	if end-k < 4 {
		for r := end; r < size; r++ {
			for j := k; j < end; j++ {
				eliminate1(a[r*size:][j:size], a[j*size:][j:size])
			}
		}
		return
	}
	n := size - k
	u0, u1, u2, u3 := a[k*size+k:][:n], a[(k+1)*size+k:][:n], a[(k+2)*size+k:][:n], a[(k+3)*size+k:][:n]
	for r := end; r < size; r++ {
		row := a[r*size+k:][:n]
		l0 := row[0] / u0[0]
		l1 := (row[1] - l0*u0[1]) / u1[1]
		l2 := (row[2] - l0*u0[2] - l1*u1[2]) / u2[2]
		l3 := (row[3] - l0*u0[3] - l1*u1[3] - l2*u2[3]) / u3[3]
		row[0], row[1], row[2], row[3] = l0, l1, l2, l3
		for c := 4; c < n; c++ {
			row[c] -= (l0*u0[c] + l1*u1[c]) + (l2*u2[c] + l3*u3[c])
		}
	}
}

// Solve replaces b by the solution of the factorised system.
func (m *Matrix) Solve(b []float64) {
	m.work = slices.Grow(m.work[:0], len(b))[:len(b)]
	x := m.work
	for place, row := range m.order {
		x[place] = b[row]
	}
	for i := range m.fronts {
		f := &m.fronts[i]
		upper, lower := m.blocks(f)
		own := x[f.first:][:f.pivots]
		for r := range own {
			own[r] -= dot(own[:r], upper[r*f.size():])
		}
		for r, place := range f.rest {
			x[place] -= dot(own, lower[r*f.pivots:])
		}
	}
	for i := len(m.fronts) - 1; i >= 0; i-- {
		f := &m.fronts[i]
		upper, _ := m.blocks(f)
		own := x[f.first:][:f.pivots]
		for r := f.pivots - 1; r >= 0; r-- {
			row := upper[r*f.size():][:f.size()]
			sum := dot(own[r+1:], row[r+1:])
			for c, place := range f.rest {
				sum += row[f.pivots+c] * x[place]
			}
			own[r] = (own[r] - sum) / row[r]
		}
	}
	for place, row := range m.order {
		b[row] = x[place]
	}
}

func dot(x, y []float64) float64 {
	sum := 0.0
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}
