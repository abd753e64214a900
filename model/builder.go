package model

import (
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// builder gathers the tables of a file into a model.
type builder struct {
	m          Model
	keepTables bool
	later      []Factor // to follow the tables of the file
	offset     par.Accumulator
	vars       []int32   // room for the scopes of factors to come
	tables     []float64 // and for their tables
}

// add multiplies the model by a table over vars, the last varying fastest. It
// may overwrite both arguments and keeps neither.
func (b *builder) add(vars []int32, table []float64) {
	if len(vars) > 2 || len(vars) == 2 && vars[0] == vars[1] {
		vars, table = diagonal(vars, table)
	}
	switch {
	case b.keepTables || len(vars) > 2 || !ising.Positive(table):
		b.m.Factors = append(b.m.Factors, Factor{store(&b.vars, vars), store(&b.tables, table)})
	case len(vars) == 0:
		b.offset.Add(ising.Log(table[0]))
	case len(vars) == 1:
		c, h := ising.Unary(table)
		b.offset.Add(c)
		b.addField(vars[0], h)
	default:
		c, hx, hy, j := ising.Pair(table)
		b.offset.Add(c)
		b.addField(vars[0], hx)
		b.addField(vars[1], hy)
		b.addEdge(vars[0], vars[1], j)
	}
}

func (b *builder) addField(v int32, h float64) {
	if h != 0 {
		if b.m.Fields == nil {
			b.m.Fields = mem.Make[float64](b.m.NumVars)
		}
		b.m.Fields[v] += h
	}
}

func (b *builder) addEdge(u, v int32, j float64) {
	b.m.Edges = append(b.m.Edges, [2]int32{u, v})
	b.m.Couplings = append(b.m.Couplings, j)
}

// finish returns the model, with its variables of one state held there.
func (b *builder) finish(source Source) *Model {
	for _, v := range source.OneState {
		b.add([]int32{v}, []float64{1, 0})
	}
	m := b.m
	m.Factors = append(m.Factors, b.later...)
	m.Offset, m.Source = b.offset.Value(), &source
	if len(m.Edges) == 0 {
		m.Edges, m.Couplings = nil, nil
	}
	if !slices.ContainsFunc(m.Fields, func(h float64) bool { return h != 0 }) {
		m.Fields = nil
	}
	return &m
}

// store copies xs into a block shared with earlier calls.
func store[T any](room *[]T, xs []T) []T {
	const block = 1 << 10
	if len(xs) > len(*room) {
		*room = make([]T, max(block, len(xs)))
	}
	kept := (*room)[:len(xs):len(xs)]
	*room = (*room)[len(xs):]
	copy(kept, xs)
	return kept
}

// diagonal drops, in place, every later mention of a variable, with the entries
// in which the mentions disagree.
func diagonal(vars []int32, table []float64) ([]int32, []float64) {
	for j := len(vars) - 1; j > 0; j-- {
		i := slices.Index(vars[:j], vars[j])
		if i < 0 {
			continue
		}
		first, second := len(vars)-1-i, len(vars)-1-j
		kept := table[:0]
		for x, w := range table {
			if x>>first&1 == x>>second&1 {
				kept = append(kept, w)
			}
		}
		vars, table = slices.Delete(vars, j, j+1), kept
	}
	return vars, table
}

// readWeight reads an entry of the table of factor f.
func readWeight(s *scan.Scanner, f int) float64 {
	w := s.Float("a table entry")
	if w < 0 {
		s.Failf("factor %d has the negative entry %v: tables hold weights, and for their logarithms there is the format lg", f, w)
	}
	return w
}

// readCardinality reads the number of states of variable v, which is 1 or 2.
func readCardinality(s *scan.Scanner, v int64) int64 {
	states := s.Int("the cardinality of a variable")
	if states != 1 && states != 2 {
		s.Failf("variable %d has %d states, but only binary variables are supported", v, states)
	}
	return states
}

// readArity reads the number of variables of factor f.
func readArity(s *scan.Scanner, f int) int {
	arity := s.Int("the number of variables in a factor")
	if arity > maxArity {
		s.Failf("factor %d has %d variables, over the limit of %d", f, arity, maxArity)
		return 0
	}
	return int(arity)
}
