package integer

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// A part of up to leafRows is one front, and so is a matrix that has more than one
// in denseShare of its pairs.
const (
	leafRows   = 24
	denseShare = 4
)

// matrix is the input in the order of its elimination. Workers share it.
type matrix struct {
	order   int
	odd     bool    // the parity of the permutation
	nodes   []node  // in postorder
	entries []entry // by column
	large   []*big.Int
	words   int     // of the longest large entry
	bits    float64 // bounds log₂ |Pf|, or is −1 if a row is empty
	work    float64 // the values in all fronts
}

// node has the front [ delayed by the children | own | boundary ]. Places in it
// do not count the delayed variables.
type node struct {
	own, boundary, children int
	entries                 []entry
	places                  []int32 // of the boundary in the parent
}

// entry lies below the diagonal. Its row and column are variables at first, and
// then places in a front.
type entry struct {
	row, col int32
	value    float64 // if it is below 2⁵²; or else the sign of large[index]
	index    int32   // or −1
}

func newMatrix(ctx context.Context, n int, pairs [][2]int32, values []*big.Int, threads int) (*matrix, error) {
	tree := dissect.Tree{Order: graph.Indices(n), Nodes: []dissect.Node{{End: int32(n)}}}
	if n > leafRows && 2*denseShare*len(pairs)/n < n {
		var err error
		if tree, err = dissect.Separators(ctx, graph.Adjacent(n, pairs), leafRows, threads); err != nil {
			return nil, err
		}
	}
	rank := make([]int32, n)
	for v, row := range tree.Order {
		rank[row] = int32(v)
	}
	m := &matrix{order: n, odd: graph.Odd(tree.Order)}
	m.gather(ctx, rank, pairs, values)
	m.findFronts(ctx, tree.Nodes)
	return m, ctx.Err()
}

// gather sums the pairs that repeat, and finds Hadamard's bound: Pf⁴ = det² is at
// most the product of the rows' sums of squares.
func (m *matrix) gather(ctx context.Context, rank []int32, pairs [][2]int32, values []*big.Int) {
	type term struct{ row, k int32 }
	columns := graph.Group(m.order, func(b *graph.Builder[term]) {
		for k, e := range pairs {
			b.Add(min(rank[e[0]], rank[e[1]]), term{max(rank[e[0]], rank[e[1]]), int32(k)})
		}
	})
	m.entries = make([]entry, 0, len(pairs))
	squares := make([]big.Int, m.order)
	var sum, square big.Int
	for col := int32(0); int(col) < m.order && ctx.Err() == nil; col++ {
		terms := columns.At(col)
		slices.SortFunc(terms, func(a, b term) int { return cmp.Compare(a.row, b.row) })
		for i, t := range terms {
			if rank[pairs[t.k][0]] == t.row {
				sum.Add(&sum, values[t.k])
			} else {
				sum.Sub(&sum, values[t.k])
			}
			if sum.Sign() == 0 || i+1 < len(terms) && terms[i+1].row == t.row {
				continue
			}
			m.add(t.row, col, &sum)
			square.Mul(&sum, &sum)
			squares[t.row].Add(&squares[t.row], &square)
			squares[col].Add(&squares[col], &square)
			sum.SetInt64(0)
		}
		excess := max(squares[col].BitLen()-53, 0)
		top, _ := square.Rsh(&squares[col], uint(excess)).Float64()
		m.bits += (math.Log2(top) + float64(excess)) / 4
	}
	m.bits = max(m.bits, -1)
}

func (m *matrix) add(row, col int32, x *big.Int) {
	if x.BitLen() <= 52 {
		m.entries = append(m.entries, entry{row, col, float64(x.Int64()), -1})
		return
	}
	m.entries = append(m.entries, entry{row, col, float64(x.Sign()), int32(len(m.large))})
	m.large, m.words = append(m.large, new(big.Int).Set(x)), max(m.words, len(x.Bits()))
}

// findFronts gives each node the entries of its own columns, and its boundary.
func (m *matrix) findFronts(ctx context.Context, tree []dissect.Node) {
	m.nodes = make([]node, len(tree))
	var open []*node // those without a parent yet, whose places are still variables
	var outer []int32
	first, rest := int32(0), m.entries
	for i := 0; i < len(tree) && ctx.Err() == nil; i++ {
		end, nd := tree[i].End, &m.nodes[i]
		count, _ := slices.BinarySearchFunc(rest, end, func(e entry, col int32) int { return cmp.Compare(e.col, col) })
		nd.own, nd.children, nd.entries, rest = int(end-first), int(tree[i].Children), rest[:count], rest[count:]
		children := open[len(open)-nd.children:]
		each := func(visit func(v *int32)) {
			for k := range nd.entries {
				visit(&nd.entries[k].row)
				visit(&nd.entries[k].col)
			}
			for _, c := range children {
				for k := range c.places {
					visit(&c.places[k])
				}
			}
		}
		outer = outer[:0]
		each(func(v *int32) {
			if *v >= end {
				outer = append(outer, *v)
			}
		})
		slices.Sort(outer)
		nd.places = slices.Clone(slices.Compact(outer))
		each(func(v *int32) {
			k, _ := slices.BinarySearch(nd.places, *v)
			*v = min(*v, end) - first + int32(k)
		})
		nd.boundary = len(nd.places)
		m.work += math.Pow(float64(nd.own+nd.boundary), 2)
		open, first = append(open[:len(open)-nd.children], nd), end
	}
}

// bytes returns about the size of m.
func (m *matrix) bytes() int64 {
	size := 24*len(m.entries) + 96*len(m.nodes)
	for _, x := range m.large {
		size += 48 + x.BitLen()/8
	}
	return int64(size)
}

// workspace returns how many values a worker holds, with room for a few delays.
func (m *matrix) workspace() int64 {
	var waiting []int
	front, stack, peak := 0, 0, 0
	for _, nd := range m.nodes {
		for range nd.children {
			stack, waiting = stack-waiting[len(waiting)-1], waiting[:len(waiting)-1]
		}
		stack, waiting = stack+triangle(nd.boundary), append(waiting, triangle(nd.boundary))
		front, peak = max(front, nd.own+nd.boundary), max(peak, stack)
	}
	if len(m.nodes) > 1 {
		front, peak = front*3/2, peak*3
	}
	return frontValues(front) + int64(peak)
}

// frontValues returns the size of a front of order n and its panel.
func frontValues(n int) int64 { return int64(dense.StrideFor(n)) * int64(n+panelWidth) }

func triangle(n int) int { return n * (n - 1) / 2 }
