package pfaff

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
)

// leafRows is the number of rows up to which a part is eliminated as one front.
const leafRows = 32

// sparseOrder is a pattern in the order of its elimination, each entry being an
// element with two legs.
type sparseOrder struct {
	rank  []int32 // the variable of each of the caller's rows
	odd   bool    // the parity of that permutation
	entry []int32 // the caller's index of each element
	ends  []int32 // the two variables of each element
}

// pair returns the row and the column of the caller's entry k, slowly.
func (o *sparseOrder) pair(k int) (i, j int) {
	e := slices.Index(o.entry, int32(k))
	return slices.Index(o.rank, o.ends[2*e]), slices.Index(o.rank, o.ends[2*e+1])
}

func orderSparse(ctx context.Context, n int, entries [][2]int32, threads int) (*sparseOrder, *frontal.Plan, error) {
	tree, err := dissect.Separators(ctx, graph.Adjacent(n, entries), leafRows, threads)
	if err != nil {
		return nil, nil, err
	}
	o := &sparseOrder{rank: mem.Make[int32](n), ends: mem.Make[int32](2 * len(entries))}
	for v, row := range tree.Order {
		o.rank[row] = int32(v)
	}
	o.odd = graph.Odd(tree.Order)

	// An entry goes to the node of the first of its variables.
	byFirst := graph.Group(n, func(b *graph.Builder[int32]) {
		for k, e := range entries {
			b.Add(min(o.rank[e[0]], o.rank[e[1]]), int32(k))
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	o.entry = byFirst.Items
	pattern := frontal.Pattern{Start: mem.Make[int32](len(entries) + 1)}
	for _, nd := range tree.Nodes {
		pattern.Nodes = append(pattern.Nodes, frontal.Node{Vars: nd.End, Elements: byFirst.Start[nd.End], Children: nd.Children})
	}
	for e, k := range o.entry {
		o.ends[2*e], o.ends[2*e+1] = o.rank[entries[k][0]], o.rank[entries[k][1]]
		pattern.Start[e+1] = int32(2*e + 2)
	}
	pattern.Legs = append(mem.Make[int32](len(o.ends))[:0], o.ends...)
	plan, err := frontal.Analyze(ctx, pattern, threads)
	return o, plan, err
}
