package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits on a model, whatever its origin.
const (
	maxVars  = 1 << 28 // variables
	maxTerms = 1 << 29 // edges, and factors; both ends of every edge have an int32 index
	maxArity = 24      // variables in one factor
)

// Validate returns an error that names the first variable, edge or factor to
// break the rules stated on [Model], [Factor] and [Lattice], or nil. It takes
// one pass over the model.
func (m *Model) Validate() error {
	switch {
	case m == nil:
		return errors.New("the model is nil")
	case m.NumVars < 0:
		return fmt.Errorf("the number of variables, %d, is negative", m.NumVars)
	case m.NumVars > maxVars:
		return fmt.Errorf("%d variables are over the limit of %d", m.NumVars, maxVars)
	case max(len(m.Edges), len(m.Factors)) > maxTerms:
		return fmt.Errorf("%d edges and %d factors are over the limit of %d of each", len(m.Edges), len(m.Factors), maxTerms)
	case m.Fields != nil && len(m.Fields) != m.NumVars:
		return fmt.Errorf("there are %d fields for %d variables", len(m.Fields), m.NumVars)
	case len(m.Couplings) != len(m.Edges):
		return fmt.Errorf("there are %d couplings for %d edges", len(m.Couplings), len(m.Edges))
	case !finite(m.Offset):
		return fmt.Errorf("the offset is %v, not a finite number", m.Offset)
	}
	if v := firstNonFinite(m.Fields); v >= 0 {
		return fmt.Errorf("variable %d: the field is %v, not a finite number", v, m.Fields[v])
	}
	if e := firstNonFinite(m.Couplings); e >= 0 {
		return fmt.Errorf("edge %d: the coupling is %v, not a finite number", e, m.Couplings[e])
	}
	if err := m.validateEdges(); err != nil {
		return err
	}
	for i, f := range m.Factors {
		if err := f.validate(m.NumVars); err != nil {
			return fmt.Errorf("factor %d: %w", i, err)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func firstNonFinite(xs []float64) int {
	for i, x := range xs {
		if x-x != 0 {
			return i
		}
	}
	return -1
}

func unknownVariable(v int64, n int) error {
	if n == 0 {
		return fmt.Errorf("there is no variable %d: the model has none", v)
	}
	return fmt.Errorf("there is no variable %d: the model has variables 0 to %d", v, n-1)
}

func (m *Model) validateEdges() error {
	if m.Lattice != nil {
		return m.Lattice.validate(m.NumVars, m.Edges)
	}
	n := uint32(m.NumVars)
	for e, uv := range m.Edges {
		if v := max(uint32(uv[0]), uint32(uv[1])); v >= n {
			return fmt.Errorf("edge %d: %w", e, unknownVariable(int64(int32(v)), m.NumVars))
		}
		if uv[0] == uv[1] {
			return fmt.Errorf("edge %d joins variable %d to itself", e, uv[0])
		}
	}
	return nil
}

// validate checks that edges is l.Edges() without building that list.
func (l Lattice) validate(numVars int, edges [][2]int32) error {
	switch {
	case min(l.Rows, l.Cols) < 1 || max(l.Rows, l.Cols) > numVars || int64(l.Rows)*int64(l.Cols) != int64(numVars):
		return fmt.Errorf("a lattice of %d×%d does not fit %d variables", l.Rows, l.Cols, numVars)
	case l.Periodic && min(l.Rows, l.Cols) < 3:
		return fmt.Errorf("a periodic lattice of %d×%d has a side below 3", l.Rows, l.Cols)
	case len(edges) != l.NumEdges():
		return fmt.Errorf("the lattice has %d edges, but the model has %d", l.NumEdges(), len(edges))
	}
	e := 0
	for r := range l.runs {
		u, v, run := r.first[0], r.first[1], edges[e:e+r.count]
		for i := range run {
			if run[i][0] != u || run[i][1] != v {
				return fmt.Errorf("edge %d joins variables %v, but the lattice has %v there", e+i, run[i], [2]int32{u, v})
			}
			u, v = u+r.step, v+r.step
		}
		e += r.count
	}
	return nil
}

func (f Factor) validate(numVars int) error {
	if len(f.Vars) > maxArity {
		return fmt.Errorf("%d variables are over the limit of %d in one factor", len(f.Vars), maxArity)
	}
	for i, v := range f.Vars {
		if v < 0 || int(v) >= numVars {
			return unknownVariable(int64(v), numVars)
		}
		if slices.Contains(f.Vars[:i], v) {
			return fmt.Errorf("variable %d appears twice", v)
		}
	}
	if want := 1 << len(f.Vars); len(f.Table) != want {
		return fmt.Errorf("the table has %d entries, but %d variables need %d", len(f.Table), len(f.Vars), want)
	}
	for i, w := range f.Table {
		if !finite(w) {
			return fmt.Errorf("entry %d is %v, not a finite number", i, w)
		}
		if w < 0 {
			return fmt.Errorf("entry %d is negative (%v)", i, w)
		}
	}
	return nil
}
