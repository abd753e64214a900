package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
)

// writeEnergy writes the terms of E = −ln weight.
func writeEnergy(w *textWriter, m *Model, format Format) error {
	lattice := m.Lattice
	m, err := m.pairwise(format)
	if err != nil {
		return err
	}
	if v := slices.IndexFunc(m.Fields, func(h float64) bool { return h != 0 }); v >= 0 && (format == Rudy || format == IsingZ) {
		return fmt.Errorf("variable %d has a field, which the %s format cannot hold; use coo, uai or fg", m.label(int32(v)), format)
	}
	switch {
	case format == COO && m.NumVars == 0:
		return errors.New("the coo format cannot hold a model without variables")
	case format == COO:
		writeCOO(w, m)
	case format == IsingZ:
		return writeIsingZ(w, m, lattice)
	case format == Rudy:
		writeRudy(w, m)
	default:
		return writeMerged(w, m.merged(), format)
	}
	return nil
}

// writeMerged writes the formats whose readers take each pair once.
func writeMerged(w *textWriter, m *Model, format Format) error {
	if format == QUBO || format == BiqMac {
		m.toBinary()
	}
	if err := m.Validate(); err != nil {
		return fmt.Errorf("the energies are too large: %w", err)
	}
	size := m.label(int32(m.NumVars)-1) + 1
	if format == BiqMac || format != BQM && (size > maxVars || size < 0) {
		m.Source, size = nil, int64(m.NumVars)
	}
	n, edges := int64(m.NumVars), int64(len(m.Edges))
	switch format {
	case BQM:
		writeBQM(w, m)
	case QUBO:
		writeOffset(w, m, "c")
		w.text(fmt.Sprintf("p qubo 0 %d %d %d\n", size, n, edges))
		writeTerms(w, m, 0, 1)
	case BiqMac:
		w.line(n, n+edges)
		writeTerms(w, m, 1, 0.5)
		writeOffset(w, m, "#")
	default:
		w.line(size, n+edges)
		writeTerms(w, m, 0, 1)
		writeOffset(w, m, "#")
	}
	return nil
}

// merged returns a copy of a pairwise model in which each pair comes once, its lower variable first.
func (m *Model) merged() *Model {
	type edge struct {
		ends [2]int32
		j    float64
	}
	edges := make([]edge, len(m.Edges))
	for e, uv := range m.Edges {
		edges[e] = edge{[2]int32{min(uv[0], uv[1]), max(uv[0], uv[1])}, m.Couplings[e]}
	}
	slices.SortFunc(edges, func(a, b edge) int {
		return cmp.Or(cmp.Compare(a.ends[0], b.ends[0]), cmp.Compare(a.ends[1], b.ends[1]))
	})
	p := &Model{NumVars: m.NumVars, Offset: m.Offset, Fields: make([]float64, m.NumVars), Source: m.Source}
	copy(p.Fields, m.Fields)
	for k, e := range edges {
		if k == 0 || e.ends != edges[k-1].ends {
			p.Edges, p.Couplings = append(p.Edges, e.ends), append(p.Couplings, 0)
		}
		p.Couplings[len(p.Edges)-1] += e.j
	}
	return p
}

// toBinary substitutes s = 2x − 1, so that the terms of m are those of x ∈ {0, 1}.
func (m *Model) toBinary() {
	var offset par.Accumulator
	offset.Add(m.Offset)
	for v, h := range m.Fields {
		m.Fields[v] = 2 * h
		offset.Add(-h)
	}
	for e, uv := range m.Edges {
		j := m.Couplings[e]
		m.Couplings[e] = 4 * j
		m.Fields[uv[0]] -= 2 * j
		m.Fields[uv[1]] -= 2 * j
		offset.Add(j)
	}
	m.Offset = offset.Value()
}

// pairwise returns m in the compact form alone, or says why there is none.
func (m *Model) pairwise(format Format) (*Model, error) {
	if len(m.Factors) == 0 {
		return m, nil
	}
	b := builder{m: Model{NumVars: m.NumVars, Fields: slices.Clone(m.Fields), Edges: slices.Clip(m.Edges), Couplings: slices.Clip(m.Couplings)}}
	b.offset.Add(m.Offset)
	for _, f := range m.Factors {
		if len(f.Vars) > 2 {
			return nil, fmt.Errorf("factor over variables %v: the %s format holds terms of at most two variables; use uai or fg", f.Vars, format)
		}
		if !ising.Positive(f.Table) {
			return nil, fmt.Errorf("factor over variables %v: its zero entry is an infinite energy, which the %s format cannot hold; use uai or fg", f.Vars, format)
		}
		b.add(f.Vars, f.Table)
	}
	p := b.finish(Source{})
	p.Source = m.Source
	return p, nil
}

// writeCOO writes a pairwise model. Numbers have no exponent, since dimod passes
// over a line that has one.
func writeCOO(w *textWriter, m *Model) {
	w.plain = true
	w.text("# vartype=SPIN\n")
	writeOffset(w, m, "#")
	writeTerms(w, m, 0, 1)
}

// writeTerms writes a term for each variable, and a share of each coupling, with first added to the labels.
func writeTerms(w *textWriter, m *Model, first int64, share float64) {
	for v := int32(0); int(v) < m.NumVars && w.err == nil; v++ {
		w.term(first+m.label(v), first+m.label(v), m.field(int(v)))
	}
	for e := 0; e < len(m.Edges) && w.err == nil; e++ {
		w.term(first+m.label(m.Edges[e][0]), first+m.label(m.Edges[e][1]), share*m.Couplings[e])
	}
}

// writeRudy writes a pairwise model without fields. The offset comes last, where
// readers that know no comments never look.
func writeRudy(w *textWriter, m *Model) {
	w.line(int64(m.NumVars), int64(len(m.Edges)))
	for e := 0; e < len(m.Edges) && w.err == nil; e++ {
		w.term(int64(m.Edges[e][0])+1, int64(m.Edges[e][1])+1, m.Couplings[e])
	}
	writeOffset(w, m, "#")
}

func writeOffset(w *textWriter, m *Model, comment string) {
	if m.Offset != 0 {
		w.text(fmt.Sprintf("%s offset=%v\n", comment, -m.Offset))
	}
}

// term writes the energy of a term of the log-weight, at β = 1.
func (w *textWriter) term(i, j int64, logWeight float64) {
	w.int(i)
	w.int(j)
	w.float(0 - logWeight)
	w.line()
}
