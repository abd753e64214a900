package model

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
)

// The COO and Rudy formats list the terms of an energy E, and the weight of a
// state is exp(−βE).

// annotations is what the comments of a file declare.
type annotations struct {
	vartype string  // in upper case
	offset  float64 // the constant term of E
	matrix  bool    // whether there is a Matrix Market banner
	err     error
}

// A vartype is heard in more spellings than dimod's, since to pass over BINARY
// gives a wrong number.
var annotationPattern = regexp.MustCompile(`(?i)vartype["']?\s*[:=]\s*["']?([\w.]*)|^#\s*offset\s*=\s*(\S*?)[\s,;]*$|^%%MatrixMarket` +
	`|(?:vartype\W+|^\W*)(spin|binary)\W*$`)

// hear takes note of a comment or a header line.
func (a *annotations) hear(comment []byte) {
	if !bytes.ContainsAny(comment, "=:%nN") {
		return
	}
	match := annotationPattern.FindSubmatch(comment)
	if match != nil && match[3] != nil {
		match[1] = match[3]
	}
	switch {
	case match == nil || a.err != nil:
	case match[1] != nil:
		vartype := strings.TrimPrefix(strings.ToUpper(string(match[1])), "VARTYPE.")
		if vartype != "SPIN" && vartype != "BINARY" {
			a.err = fmt.Errorf("the vartype must be SPIN or BINARY, not %s", scan.Quote(match[1]))
		} else if a.vartype != "" && a.vartype != vartype {
			a.err = errors.New("the vartype is declared both SPIN and BINARY")
		}
		a.vartype = vartype
	case match[2] != nil:
		var numbers scan.Numbers
		offset, err := numbers.Parse(match[2], 0)
		if err != nil || numbers.Doubt() != nil {
			a.err = fmt.Errorf("the offset %s is not a plain finite number", scan.Quote(match[2]))
		}
		a.offset += offset
	default:
		a.matrix = true
	}
}

// firstLineCells splits the line of the next token as a spreadsheet would.
func firstLineCells(s *scan.Scanner) [][]byte { return cellsOf(s.PeekLine()) }

func cellsOf(line []byte) [][]byte {
	line, _, _ = bytes.Cut(line, []byte("%"))
	separator := scan.Separator(line)
	return bytes.FieldsFunc(line, func(r rune) bool { return r == separator || scan.IsBlank(r) })
}

func startsWithLetter(cell []byte) bool {
	c := cell[0] | 0x20
	return c >= 'a' && c <= 'z' || c == '"' || c >= 0x80
}

// startList skips a header row, and lets the separator of the first line part
// the tokens from there on.
func startList(s *scan.Scanner, notes *annotations) {
	const maxHeaderLines = 4
	for range maxHeaderLines {
		cells := firstLineCells(s)
		if len(cells) == 0 || !startsWithLetter(cells[0]) || isUAIHeader(cells[0]) || isDataLine(cells) {
			break
		}
		notes.hear(s.PeekLine())
		s.SkipLine()
	}
	s.SeparateBy(scan.Separator(s.PeekLine()))
}

// isDataLine tells a term, such as "a b 1.5" or a mistyped or quoted one, from a
// header: it ends in a number, or is three cells with one in the middle.
func isDataLine(cells [][]byte) bool {
	isNumber := func(cell []byte) bool {
		_, err := new(scan.Numbers).Parse(bytes.Trim(cell, `"'`), 0)
		return !errors.Is(err, scan.ErrNotNumber)
	}
	return isNumber(cells[len(cells)-1]) || len(cells) == 3 && isNumber(cells[1])
}

// readCOO returns nil if it leaves an error in s.
func readCOO(s *scan.Scanner, beta float64, notes *annotations) *Model {
	var b builder
	var terms termList
	var labels labelSet
	add := func(i, j int64, bias float64) {
		u, v := labels.variable(s, &b.m, i), labels.variable(s, &b.m, j)
		if u == v {
			b.addField(u, -beta*bias)
		} else {
			b.addEdge(u, v, -beta*bias)
		}
		if len(b.m.Edges) > maxTerms {
			s.Failf("the edges are over the limit of %d", maxTerms)
		}
	}
	startList(s, notes)
	source := Source{Format: COO}
	i, j, bias, ended := terms.gather(s)
	if !ended || !terms.build(&b, &source, -beta) {
		for k, run := range terms.runs {
			for _, t := range run {
				add(int64(t.I), int64(t.J), t.Value)
			}
			terms.runs[k] = nil
		}
	}
	if !ended {
		add(i, j, bias)
	}
	for value := [1]float64{}; s.More(); add(i, j, value[0]) {
		i, j = s.Entry(value[:])
	}
	if notes.vartype == "BINARY" {
		b.fromBinary()
	}
	labels.sort(&b.m, &source)
	return b.finishEnergy(s, source, beta, notes)
}

// fromBinary substitutes x = (1 + s)/2 in terms that were meant for x ∈ {0, 1}.
func (b *builder) fromBinary() {
	for v, h := range b.m.Fields {
		b.m.Fields[v] = h / 2
		b.offset.Add(h / 2)
	}
	for e, uv := range b.m.Edges {
		j := b.m.Couplings[e] / 4
		b.m.Couplings[e] = j
		b.offset.Add(j)
		b.addField(uv[0], j)
		b.addField(uv[1], j)
	}
}

// readRudy returns nil if it leaves an error in s.
func readRudy(s *scan.Scanner, beta float64, notes *annotations) *Model {
	startList(s, notes)
	n := s.Count("the number of vertices", maxVars)
	count := s.Count("the number of edges", maxTerms)
	room := s.Reserve(count, len("1 2 1 "), "edges")
	b := builder{m: Model{NumVars: n, Edges: mem.Make[[2]int32](room)[:0], Couplings: mem.Make[float64](room)[:0]}}
	var weight [1]float64
	for e := 0; e < count && s.Err() == nil; e++ {
		switch i, j := s.Entry(weight[:]); {
		case min(i, j) < 1 || max(i, j) > int64(n):
			s.Failf("the edge joins %d and %d, but the variables of a rudy file run from 1 to %d", i, j, n)
		case i == j:
			b.offset.Add(-beta * weight[0])
		default:
			b.addEdge(int32(i-1), int32(j-1), -beta*weight[0])
		}
	}
	if s.More(); notes.vartype == "BINARY" && s.Err() == nil {
		s.Fail(errors.New("the vartype is BINARY, but a rudy file holds spins: write the terms as coo"))
	}
	return b.finishEnergy(s, Source{Format: Rudy}, beta, notes)
}

func (b *builder) finishEnergy(s *scan.Scanner, source Source, beta float64, notes *annotations) *Model {
	if s.End("the last edge"); notes.err != nil {
		s.Fail(notes.err)
	}
	if s.Err() != nil {
		return nil
	}
	b.offset.Add(-beta * notes.offset)
	m := b.finish(source)
	if err := m.Validate(); err != nil {
		s.Fail(fmt.Errorf("the energies are too large: %w", err))
		return nil
	}
	return m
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
	writeOffset(w, m)
	for v := int32(0); int(v) < m.NumVars && w.err == nil; v++ {
		w.term(m.label(v), m.label(v), m.field(int(v)))
	}
	for e := 0; e < len(m.Edges) && w.err == nil; e++ {
		w.term(m.label(m.Edges[e][0]), m.label(m.Edges[e][1]), m.Couplings[e])
	}
}

// writeRudy writes a pairwise model without fields. The offset comes last, where
// readers that know no comments never look.
func writeRudy(w *textWriter, m *Model) {
	w.line(int64(m.NumVars), int64(len(m.Edges)))
	for e := 0; e < len(m.Edges) && w.err == nil; e++ {
		w.term(int64(m.Edges[e][0])+1, int64(m.Edges[e][1])+1, m.Couplings[e])
	}
	writeOffset(w, m)
}

func writeOffset(w *textWriter, m *Model) {
	if m.Offset != 0 {
		w.text(fmt.Sprintf("# offset=%v\n", -m.Offset))
	}
}

// term writes the energy of a term of the log-weight, at β = 1.
func (w *textWriter) term(i, j int64, logWeight float64) {
	w.int(i)
	w.int(j)
	w.float(0 - logWeight)
	w.line()
}
