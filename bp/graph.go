package bp

import (
	"math/bits"

	"github.com/planarz/planarz/internal/mem"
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
