package equality

import (
	"slices"

	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// contraction writes each variable of a model as a new one, or as its opposite.
type contraction struct {
	m     *model.Model
	count int     // of the new variables
	name  []int32 // the new variable
	flip  []int   // 1 for the opposite
}

// newContraction reports false if a variable is tied to its own opposite.
func newContraction(m *model.Model, literals graph.Sets) (c *contraction, possible bool) {
	c = &contraction{m: m, name: make([]int32, m.NumVars), flip: make([]int, m.NumVars)}
	for v := range int32(m.NumVars) {
		switch root := literals.Find(2 * v); root {
		case literals.Find(2*v + 1):
			return nil, false
		case 2 * v:
			c.name[v] = int32(c.count)
			c.count++
		default:
			c.name[v], c.flip[v] = c.name[root/2], int(root&1)
		}
	}
	return c, true
}

func (c *contraction) sign(v int32) float64 { return float64(1 - 2*c.flip[v]) }

// contracted returns the model on the new variables. It has every factor, and every
// edge whose ends stay apart, in their order.
func (c *contraction) contracted() *model.Model {
	out := &model.Model{NumVars: c.count, Fields: make([]float64, c.count)}
	for v, h := range c.m.Fields {
		out.Fields[c.name[v]] += c.sign(int32(v)) * h
	}
	var offset par.Accumulator
	offset.Add(c.m.Offset)
	for e, ends := range c.m.Edges {
		j := c.sign(ends[0]) * c.sign(ends[1]) * c.m.Couplings[e]
		if u, v := c.name[ends[0]], c.name[ends[1]]; u == v {
			offset.Add(j)
		} else {
			out.Edges, out.Couplings = append(out.Edges, [2]int32{u, v}), append(out.Couplings, j)
		}
	}
	out.Offset = offset.Value()
	for _, f := range c.m.Factors {
		vars, entries := c.scope(f.Vars)
		table := make([]float64, len(entries))
		for y, x := range entries {
			table[y] = f.Table[x]
		}
		out.Factors = append(out.Factors, model.Factor{Vars: vars, Table: table})
	}
	return out
}

// scope returns the new variables of an old scope, and for each entry of a table over
// them the entry of a table over the old.
func (c *contraction) scope(old []int32) (vars []int32, entries []int) {
	var masks [32]int // the old bits that follow each new variable
	flips := 0
	for i, v := range old {
		at := slices.Index(vars, c.name[v])
		if at < 0 {
			at, vars = len(vars), append(vars, c.name[v])
		}
		masks[at] |= 1 << (len(old) - 1 - i)
		flips = flips<<1 | c.flip[v]
	}
	entries = append(make([]int, 0, 1<<len(vars)), flips)
	for _, mask := range slices.Backward(masks[:len(vars)]) {
		for _, x := range entries {
			entries = append(entries, x^mask)
		}
	}
	return vars, entries
}

// expand turns the marginals of the contracted model into those of the original.
func (c *contraction) expand(t *marginal.Tables) *marginal.Tables {
	out := &marginal.Tables{Of: c.m, P1: make([]float64, c.m.NumVars), Edges: make([][4]float64, len(c.m.Edges))}
	for v, name := range c.name {
		out.P1[v] = float64(c.flip[v]) + c.sign(int32(v))*t.P1[name]
	}
	spread := func(dst []float64, old []int32, table []float64) {
		_, entries := c.scope(old)
		for y, x := range entries {
			dst[x] = table[y]
		}
	}
	apart := t.Edges
	for e, ends := range c.m.Edges {
		if u := c.name[ends[0]]; u == c.name[ends[1]] {
			spread(out.Edges[e][:], ends[:], []float64{1 - t.P1[u], t.P1[u]})
		} else {
			spread(out.Edges[e][:], ends[:], apart[0][:])
			apart = apart[1:]
		}
	}
	for k, f := range c.m.Factors {
		out.Factors = append(out.Factors, make([]float64, len(f.Table)))
		spread(out.Factors[k], f.Vars, t.Factors[k])
	}
	return out
}

// expandStates turns states of the contracted model into those of the original.
func (c *contraction) expandStates(states [][]uint8) [][]uint8 {
	out := method.NewStates(len(states), c.m.NumVars)
	for k, state := range states {
		for v, name := range c.name {
			out[k][v] = state[name] ^ uint8(c.flip[v])
		}
	}
	return out
}
