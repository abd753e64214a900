package model

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// preamble consumes the rows above the terms, and returns the counts among them: one or
// two numbers that stand alone, or the three of qbsolv's program line.
func (r *reader) preamble(t *table, names ...string) (counts []int) {
	count := func(cell []byte) {
		if len(counts) == len(names) {
			r.Failf("the line has fewer than 3 numbers: a term is two variables and a value")
			return
		}
		what, limit := names[len(counts)], maxVars
		if what == numberOfTerms || what == numberOfEither {
			limit = maxTerms
		}
		x := r.Whole(cell, what)
		if x > int64(limit) {
			r.Failf("%s is %d, over the limit of %d", what, x, limit)
		}
		counts = append(counts, int(min(x, int64(limit))))
	}
	for _, above := range t.above {
		if r.CommentLetter != 0 && len(above) > 0 && len(above[0]) > 0 && above[0][0]|0x20 == r.CommentLetter {
			continue
		}
		switch cells := row(r.Row(nil, t.separator)); {
		case isProgramLine(cells) && len(names) == 3:
			if len(cells) != 6 {
				r.Failf("expected p qubo, the topology, and the numbers of variables, nodes and couplers")
			}
			for _, cell := range cells[min(3, len(cells)):] {
				count(cell)
			}
		case cells.isCounts() && len(names) == 3:
			r.Failf("a qbsolv file starts with \"p qubo\"; for counts alone, as Biq Mac has them, use --format bq")
		case cells.isCounts():
			for _, cell := range cells.words(',') {
				count(cell)
			}
		default:
			r.notes.hear(bytes.Join(cells, []byte(" ")))
		}
	}
	return counts
}

// What a count may be of.
const (
	numberOfVariables = "the number of variables"
	numberOfTerms     = "the number of terms"
	numberOfEither    = "the number of variables or terms"
)

// termReader reads the terms of a table, whatever the format.
type termReader struct {
	*reader
	*table
	termList
	cells row
	names map[string]int64           // the number of each variable, if they have names
	check func(i, j int64, line int) // if not nil, it sees each term
}

// terms reads to the end of the file.
func (r *reader) terms(t *table, check func(i, j int64, line int)) *termReader {
	l := &termReader{reader: r, table: t, check: check}
	if r.findColumns(t); t.width == 0 {
		r.SeparateBy(t.separator)
	} else if t.separator == ';' {
		r.ExpectCommas()
	}
	for r.More() {
		l.readRow()
		if t.width == 0 && l.names == nil && l.count > 0 {
			l.readPlain()
		}
		if l.count > maxTerms {
			r.Failf("the terms are over the limit of %d", maxTerms)
		}
	}
	return l
}

// readPlain takes the plain lines ahead all at once.
func (l *termReader) readPlain() {
	runs, before := l.PlainTerms(), l.count
	for _, run := range runs {
		l.runs, l.count = append(l.runs, run), l.count+len(run)
	}
	if l.check == nil {
		return
	}
	line := l.Line() - (l.count - before)
	for _, run := range runs {
		for _, t := range run {
			line++
			l.check(int64(t.I), int64(t.J), line)
		}
	}
}

func (l *termReader) readRow() {
	l.cells = l.Row(l.cells[:0], l.separator)
	if !slices.ContainsFunc(l.cells, func(cell []byte) bool { return len(cell) > 0 }) || l.repeatsHeader() {
		return
	}
	term, ok := l.pick()
	if !ok {
		return
	}
	if l.count == 0 && l.check == nil && !startsAsNumber(term[0]) && !startsAsNumber(term[1]) {
		l.names = map[string]int64{}
		l.warnf("the variables have names, and are numbered as they appear: %s is 0", scan.Quote(term[0]))
	}
	i, j := l.variable(term[0]), l.variable(term[1])
	l.add(i, j, l.Real(valueOf(term[2]), "a value"))
	if l.check != nil {
		l.check(i, j, l.Line())
	}
}

// repeatsHeader tells the seam of two files that were joined.
func (l *termReader) repeatsHeader() bool {
	n := len(l.header)
	return n > 0 && len(l.cells) == n && bytes.Equal(l.cells[n-1], l.header[n-1]) && !isNumber(l.header[n-1]) && l.cells.equal(l.header)
}

// pick returns the two variables and the value of the row.
func (l *termReader) pick() (term [3][]byte, ok bool) {
	cells, at, width := l.cells, l.at, l.width
	if width == 0 {
		cells, at, width = slices.DeleteFunc(cells, func(cell []byte) bool { return len(cell) == 0 }), [3]int{0, 1, 2}, 3
		if len(cells) < 3 {
			cells = cells.words(l.separator)
		} else if len(cells) > 3 && isRemark(cells[3]) {
			cells = cells[:3]
		}
	}
	for k, cell := range cells {
		if failed := scan.FailedFormula(cell); failed != nil && (l.width == 0 || slices.Contains(at[:], k)) {
			l.Fail(scan.FormulaError(l.Line(), failed))
			return term, false
		}
	}
	if len(cells) > width && cells[width:].count(startsAsNumber) > 0 && (l.separator != 0 || slices.Max(at[:]) == width-1) || len(cells) > 3 && l.width == 0 {
		l.Failf("the line has too many numbers")
		return term, false
	}
	for k, column := range at {
		if column >= len(cells) || len(cells[column]) == 0 {
			l.Failf("the line has fewer than 3 numbers: a term is two variables and a value")
			return term, false
		}
		term[k] = cells[column]
	}
	return term, true
}

// isRemark tells a word from what may belong to the number before it, such as i or e-3.
func isRemark(cell []byte) bool {
	first, n := utf8.DecodeRune(cell)
	second, _ := utf8.DecodeRune(cell[n:])
	return unicode.IsLetter(first) && (unicode.IsLetter(second) && !isNumber(cell) && string(cell) != "im" || !bytes.ContainsAny(cell[:1], "ijedxIJEDnN"))
}

// variable returns the label in a cell.
func (l *termReader) variable(cell []byte) int64 {
	if l.names == nil {
		return l.Whole(cell, "an index")
	}
	v, known := l.names[string(cell)]
	if !known {
		if startsAsNumber(cell) && isNumber(cell) {
			l.Failf("the variable %s is a number, but those of the first term have names", scan.Quote(cell))
		}
		name := string(cell)
		v = int64(len(l.names))
		l.names[name], l.source.Names = v, append(l.source.Names, name)
	}
	return v
}
