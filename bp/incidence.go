package bp

import (
	"iter"

	"github.com/planarz/planarz/internal/graph"
)

// incidence lists the slots of each variable of a problem.
type incidence struct {
	*problem
	lists graph.Lists[int32]
	owner []int32 // the factor of each slot after those of the edges
}

func newIncidence(p *problem) *incidence {
	g := &incidence{problem: p}
	g.owner = make([]int32, 0, p.slots-2*len(p.edges))
	for i, f := range p.factors {
		for range f.vars {
			g.owner = append(g.owner, int32(i))
		}
	}
	g.lists = graph.Group(p.n, func(b *graph.Builder[int32]) {
		for s := range int32(p.slots) {
			b.Add(g.variable(s), s)
		}
	})
	return g
}

func (g *incidence) slotsOf(v int32) []int32 { return g.lists.At(v) }

// factorOf returns the factor of slot s, or nil if s belongs to an edge.
func (g *incidence) factorOf(s int32) *factor {
	if i := int(s) - 2*len(g.edges); i >= 0 {
		return &g.factors[g.owner[i]]
	}
	return nil
}

// scope returns the variables of the term that has slot s, and its first slot.
func (g *incidence) scope(s int32) (vars []int32, first int32) {
	if f := g.factorOf(s); f != nil {
		return f.vars, int32(f.slot)
	}
	return g.edges[s>>1][:], s &^ 1
}

func (g *incidence) variable(s int32) int32 {
	vars, first := g.scope(s)
	return vars[s-first]
}

func (g *incidence) termOf(s int32) int32 {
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

// neighbours yields the variables that share a term with v, some repeatedly and
// v among them.
func (g *incidence) neighbours(v int32) iter.Seq[int32] {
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
