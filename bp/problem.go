package bp

import (
	"math"
	"slices"

	"github.com/planarz/planarz/model"
)

// problem is a model without the variables that its zeros force, so that every
// message is finite. A forced variable keeps its number but has no field, its
// edges have no coupling, and it is gone from its factors.
//
// A term is an edge or a factor, numbered in that order. A slot is one variable
// of one term: edge e has slots 2e and 2e+1, and those of the factors follow.
type problem struct {
	source    *model.Model
	n         int
	offset    float64
	fields    []float64 // or nil
	edges     [][2]int32
	couplings []float64
	factors   []factor
	forced    []int8 // each variable's forced spin or 0; nil if none is forced
	slots     int
}

// factor is a model.Factor over its free variables.
type factor struct {
	vars []int32
	logs []float64 // ln of the table, −Inf for a zero
	slot int       // that of vars[0]
	hard bool      // whether the table has a zero
}

// newProblem prepares m. It reports false if the zeros of m contradict each
// other, which proves that Z = 0.
func newProblem(m *model.Model) (*problem, bool) {
	p := &problem{
		source: m, n: m.NumVars, offset: m.Offset, fields: m.Fields,
		edges: m.Edges, couplings: m.Couplings, slots: 2 * len(m.Edges),
	}
	forced, possible := forcedSpins(m)
	if !possible {
		return p, false
	}
	if forced != nil {
		p.force(forced)
	}
	p.factors = make([]factor, len(m.Factors))
	for i, src := range m.Factors {
		f := factor{vars: src.Vars, slot: p.slots}
		if forced != nil {
			f.vars = slices.DeleteFunc(slices.Clone(src.Vars), p.isForced)
		}
		f.logs = make([]float64, 0, 1<<len(f.vars))
		mask, want := forcedBits(src.Vars, forced)
		for x, w := range src.Table {
			if x&mask == want {
				f.logs = append(f.logs, logOf(w))
				f.hard = f.hard || w == 0
			}
		}
		p.factors[i] = f
		p.slots += len(f.vars)
	}
	return p, true
}

func (p *problem) isForced(v int32) bool { return p.forced != nil && p.forced[v] != 0 }

func (p *problem) field(v int32) float64 {
	if p.fields == nil {
		return 0
	}
	return p.fields[v]
}

// force moves the forced spins into the offset and their neighbours' fields.
func (p *problem) force(forced []int8) {
	fields := make([]float64, p.n)
	copy(fields, p.fields)
	p.forced, p.fields, p.couplings = forced, fields, slices.Clone(p.couplings)
	for e, ends := range p.edges {
		u, v := ends[0], ends[1]
		if forced[u] == 0 {
			u, v = v, u
		}
		if forced[u] != 0 {
			fields[v] += float64(forced[u]) * p.couplings[e]
			p.couplings[e] = 0
		}
	}
	for v, s := range forced {
		if s != 0 {
			p.offset += float64(s)*fields[v] - math.Ln2 // it is left as a free spin
			fields[v] = 0
		}
	}
}

// forcedBits returns the bits of a table's index that belong to forced
// variables, and their values.
func forcedBits(vars []int32, forced []int8) (mask, want int) {
	if forced == nil {
		return 0, 0
	}
	for _, v := range vars {
		mask, want = mask<<1, want<<1
		if forced[v] != 0 {
			mask |= 1
		}
		if forced[v] > 0 {
			want |= 1
		}
	}
	return mask, want
}

// forcedSpins propagates the zeros of m until every state left to a variable
// has support in each of its factors. The slice is nil if nothing is forced.
func forcedSpins(m *model.Model) (forced []int8, possible bool) {
	var queue []int
	for i, f := range m.Factors {
		if slices.Contains(f.Table, 0) {
			queue = append(queue, i)
		}
	}
	if queue == nil {
		return nil, true
	}
	users := make([][]int, m.NumVars)
	for _, i := range queue {
		for _, v := range m.Factors[i].Vars {
			users[v] = append(users[v], i)
		}
	}
	forced = make([]int8, m.NumVars)
	some := false
	for len(queue) > 0 {
		f := m.Factors[queue[0]]
		queue = queue[1:]
		mask, want := forcedBits(f.Vars, forced)
		ones, zeros := 0, 0 // the bits that some allowed state sets, and clears
		for x, w := range f.Table {
			if w != 0 && x&mask == want {
				ones, zeros = ones|x, zeros|^x
			}
		}
		if zeros == 0 {
			return nil, false
		}
		for k, v := range f.Vars {
			if bit := 1 << (len(f.Vars) - 1 - k); forced[v] == 0 && ones&zeros&bit == 0 {
				forced[v], some = -1, true
				if ones&bit != 0 {
					forced[v] = 1
				}
				queue = append(queue, users[v]...)
			}
		}
	}
	if !some {
		return nil, true
	}
	return forced, true
}

// symmetric reports whether flipping every spin leaves all weights as they are.
func (p *problem) symmetric() bool {
	return !slices.ContainsFunc(p.fields, func(h float64) bool { return h != 0 }) &&
		!slices.ContainsFunc(p.factors, func(f factor) bool { return !f.symmetric() })
}

func (f *factor) symmetric() bool {
	for x, l := range f.logs {
		if l != f.logs[len(f.logs)-1-x] {
			return false
		}
	}
	return true
}
