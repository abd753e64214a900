package baseline

import (
	"iter"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/model"
)

// table holds log weights. The state of vars[i] is bit i of the index.
type table struct {
	vars []int32
	logs []float64
	used bool // an elimination has taken it
}

// tablesOf yields the terms of m but for its offset.
func tablesOf(m *model.Model) iter.Seq[*table] {
	return func(yield func(*table) bool) {
		for v, h := range m.Fields {
			if !yield(&table{vars: []int32{int32(v)}, logs: []float64{-h, h}}) {
				return
			}
		}
		for e, j := range m.Couplings {
			if !yield(&table{vars: m.Edges[e][:], logs: []float64{j, -j, -j, j}}) {
				return
			}
		}
		for _, f := range m.Factors {
			t := &table{vars: slices.Clone(f.Vars), logs: make([]float64, len(f.Table))}
			slices.Reverse(t.vars)
			for i, w := range f.Table {
				t.logs[i] = ising.Log(w)
			}
			if !yield(t) {
				return
			}
		}
	}
}

func (t *table) at(state []uint8) float64 {
	i := 0
	for bit, v := range t.vars {
		i |= int(state[v]) << bit
	}
	return t.logs[i]
}

// given returns what is left of t with v in the given state.
func (t *table) given(v int32, state uint8) *table {
	bit := slices.Index(t.vars, v)
	rest := &table{vars: slices.Concat(t.vars[:bit], t.vars[bit+1:]), logs: make([]float64, len(t.logs)/2)}
	for i := range rest.logs {
		low := i & (1<<bit - 1)
		rest.logs[i] = t.logs[(i-low)<<1|int(state)<<bit|low]
	}
	return rest
}

// project sets index[i] to the state of some variables when whole has the state i.
func project(index []int32, some, whole []int32) {
	index[0] = 0
	for bit, v := range whole {
		var step int32
		if at := slices.Index(some, v); at >= 0 {
			step = 1 << at
		}
		upper := index[1<<bit:]
		for i, j := range index[:1<<bit] {
			upper[i] = j + step
		}
	}
}

// part is a mini-bucket: some of the tables of the variable vars[0].
type part struct {
	vars   []int32
	tables []*table
}

// fits lets a table that is too wide by itself start a part, and others join it.
func (p *part) fits(t *table, width int) bool {
	added := 0
	for _, v := range t.vars {
		if !slices.Contains(p.vars, v) {
			added++
		}
	}
	return added == 0 || len(p.tables) == 0 || len(p.vars)+added <= width
}

func (p *part) take(t *table) {
	p.tables = append(p.tables, t)
	for _, v := range t.vars {
		if !slices.Contains(p.vars, v) {
			p.vars = append(p.vars, v)
		}
	}
}

// product returns the product of p's tables, to the given power.
func (p *part) product(power float64) *table {
	joint := &table{vars: p.vars, logs: make([]float64, 1<<len(p.vars))}
	index := make([]int32, len(joint.logs))
	for _, t := range p.tables {
		project(index, t.vars, p.vars)
		for i, j := range index {
			joint.logs[i] += power * t.logs[j]
		}
	}
	return joint
}

// sumOut returns a table for each of k parts, whose product is at least their sum
// over the first variable, by Hölder's inequality Σ Π f ≤ Π (Σ f^k)^(1/k).
func sumOut(parts []part) []*table {
	k := float64(len(parts))
	joints := make([]*table, len(parts))
	for i := range parts {
		joints[i] = parts[i].product(k)
	}
	if len(parts) > 1 {
		match(joints)
	}
	for _, t := range joints {
		sums := make([]float64, len(t.logs)/2)
		for i := range sums {
			sums[i] = logspace.Add(t.logs[2*i], t.logs[2*i+1]) / k
		}
		t.vars, t.logs = t.vars[1:], sums
	}
	return joints
}

// match gives the tables one marginal on the variables that all have, and keeps
// their product. Hölder's inequality is the tighter the more alike they are.
func match(tables []*table) {
	shared := slices.Clone(tables[0].vars)
	for _, t := range tables[1:] {
		shared = slices.DeleteFunc(shared, func(v int32) bool { return !slices.Contains(t.vars, v) })
	}
	mean := make([]float64, 1<<len(shared))
	marginals, indices := make([][]float64, len(tables)), make([][]int32, len(tables))
	for k, t := range tables {
		marginals[k], indices[k] = slices.Repeat([]float64{math.Inf(-1)}, len(mean)), make([]int32, len(t.logs))
		project(indices[k], shared, t.vars)
		for i, j := range indices[k] {
			marginals[k][j] = logspace.Add(marginals[k][j], t.logs[i])
		}
		for j, w := range marginals[k] {
			mean[j] += w / float64(len(tables))
		}
	}
	for k, t := range tables {
		for i, j := range indices[k] {
			if !math.IsInf(t.logs[i], -1) {
				t.logs[i] += mean[j] - marginals[k][j]
			}
		}
	}
}
