package bp

import (
	"iter"
	"math/bits"

	"github.com/planarz/planarz/internal/sys/mem"
)

// graph lists the slots of each variable of a problem.
type graph struct {
	*problem
	start []int32 // variable v has the slots list[start[v]:start[v+1]]
	list  []int32
	owner []int32 // the factor of each slot after those of the edges
}

func newGraph(p *problem) *graph {
	g := &graph{problem: p, start: mem.Make[int32](p.n + 2), list: mem.Make[int32](p.slots)}
	g.owner = make([]int32, 0, p.slots-2*len(p.edges))
	for i, f := range p.factors {
		for range f.vars {
			g.owner = append(g.owner, int32(i))
		}
	}
	for s := range int32(p.slots) {
		g.start[g.variable(s)+2]++
	}
	for v := range p.n {
		g.start[v+2] += g.start[v+1]
	}
	for s := range int32(p.slots) {
		next := &g.start[g.variable(s)+1]
		g.list[*next] = s
		*next++
	}
	return g
}

func (g *graph) slotsOf(v int32) []int32 { return g.list[g.start[v]:g.start[v+1]] }

// factorOf returns the factor of slot s, or nil if s belongs to an edge.
func (g *graph) factorOf(s int32) *factor {
	if i := int(s) - 2*len(g.edges); i >= 0 {
		return &g.factors[g.owner[i]]
	}
	return nil
}

// scope returns the variables of the term that has slot s, and its first slot.
func (g *graph) scope(s int32) (vars []int32, first int32) {
	if f := g.factorOf(s); f != nil {
		return f.vars, int32(f.slot)
	}
	return g.edges[s>>1][:], s &^ 1
}

func (g *graph) variable(s int32) int32 {
	vars, first := g.scope(s)
	return vars[s-first]
}

// bitset is a set of small integers.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (b bitset) add(i int32) { b[i>>6] |= 1 << (i & 63) }

// take removes and returns the least member that is at least i, or returns −1.
func (b bitset) take(i int32) int32 {
	skip := i & 63
	for w := int(i >> 6); w < len(b); w++ {
		if rest := b[w] >> skip << skip; rest != 0 {
			k := bits.TrailingZeros64(rest)
			b[w] &^= 1 << k
			return int32(w<<6 + k)
		}
		skip = 0
	}
	return -1
}

func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }

func (g *graph) termOf(s int32) int32 {
	if i := int(s) - 2*len(g.edges); i >= 0 {
		return int32(len(g.edges)) + g.owner[i]
	}
	return s >> 1
}

// term returns the variables of term t, and its first slot.
func (p *problem) term(t int32) (vars []int32, first int32) {
	if i := int(t) - len(p.edges); i >= 0 {
		return p.factors[i].vars, int32(p.factors[i].slot)
	}
	return p.edges[t][:], 2 * t
}

// members returns the members of b in increasing order, and empties it.
func (b bitset) members() []int32 {
	var list []int32
	for i := b.take(0); i >= 0; i = b.take(i) {
		list = append(list, i)
	}
	return list
}

// neighbours yields the variables that share a term with v, some repeatedly and
// v among them.
func (g *graph) neighbours(v int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, slot := range g.slotsOf(v) {
			vars, _ := g.scope(slot)
			for _, w := range vars {
				if !yield(w) {
					return
				}
			}
		}
	}
}

func (p *problem) everything() []int32 {
	vars := make([]int32, p.n)
	for v := range vars {
		vars[v] = int32(v)
	}
	return vars
}

// remove takes i out of b, and reports whether it was there.
func (b bitset) remove(i int32) bool {
	had := b.has(i)
	b[i>>6] &^= 1 << (i & 63)
	return had
}
