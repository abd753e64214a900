package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/model"
)

// landscape is a model, listed by variable.
type landscape struct {
	m      *model.Model
	bonds  graph.Lists[bond]
	seats  graph.Lists[seat]
	tables [][]float64 // the logarithms of the factors
	scale  float64     // the mean norm of the terms of a variable
}

type bond struct {
	to       int32
	coupling float64
}

// seat is a variable's bit in the index of a factor.
type seat struct{ factor, bit int32 }

func newLandscape(m *model.Model) *landscape {
	l := &landscape{m: m, tables: make([][]float64, len(m.Factors))}
	l.bonds = graph.Group(m.NumVars, func(b *graph.Builder[bond]) {
		for e, ends := range m.Edges {
			b.Add(ends[0], bond{ends[1], m.Couplings[e]})
			b.Add(ends[1], bond{ends[0], m.Couplings[e]})
		}
	})
	l.seats = graph.Group(m.NumVars, func(b *graph.Builder[seat]) {
		for f, factor := range m.Factors {
			for i, v := range factor.Vars {
				b.Add(v, seat{int32(f), 1 << (len(factor.Vars) - 1 - i)})
			}
		}
	})
	norms := make([]float64, m.NumVars)
	copy(norms, m.Fields)
	for f, factor := range m.Factors {
		top, span := ising.Log(slices.Max(factor.Table)), 0.0
		for _, weight := range factor.Table {
			if l.tables[f] = append(l.tables[f], ising.Log(weight)); weight > 0 {
				span = max(span, top-ising.Log(weight))
			}
		}
		for _, v := range factor.Vars {
			norms[v] = math.Hypot(norms[v], span/2)
		}
	}
	for v, norm := range norms {
		for _, b := range l.bonds.At(int32(v)) {
			norm = math.Hypot(norm, b.coupling)
		}
		l.scale += math.Abs(norm) / float64(m.NumVars)
	}
	l.scale = cmp.Or(l.scale, 1)
	return l
}

// spread appends to queue, breadth first, root and all that it reaches through variables
// whose level is 0. It sets their levels to one more than their distance from root.
func (l *landscape) spread(root int32, level, queue []int32) []int32 {
	level[root], queue = 1, append(queue, root)
	for i := len(queue) - 1; i < len(queue); i++ {
		v := queue[i]
		reach := func(u int32) {
			if level[u] == 0 {
				level[u], queue = level[v]+1, append(queue, u)
			}
		}
		for _, b := range l.bonds.At(v) {
			reach(b.to)
		}
		for _, s := range l.seats.At(v) {
			for _, u := range l.m.Factors[s.factor].Vars {
				reach(u)
			}
		}
	}
	return queue
}

// walker is a state that knows what each flip would gain.
type walker struct {
	*landscape
	state   []uint8
	fields  []float64 // on each variable, its neighbours' included
	entries []int32   // of each factor
}

func (l *landscape) walker(state []uint8) *walker {
	w := &walker{l, state, make([]float64, len(state)), make([]int32, len(l.tables))}
	copy(w.fields, l.m.Fields)
	for v := range w.fields {
		for _, b := range l.bonds.At(int32(v)) {
			w.fields[v] += b.coupling * w.spin(b.to)
		}
	}
	for f, factor := range l.m.Factors {
		w.entries[f] = int32(engine.Entry(factor.Vars, state))
	}
	return w
}

func (w *walker) spin(v int32) float64 { return float64(2*int(w.state[v]) - 1) }

// gain is a change of the log weight, with the zeros counted apart.
type gain struct {
	weight float64
	mended int // factors that are zero no more, less those that become so
}

// gain returns that of flipping v.
func (w *walker) gain(v int32) gain {
	g := gain{weight: -2 * w.spin(v) * w.fields[v]}
	for _, s := range w.seats.At(v) {
		table, entry := w.tables[s.factor], w.entries[s.factor]
		if old := table[entry]; math.IsInf(old, -1) {
			g.mended++
		} else {
			g.weight -= old
		}
		if next := table[entry^s.bit]; math.IsInf(next, -1) {
			g.mended--
		} else {
			g.weight += next
		}
	}
	return g
}

func (w *walker) flip(v int32) {
	w.state[v] ^= 1
	change := 2 * w.spin(v)
	for _, b := range w.bonds.At(v) {
		w.fields[b.to] += change * b.coupling
	}
	for _, s := range w.seats.At(v) {
		w.entries[s.factor] ^= s.bit
	}
}

// try flips a cluster if that mends a zero, or makes none and gains more than rounding.
func (w *walker) try(cluster []int32) bool {
	var total gain
	for _, v := range cluster {
		g := w.gain(v)
		total = gain{total.weight + g.weight, total.mended + g.mended}
		w.flip(v)
	}
	if total.mended > 0 || total.mended == 0 && total.weight > 1e-10*w.scale {
		return true
	}
	for _, v := range cluster {
		w.flip(v)
	}
	return false
}

// absorb tries each connected cluster in which w differs from the opposite of other,
// which is as good where the fields are weak, and then each in which it differs from
// other.
func (w *walker) absorb(other []uint8) {
	level := make([]int32, len(other))
	var cluster []int32
	for _, opposite := range []uint8{1, 0} {
		for v, x := range other {
			level[v] = int32(x ^ opposite ^ w.state[v] ^ 1)
		}
		for v := range int32(len(other)) {
			if level[v] == 0 {
				cluster = w.spread(v, level, cluster[:0])
				w.try(cluster)
			}
		}
	}
}
