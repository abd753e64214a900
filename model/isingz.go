package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

// An isingZ file gives the columns and rows of a torus, and then each bond as
// "x y direction J". The energy is −Σ J s s′.

// directions names north, east, south and west in three ways. South is y + 1.
const directions = "NESWnesw0123"

// direction returns 0 to 3 for north to west, or −1.
func direction(token []byte) int {
	if len(token) != 1 {
		return -1
	}
	return strings.IndexByte(directions, token[0]) % 4
}

// isBond tells a line of an isingZ file from one of rudy's.
func isBond(r row) bool {
	cells := r.filled()
	return len(cells) == 4 && direction(cells[2]) >= 0 && isNumber(cells[3])
}

// bondSlot numbers the bonds of a torus: that of spin v to the east is 2v, and that
// to the south 2v + 1. The edge is the k-th of l.Edges().
func bondSlot(l Lattice, k int, edge [2]int32) int {
	open := Lattice{Rows: l.Rows, Cols: l.Cols}.NumEdges()
	if k < l.Rows*(l.Cols-1) || k >= open && k < open+l.Rows {
		return 2 * int(edge[0])
	}
	return 2*int(edge[0]) + 1
}

func (r *reader) isingZ(t *table) *Model {
	s, sides := r.Scanner, r.preamble(t, "the number of columns", "the number of rows")
	if s.SeparateBy(t.separator); len(sides) < 2 {
		s.Failf("an isingz file starts with the numbers of columns and rows")
		return nil
	}
	l := Lattice{Cols: sides[0], Rows: sides[1], Periodic: true}
	if n := int64(l.Rows) * int64(l.Cols); n < 1 || n > maxVars {
		s.Failf("a lattice of %d by %d spins is empty or over the limit of %d", l.Cols, l.Rows, maxVars)
	}
	bonds := readBonds(s, l)
	if s.Err() != nil {
		return nil
	}
	b := builder{m: Model{NumVars: l.Rows * l.Cols, Edges: l.Edges(), Couplings: mem.Make[float64](len(bonds))}}
	for k, edge := range b.m.Edges {
		b.m.Couplings[k] = r.scale() * bonds[bondSlot(l, k, edge)]
	}
	b.adoptTorus(l)
	return r.finishEnergy(&b, Spin)
}

// adoptTorus declares the lattice whose edges the model has: an open one if no bond
// crosses a seam, and none if a side is so short that bonds repeat or form loops.
func (b *builder) adoptTorus(l Lattice) {
	m, open := &b.m, Lattice{Rows: l.Rows, Cols: l.Cols}
	switch n := open.NumEdges(); {
	case !slices.ContainsFunc(m.Couplings[n:], func(j float64) bool { return j != 0 }):
		m.Edges, m.Couplings, m.Lattice = m.Edges[:n], m.Couplings[:n], &open
	case min(l.Rows, l.Cols) >= 3:
		m.Lattice = &l
	default:
		edges, couplings := m.Edges, m.Couplings
		m.Edges, m.Couplings = nil, nil
		for k, e := range edges {
			if e[0] == e[1] {
				b.offset.Add(couplings[k])
			} else {
				b.addEdge(e[0], e[1], couplings[k])
			}
		}
	}
}

// bond is a line of the file.
type bond struct {
	slot, line int32
	j          float64
}

// readBonds returns J for each bondSlot. Each must be listed once, since isingZ takes
// a missing bond for an unbreakable one, and does not add up a repeated one.
func readBonds(s *scan.Scanner, l Lattice) []float64 {
	count := l.NumEdges()
	list := mem.Make[bond](s.Reserve(count, len("0 0 E 1 "), "bonds"))[:0]
	for len(list) <= count && s.More() {
		list = append(list, readBond(s, l))
	}
	if len(list) < count {
		s.Failf("the file lists %d of the %d bonds of %d by %d spins: give an absent bond the value 0", len(list), count, l.Cols, l.Rows)
	}
	if s.Err() != nil {
		return nil
	}
	bonds, lines := mem.Make[float64](count), mem.Make[int32](count)
	for _, b := range list {
		if first := lines[b.slot]; first != 0 {
			s.Fail(fmt.Errorf("line %d: this bond was given on line %d already", b.line, first))
			return nil
		}
		bonds[b.slot], lines[b.slot] = b.j, b.line
	}
	return bonds
}

func readBond(s *scan.Scanner, l Lattice) bond {
	previous := s.Line()
	x := s.Count("the column x", l.Cols-1)
	line := s.Line()
	if line == previous {
		s.Failf("the line has too many values")
	}
	y := s.Count("the row y", l.Rows-1)
	token := s.Token("a direction")
	towards := direction(token)
	switch towards {
	case -1:
		s.Failf("expected a direction, N, E, S, W or 0 to 3, but found %s", scan.Quote(token))
	case 0:
		y = (y + l.Rows - 1) % l.Rows
	case 3:
		x = (x + l.Cols - 1) % l.Cols
	}
	j := s.Float("a coupling")
	if s.Line() != line {
		s.Fail(fmt.Errorf("line %d: the line has fewer than the four values x, y, direction and J", line))
	}
	return bond{int32(2*(y*l.Cols+x) + 1 - towards&1), int32(line), j}
}

// writeIsingZ writes a pairwise model without fields, with the coupling 0 across the
// seams of an open grid. The offset comes last, where isingZ stops reading.
func writeIsingZ(w *textWriter, m *Model, l *Lattice) error {
	if l == nil || len(m.Edges) != l.NumEdges() {
		return errors.New("the isingz format holds only a square lattice that was generated or read as one; use coo or rudy")
	}
	bonds := mem.Make[float64](2 * m.NumVars)
	for k, edge := range m.Edges {
		bonds[bondSlot(*l, k, edge)] = m.Couplings[k]
	}
	w.plain = true
	w.line(int64(l.Cols), int64(l.Rows))
	for slot := 0; slot < len(bonds) && w.err == nil; slot++ {
		w.int(int64(slot / 2 % l.Cols))
		w.int(int64(slot / 2 / l.Cols))
		w.text([2]string{" E", " S"}[slot%2])
		w.float(bonds[slot])
		w.line()
	}
	writeOffset(w, m, "#")
	return nil
}
