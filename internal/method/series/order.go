package series

import (
	"cmp"
	"container/heap"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/par"
)

// rankedSets bounds the sets that are ranked, and with them an Order's memory.
const rankedSets = 1 << 19

// Order lists every even set of triplets but the empty one, each exactly once.
//
// First come unions of disjoint nearby pairs, by the product of their guessed
// terms, until a fixed number of unions have been tried. Then come all sets that
// have not been listed, by their size, the heavier triplets first.
type Order struct {
	pairs  []pair
	unions []union
	open   ranking
	tries  int // that are left
	listed map[string]struct{}

	byWeight []int32
	choice   []int // ascending places in byWeight

	set []int32
	key []byte
}

// union is a set of pairs: its last one, and the union of those before, or −1.
type union struct{ last, rest int32 }

type ranked struct {
	union
	score float32
}

// ranking is a heap with the best score on top.
type ranking []ranked

func (r ranking) Len() int           { return len(r) }
func (r ranking) Less(i, j int) bool { return r[i].score > r[j].score }
func (r ranking) Swap(i, j int)      { r[i], r[j] = r[j], r[i] }
func (r *ranking) Push(x any)        { *r = append(*r, x.(ranked)) }

func (r *ranking) Pop() any {
	last := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return last
}

// newOrder ranks the nearby pairs of g, for so many tries of their unions.
func newOrder(ctx context.Context, g *Graph, tries int) (*Order, error) {
	pairs, err := g.bestPairs(ctx, tries)
	if err != nil {
		return nil, err
	}
	// With few triplets most unions repeat a set, so trying many is of no use.
	o := &Order{pairs: pairs, tries: min(tries, max(1<<12, 1<<min(len(g.live), 28)/16)), listed: map[string]struct{}{}}
	if len(pairs) > 0 {
		o.open = ranking{{union{0, -1}, pairs[0].score}}
	}
	o.byWeight = graph.Indices(len(g.live))
	slices.SortFunc(o.byWeight, par.Hurried(ctx, func(a, b int32) int {
		return cmp.Or(cmp.Compare(math.Abs(g.nodes[g.live[b]].Weight), math.Abs(g.nodes[g.live[a]].Weight)), cmp.Compare(a, b))
	}))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return o, nil
}

// Next returns the next set, ascending and valid until the next call, or nil
// after the last.
func (o *Order) Next() []int32 {
	for o.tries > 0 && len(o.open) > 0 {
		o.tries--
		if o.nextUnion() && !o.isListed() {
			o.listed[string(o.key)] = struct{}{}
			return o.set
		}
	}
	for o.nextChoice() {
		if !o.isListed() {
			return o.set
		}
	}
	return nil
}

func (o *Order) isListed() bool {
	o.key = o.key[:0]
	for _, t := range o.set {
		o.key = binary.AppendUvarint(o.key, uint64(t))
	}
	_, listed := o.listed[string(o.key)]
	return listed
}

// nextUnion takes the best open union, and reports whether its pairs are
// disjoint. It opens the two that follow it: with the next pair in place of its
// last, and with that pair added. So every union is reached once.
func (o *Order) nextUnion() (disjoint bool) {
	top := heap.Pop(&o.open).(ranked)
	o.set = o.set[:0]
	for u := top.union; ; u = o.unions[u.rest] {
		if o.set = append(o.set, o.pairs[u.last].a, o.pairs[u.last].b); u.rest < 0 {
			break
		}
	}
	slices.Sort(o.set)
	disjoint = len(slices.Compact(o.set)) == len(o.set)
	if after := top.last + 1; int(after) < len(o.pairs) {
		score := top.score + o.pairs[after].score
		heap.Push(&o.open, ranked{union{after, top.rest}, score - o.pairs[top.last].score})
		if disjoint {
			heap.Push(&o.open, ranked{union{after, int32(len(o.unions))}, score})
			o.unions = append(o.unions, top.union)
		}
	}
	return disjoint
}

// nextChoice steps through the sets of one size in colexicographic order, and
// then goes on to the next size.
func (o *Order) nextChoice() bool {
	c, n := o.choice, len(o.byWeight)
	k := 0
	for k < len(c) && (c[k]+1 == n || k+1 < len(c) && c[k]+1 == c[k+1]) {
		k++
	}
	switch {
	case k < len(c):
		c[k]++
	case k+2 > n:
		return false
	default:
		c, k = append(c, 0, 0), k+2
	}
	for i := range k {
		c[i] = i
	}
	o.choice, o.set = c, o.set[:0]
	for _, place := range c {
		o.set = append(o.set, o.byWeight[place])
	}
	slices.Sort(o.set)
	return true
}
