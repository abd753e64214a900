package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// network is the set of tables that the compact form cannot hold, with a queue
// of those that may simplify further. Scopes only shrink, and a table is queued
// again only when it loses a variable or takes in another table.
type network struct {
	*reducer
	tables []table
	queue  []int32

	// The tables of variable v are among the first degree[v] of its list.
	// Entries that have gone stale are removed when a search meets them.
	incident graph.Lists[int32]
	degree   []int32
}

// settleTables simplifies the factors until nothing changes, and puts what is
// left of them into the model.
func (r *reducer) settleTables(factors []model.Factor) {
	w := newNetwork(r, factors)
	w.drain()
	w.takeEdges()
	w.drain()
	for i := range w.tables {
		if t := &w.tables[i]; t.logs != nil && r.proceed(len(t.logs)) {
			w.emit(t)
		}
	}
}

func newNetwork(r *reducer, factors []model.Factor) *network {
	w := &network{reducer: r, tables: make([]table, len(factors)), degree: mem.Make[int32](r.m.NumVars)}
	mentions, entries := 0, 0
	for _, f := range factors {
		mentions, entries = mentions+len(f.Vars), entries+len(f.Table)
		for _, v := range f.Vars {
			w.degree[v]++
		}
	}
	if mentions > math.MaxInt32 {
		r.err = fmt.Errorf("the factors mention %d variables in all, over the limit of %d", mentions, math.MaxInt32)
		return w
	}
	w.incident = graph.Group(r.m.NumVars, func(b *graph.Builder[int32]) {
		for i, f := range factors {
			for _, v := range f.Vars {
				b.Add(v, int32(i))
			}
		}
	})
	vars, logs := mem.Make[int32](mentions), mem.Make[float64](entries)
	for i, f := range factors {
		if !r.proceed(len(f.Table)) {
			break
		}
		k, size := copy(vars, f.Vars), len(f.Table)
		w.tables[i] = table{vars: vars[:k:k], logs: logs[:size:size]}
		r.takeLogs(logs[:size], f.Table)
		vars, logs = vars[k:], logs[size:]
		w.push(int32(i))
	}
	return w
}

// takeLogs sets logs to the logarithms of weights over their largest, which
// goes into the offset.
func (r *reducer) takeLogs(logs, weights []float64) {
	top := slices.Max(weights)
	if top > 0 {
		r.offset.Add(ising.Log(top))
	}
	for x, weight := range weights {
		if logs[x] = impossible; weight > 0 {
			logs[x] = ising.LogRatio(weight, top)
		}
	}
}

func (w *network) push(i int32) {
	if t := &w.tables[i]; !t.queued && t.logs != nil {
		t.queued = true
		w.queue = append(w.queue, i)
	}
}

func (w *network) drain() {
	for len(w.queue) > 0 {
		i := w.queue[0]
		w.queue = w.queue[1:]
		t := &w.tables[i]
		if !w.proceed(len(t.logs)) {
			return
		}
		w.visit(i)
		t.queued = false
	}
}

// visit shrinks table i as far as it goes, then merges it away if it can.
func (w *network) visit(i int32) {
	t := &w.tables[i]
	w.dropFixed(t)
	zeros, ones, ok := t.support()
	if !ok {
		w.zero = true
		return
	}
	for k, v := range t.vars {
		if ones&t.bit(k) == 0 {
			w.fix(v, Fixed0)
		} else if zeros&t.bit(k) == 0 {
			w.fix(v, Fixed1)
		}
	}
	w.dropFixed(t)
	for k := len(t.vars) - 1; k >= 0; k-- {
		if t.ignores(k) {
			t.restrict(k, 0)
		}
	}
	switch len(t.vars) {
	case 0:
		w.offset.Add(t.logs[0])
	case 1:
		w.offset.Add((t.logs[1] + t.logs[0]) / 2)
		w.addField(t.vars[0], (t.logs[1]-t.logs[0])/2)
	default:
		if !w.mergeInto(t.vars, t.logs, i) {
			return
		}
	}
	t.vars, t.logs = nil, nil
}

func (w *network) dropFixed(t *table) {
	for k := len(t.vars) - 1; k >= 0 && w.index != nil; k-- {
		if name := w.index[t.vars[k]]; name < 0 {
			t.restrict(k, FixedState(name))
		}
	}
}

func (w *network) fix(v, fixed int32) {
	if w.index == nil {
		w.index = mem.Make[int32](w.m.NumVars)
	}
	w.index[v] = fixed
	for _, i := range w.incident.At(v)[:w.degree[v]] {
		w.push(i)
	}
}

// mergeInto multiplies a table that covers vars, other than table self, by
// logs, and tells whether there was one. It searches the tables of the variable
// that has fewest, which takes linear time in all on a planar graph.
func (w *network) mergeInto(vars []int32, logs []float64, self int32) bool {
	v := vars[0]
	for _, u := range vars[1:] {
		if w.degree[u] < w.degree[v] {
			v = u
		}
	}
	list := w.incident.At(v)
	for k := int32(0); k < w.degree[v]; k++ {
		i := list[k]
		t := &w.tables[i]
		w.work++
		if !slices.Contains(t.vars, v) {
			w.degree[v]--
			list[k] = list[w.degree[v]]
			k--
		} else if i != self && t.covers(vars) {
			t.multiply(vars, logs)
			w.work += len(t.logs)
			w.push(i)
			list[0], list[k] = list[k], list[0] // a repeat of vars will find it at once
			return true
		}
	}
	return false
}

// takeEdges merges every edge that lies inside a table into that table.
func (w *network) takeEdges() {
	for e, uv := range w.m.Edges {
		if !w.proceed(1) {
			return
		}
		if j := w.m.Couplings[e]; w.degree[uv[0]] > 0 && w.mergeInto(uv[:], []float64{j, -j, -j, j}, -1) {
			w.editEdges()
			w.m.Couplings[e] = 0
		}
	}
}

// emit puts a table of two or more variables into the model.
func (w *network) emit(t *table) {
	l := t.logs
	if len(t.vars) == 2 && !slices.Contains(l, impossible) {
		equal, unequal := l[3]+l[0], l[2]+l[1]
		both, first := l[3]-l[0], l[2]-l[1]
		w.addPair(t.vars, (equal+unequal)/4, (both+first)/4, (both-first)/4, (equal-unequal)/4)
		return
	}
	high := slices.Max(l)
	low := high
	for _, x := range l {
		if x != impossible {
			low = min(low, x)
		}
	}
	const reach = 708 // exp(±reach) is a normal float64
	if !(high-low <= 2*reach) {
		w.err = fmt.Errorf("the weights of the factor over variables %v span a ratio of exp(%.4g), %w", t.vars, high-low, ErrRange)
		return
	}
	shift := min(high, low+reach)
	w.offset.Add(shift)
	for x := range l {
		l[x] = math.Exp(l[x] - shift)
	}
	w.m.Factors = append(w.m.Factors, model.Factor{Vars: t.vars, Table: l})
}
