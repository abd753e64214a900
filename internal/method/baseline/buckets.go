package baseline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// elimination sums out a model's variables, that of fewest neighbours first,
// without joining tables over more than width of them. A bucket, the tables of one
// variable, that is too wide is either split, which can only raise the sum, or has
// its variable held in one state, which can only lower it.
type elimination struct {
	width   int
	held    []uint8    // the state for each variable; nil to split
	buckets [][]*table // once a variable is gone, the tables that went with it
	order   []int32
	sum     par.Accumulator
	zero    bool // the sum is −Inf
	exact   bool // no bucket was too wide

	// A variable waits under a guess at its degree that is checked only when its
	// turn comes, so a hub is not counted again for each neighbour that goes.
	waiting [][]int32
	guess   []int // −1 once it is gone
	least   int
	seen    []int
	counts  int
}

func eliminate(ctx context.Context, m *model.Model, width int, held []uint8) (*elimination, error) {
	n := m.NumVars
	e := &elimination{
		width: width, held: held, exact: true, buckets: make([][]*table, n),
		waiting: make([][]int32, n+1), guess: make([]int, n), seen: make([]int, n),
	}
	e.add(&table{logs: []float64{m.Offset}})
	for t := range tablesOf(m) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e.add(t)
	}
	e.waiting[0] = graph.Indices(n)
	for len(e.order) < n && ctx.Err() == nil {
		e.remove(e.next())
	}
	return e, ctx.Err()
}

func (e *elimination) logZ() float64 {
	if e.zero {
		return math.Inf(-1)
	}
	return e.sum.Value()
}

func (e *elimination) add(t *table) {
	for _, v := range t.vars {
		e.buckets[v] = append(e.buckets[v], t)
	}
	if len(t.vars) == 0 {
		e.zero = e.zero || math.IsInf(t.logs[0], -1)
		e.sum.Add(t.logs[0])
	}
}

func (e *elimination) wait(v int32, degree int) {
	e.guess[v], e.least = degree, min(e.least, degree)
	e.waiting[degree] = append(e.waiting[degree], v)
}

// next returns a variable of about the least degree.
func (e *elimination) next() int32 {
	for {
		for len(e.waiting[e.least]) == 0 {
			e.least++
		}
		v := e.waiting[e.least][0]
		if e.waiting[e.least] = e.waiting[e.least][1:]; e.guess[v] != e.least {
			continue
		}
		degree := e.degree(v)
		if degree <= e.least {
			return v
		}
		e.wait(v, degree)
	}
}

// degree counts the neighbours of v, and drops the used tables from its bucket.
func (e *elimination) degree(v int32) (degree int) {
	e.buckets[v] = slices.DeleteFunc(e.buckets[v], func(t *table) bool { return t.used })
	e.counts++
	e.seen[v] = e.counts
	for _, t := range e.buckets[v] {
		for _, u := range t.vars {
			if e.seen[u] != e.counts {
				e.seen[u] = e.counts
				degree++
			}
		}
	}
	return degree
}

func (e *elimination) remove(v int32) {
	e.order, e.guess[v] = append(e.order, v), -1
	for _, t := range e.buckets[v] {
		t.used = true
	}
	parts := e.split(v)
	e.exact = e.exact && len(parts) == 1
	var rest []*table
	if len(parts) > 1 && e.held != nil {
		for _, t := range e.buckets[v] {
			rest = append(rest, t.given(v, e.held[v]))
		}
	} else {
		rest = sumOut(parts)
	}
	for _, t := range rest {
		e.add(t)
		for _, u := range t.vars {
			e.wait(u, max(e.guess[u]-1, 0))
		}
	}
}

// split puts each table of v, the largest first, in the first part with room.
func (e *elimination) split(v int32) []part {
	slices.SortStableFunc(e.buckets[v], func(a, b *table) int { return cmp.Compare(len(b.vars), len(a.vars)) })
	parts := []part{{vars: []int32{v}}}
	for _, t := range e.buckets[v] {
		i := slices.IndexFunc(parts, func(p part) bool { return p.fits(t, e.width) })
		if i < 0 {
			i, parts = len(parts), append(parts, part{vars: []int32{v}})
		}
		parts[i].take(t)
	}
	return parts
}

// likelyState gives each variable, the last to go first, the state that its
// bucket favours.
func (e *elimination) likelyState() []uint8 {
	state := make([]uint8, len(e.order))
	for _, v := range slices.Backward(e.order) {
		var logs [2]float64
		for s := range logs {
			state[v] = uint8(s)
			for _, t := range e.buckets[v] {
				logs[s] += t.at(state)
			}
		}
		if logs[0] > logs[1] {
			state[v] = 0
		}
	}
	return state
}
