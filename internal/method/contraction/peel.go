package contraction

import (
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/model"
)

// peeled is a model without the spins that can be summed out for free: those with at
// most three neighbours, all joined to each other. Such spins make nests of hubs,
// which no frontier cuts well.
type peeled struct {
	whole  *model.Model
	core   *model.Model // in it the peeled spins are left without terms
	layers []layer      // in the order of the sums
	place  []int32      // the layer of each spin, or inCore

	edges, factors []int32 // the core's first ones, in the whole model
}

const inCore = math.MaxInt32

// layer is a spin that has been summed out.
type layer struct {
	vars   []int32     // its neighbours, and then the spin
	table  [16]float64 // the logarithm of their weight; later their distribution
	factor int         // the core's factor that holds the sum, unless a layer does
}

// widestSum is the most nats that a table of the core may span.
const widestSum = 300

// peel returns nil if no spin can go.
func peel(m *model.Model) *peeled {
	if m.Lattice != nil {
		return nil
	}
	p := &peeled{whole: m, place: graph.Fill(make([]int32, m.NumVars), inCore)}
	if p.choose(); len(p.layers) == 0 {
		return nil
	}
	p.core = &model.Model{NumVars: m.NumVars, Offset: m.Offset - float64(len(p.layers))*math.Ln2, Fields: make([]float64, m.NumVars)}
	for v, h := range m.Fields {
		if !p.add([]int32{int32(v)}, func(k int) float64 { return h * float64(2*k-1) }) {
			p.core.Fields[v] = h
		}
	}
	for e, j := range m.Couplings {
		if !p.add(m.Edges[e][:], func(k int) float64 { return j * float64(1-2*((k^k>>1)&1)) }) {
			p.core.Edges, p.core.Couplings, p.edges = append(p.core.Edges, m.Edges[e]), append(p.core.Couplings, j), append(p.edges, int32(e))
		}
	}
	for k, f := range m.Factors {
		if !p.add(f.Vars, func(k int) float64 { return math.Log(f.Table[k]) }) {
			p.core.Factors, p.factors = append(p.core.Factors, f), append(p.factors, int32(k))
		}
	}
	for k := range p.layers {
		if !p.sum(&p.layers[k]) {
			return nil
		}
	}
	return p
}

// choose lists the layers.
func (p *peeled) choose() {
	m := p.whole
	pairs := slices.Clip(m.Edges)
	for _, f := range m.Factors {
		for i, u := range f.Vars {
			for _, v := range f.Vars[:i] {
				pairs = append(pairs, [2]int32{u, v})
			}
		}
	}
	all := graph.Adjacent(m.NumVars, pairs)
	distinct, left := make([]int32, m.NumVars), make([]int32, m.NumVars)
	for v := range int32(m.NumVars) {
		slices.Sort(all.At(v))
		distinct[v] = int32(len(slices.Compact(all.At(v))))
	}
	copy(left, distinct)
	around := func(v int32) []int32 { return all.At(v)[:distinct[v]] }
	for queue := graph.Indices(m.NumVars); len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if left[v] > 3 || p.place[v] != inCore {
			continue
		}
		vars, joined := make([]int32, 0, 4), true
		for _, u := range around(v) {
			if p.place[u] == inCore {
				for _, w := range vars {
					_, found := slices.BinarySearch(around(u), w)
					joined = joined && found
				}
				vars = append(vars, u)
			}
		}
		if joined {
			for _, u := range vars {
				left[u]--
			}
			queue = append(queue, vars...)
			p.place[v], p.layers = int32(len(p.layers)), append(p.layers, layer{vars: append(vars, v)})
		}
	}
}

// host returns the first layer among vars, or nil.
func (p *peeled) host(vars []int32) *layer {
	first := int32(inCore)
	for _, v := range vars {
		first = min(first, p.place[v])
	}
	if first == inCore {
		return nil
	}
	return &p.layers[first]
}

// within returns the entry of a table over vars that goes with entry k of the layer's.
func (l *layer) within(vars []int32, k int) (entry int) {
	for _, v := range vars {
		entry = 2*entry + k>>(len(l.vars)-1-slices.Index(l.vars, v))&1
	}
	return entry
}

// add gives a term to its layer, if it has one.
func (p *peeled) add(vars []int32, logWeight func(entry int) float64) bool {
	l := p.host(vars)
	if l != nil {
		for k := range 1 << len(l.vars) {
			l.table[k] += logWeight(l.within(vars, k))
		}
	}
	return l != nil
}

// sum hands the sum over a layer's spin on. It fails if a table cannot hold that.
func (p *peeled) sum(l *layer) bool {
	rest := l.vars[:len(l.vars)-1]
	total := func(k int) float64 { return logspace.Add(l.table[2*k], l.table[2*k+1]) }
	if p.add(rest, total) {
		return true
	}
	table := make([]float64, 1<<len(rest))
	for k := range table {
		table[k] = total(k)
	}
	top := max(slices.Max(table), -math.MaxFloat64)
	for k, x := range table {
		if x < top-widestSum && !math.IsInf(x, -1) {
			return false
		}
		table[k] = math.Exp(x - top)
	}
	p.core.Offset += top
	l.factor, p.core.Factors = len(p.core.Factors), append(p.core.Factors, model.Factor{Vars: rest, Table: table})
	return true
}

// restore returns the marginals of the whole model from those of the core.
func (p *peeled) restore(p1, correlations []float64, factors [][]float64) *marginal.Tables {
	over := func(vars []int32) []float64 {
		l, table := p.host(vars), make([]float64, 1<<len(vars))
		for k := range 1 << len(l.vars) {
			table[l.within(vars, k)] += l.table[k]
		}
		return table
	}
	for k := range slices.Backward(p.layers) {
		l := &p.layers[k]
		var given []float64
		if rest := l.vars[:len(l.vars)-1]; p.host(rest) != nil {
			given = over(rest)
		} else {
			given = factors[l.factor]
		}
		for i, share := range given {
			up := 0.5
			if odds := math.Exp(l.table[2*i] - l.table[2*i+1]); odds >= 0 { // else neither state has any weight
				up = 1 / (1 + odds)
			}
			l.table[2*i], l.table[2*i+1] = share*(1-up), share*up
		}
		spin := l.vars[len(l.vars)-1:]
		p1[spin[0]] = over(spin)[1]
	}
	m := p.whole
	allCorrelations, allFactors := make([]float64, len(m.Edges)), make([][]float64, len(m.Factors))
	for k, e := range p.edges {
		allCorrelations[e] = correlations[k]
	}
	for k, f := range p.factors {
		allFactors[f] = factors[k]
	}
	for e := range m.Edges {
		if ends := m.Edges[e][:]; p.host(ends) != nil {
			t := over(ends)
			allCorrelations[e] = t[0] - t[1] - t[2] + t[3]
		}
	}
	for k, f := range m.Factors {
		if allFactors[k] == nil {
			allFactors[k] = over(f.Vars)
		}
	}
	return marginal.OfCorrelations(m, p1, allCorrelations, allFactors)
}
