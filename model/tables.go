package model

import (
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/graph"
)

const (
	// maxExponent bounds the logarithm of a written entry, so that it is a
	// normal float64.
	maxExponent = 700

	// maxShare bounds the part of the offset that scales each field and edge.
	maxShare = 100

	// maxPieces bounds the number of equal tables that one term is split into.
	maxPieces = 1 << 12
)

// tableList presents a model as tables alone: its factors, then a table for each
// field and edge. A term too large for one table is split into equal ones.
type tableList struct {
	m     *Model
	count int
	unary []bool  // the variables that get a table of their own
	share float64 // of the offset, in each field and edge
	rest  float64 // of the offset, which goes into constant tables
}

// newTableList lists the tables of m. With everyVariable, one that is in no term
// gets a table of ones.
func newTableList(m *Model, format Format, everyVariable bool) (*tableList, error) {
	t := &tableList{m: m, count: len(m.Factors), unary: make([]bool, m.NumVars)}
	if everyVariable {
		t.markIsolated()
	}
	tooLarge := func(term string, x float64) error {
		return fmt.Errorf("%s is %g, too large for the tables of the %s format; coo can hold it", term, x, format)
	}
	terms := len(m.Edges)
	for v := range t.unary {
		h := t.m.field(v)
		if t.unary[v] = t.unary[v] || h != 0; t.unary[v] {
			if pieces(h) > maxPieces {
				return nil, tooLarge(fmt.Sprintf("the field of variable %d", v), h)
			}
			terms, t.count = terms+1, t.count+pieces(h)
		}
	}
	for e, j := range m.Couplings {
		if pieces(j) > maxPieces {
			return nil, tooLarge(fmt.Sprintf("the coupling of edge %d", e), j)
		}
		t.count += pieces(j)
	}
	if terms > 0 && math.Abs(m.Offset) <= maxShare*float64(terms) {
		t.share = m.Offset / float64(terms)
	} else if m.Offset != 0 {
		t.share = math.Copysign(maxShare, m.Offset)
		if t.rest = m.Offset - t.share*float64(terms); pieces(t.rest) > maxPieces {
			return nil, tooLarge("the offset", m.Offset)
		}
		if t.rest != 0 {
			t.count += pieces(t.rest)
		}
	}
	if t.count > maxTerms {
		return nil, fmt.Errorf("the model takes %d tables, over the limit of %d", t.count, maxTerms)
	}
	return t, nil
}

func (t *tableList) markIsolated() {
	graph.Fill(t.unary, true)
	for _, e := range t.m.Edges {
		t.unary[e[0]], t.unary[e[1]] = false, false
	}
	for _, f := range t.m.Factors {
		for _, v := range f.Vars {
			t.unary[v] = false
		}
	}
}

func (m *Model) field(v int) float64 {
	if m.Fields == nil {
		return 0
	}
	return m.Fields[v]
}

// pieces returns the number of tables that a term of size x takes.
func pieces(x float64) int {
	return 1 + int(min(math.Abs(x)/(maxExponent-maxShare), maxPieces))
}

// all yields the scope and entries of each table, valid until the next.
func (t *tableList) all(yield func(vars []int32, table []float64) bool) {
	for _, f := range t.m.Factors {
		if !yield(f.Vars, f.Table) {
			return
		}
	}
	var vars [2]int32
	var table [4]float64
	// term yields exp(c + x·Π s) over the first arity variables of vars.
	term := func(arity, count int, c, x float64) bool {
		low, high := math.Exp((c-x)/float64(count)), math.Exp((c+x)/float64(count))
		if table = [4]float64{high, low, low, high}; arity == 1 {
			table[0], table[1] = low, high
		}
		for range count {
			if !yield(vars[:arity], table[:1<<arity]) {
				return false
			}
		}
		return true
	}
	for v, wanted := range t.unary {
		if vars[0] = int32(v); wanted && !term(1, pieces(t.m.field(v)), t.share, t.m.field(v)) {
			return
		}
	}
	for e, j := range t.m.Couplings {
		if vars = t.m.Edges[e]; !term(2, pieces(j), t.share, j) {
			return
		}
	}
	if vars[0] = 0; t.rest != 0 {
		term(min(1, t.m.NumVars), pieces(t.rest), t.rest, 0)
	}
}
