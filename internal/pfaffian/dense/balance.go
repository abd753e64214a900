package dense

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// balancer finds a diagonal D of powers of two for which no entry of D·A·D is
// much above 1, while a permutation's worth of them is near 1. Scaling each row
// by its largest entry would not do: one huge row would push all else to zero.
//
// The powers are the dual of the assignment problem on the exponents, which is
// solved by shortest augmenting paths.
type balancer struct {
	costs []int16 // minus the exponent of each entry, or absent
	ints  []int

	row, column []int // the dual: row[i] + column[j] ≤ cost(i, j)
	owner       []int // the row that has each column, or −1
	distance    []int
	previous    []int // the column before each on its shortest path, or −1
	order       []int // the columns, the settled ones first
}

const (
	absent      = math.MaxInt16
	unreachable = math.MaxInt32
)

// powers returns the exponents of D, or nil if the pattern of m is singular.
func (b *balancer) powers(ctx context.Context, m *square) ([]int, error) {
	n := m.n
	b.costs, b.ints = mem.Resize(b.costs, n*n), mem.Resize(b.ints, 6*n)
	for i, s := range [...]*[]int{&b.row, &b.column, &b.owner, &b.distance, &b.previous, &b.order} {
		*s = b.ints[i*n : (i+1)*n]
	}
	for j := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.costs[j*n+j], b.owner[j] = absent, -1
		for i := j + 1; i < n; i++ {
			cost := int16(absent)
			if frac, exp := math.Frexp(size(m.at(i, j))); frac != 0 {
				cost = int16(-exp)
			}
			b.costs[i*n+j], b.costs[j*n+i] = cost, cost
		}
		b.row[j], b.column[j] = 0, int(slices.Min(b.costs[j*n:][:n]))
	}
	for i := range n {
		if err := ctx.Err(); err != nil || !b.assign(i) {
			return nil, err
		}
	}
	for i := range n {
		b.row[i] = (b.row[i] + b.column[i]) >> 1
	}
	return b.row, nil
}

// assign gives a column to row first, moving other rows along the cheapest
// path to a free column. It reports whether there is one.
func (b *balancer) assign(first int) bool {
	n := len(b.row)
	for j := range n {
		b.distance[j], b.order[j] = unreachable, j
	}
	i, last, reach, settled := first, -1, 0, 0
	for ; i >= 0; settled++ {
		nearest, least := -1, unreachable
		for at := settled; at < n; at++ {
			j := b.order[at]
			if cost := b.costs[i*n+j]; cost != absent {
				if d := reach + int(cost) - b.row[i] - b.column[j]; d < b.distance[j] {
					b.distance[j], b.previous[j] = d, last
				}
			}
			// Among equals, a free column ends the search.
			if d := b.distance[j]; d < least || d == least && nearest >= 0 && b.owner[j] < 0 {
				nearest, least = at, d
			}
		}
		if nearest < 0 {
			return false
		}
		last, reach = b.order[nearest], least
		b.order[nearest], b.order[settled] = b.order[settled], last
		i = b.owner[last]
	}
	b.row[first] += reach
	for _, j := range b.order[:settled-1] {
		b.row[b.owner[j]] += reach - b.distance[j]
		b.column[j] -= reach - b.distance[j]
	}
	for ; b.previous[last] >= 0; last = b.previous[last] {
		b.owner[last] = b.owner[b.previous[last]]
	}
	b.owner[last] = first
	return true
}

// balanced is the size of power below which scaling is not worth a second
// elimination.
const balanced = 4

// scale multiplies each entry (i, j) by 2^(powers[i]+powers[j]), and so the
// Pfaffian by 2^exp, unless all the powers are small.
func (m *square) scale(ctx context.Context, powers []int) (exp int, changed bool) {
	if max(slices.Max(powers), -slices.Min(powers)) < balanced {
		return 0, false
	}
	for j, power := range powers {
		if exp += power; ctx.Err() != nil { // the elimination reports it
			break
		}
		for _, plane := range [...][]float64{m.re, m.im} {
			for i := j + 1; i < m.n && plane != nil; i++ {
				plane[i+j*m.stride] = math.Ldexp(plane[i+j*m.stride], powers[i]+power)
			}
		}
	}
	return exp, true
}
