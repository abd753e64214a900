package model

import (
	"bytes"
	"errors"
	"regexp"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// row is the cells of a line.
type row [][]byte

// table is the layout of a list of terms, as its first rows show it.
type table struct {
	separator rune
	above     []row // the rows before the first term: titles, counts, a header, units
	data      []row // the first terms
	counts    int   // how many numbers stand alone above them
	header    row   // nil if there is none
	title     []byte
	columns
}

// sampleRows bounds the rows that decide the layout.
const sampleRows = 200

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([,;|\t:])`)

// survey finds the layout of the list that text starts with. The comment above it may be
// its header.
func survey(text, comment []byte) *table {
	t := &table{separator: bestSeparator(text)}
	rows := sample(text, t.separator)
	first := firstTerm(rows, t.separator)
	t.above = rows[:first]
	t.data = slices.DeleteFunc(slices.Clone(rows[first:]), func(r row) bool { return len(r.filled()) == 0 })
	for _, r := range t.above {
		switch cells := r.filled(); {
		case r.isCounts():
			t.counts += len(cells)
		case len(r) > 2 && r.known() > t.header.known(), len(cells) > 2 && t.header.known() == 0 && t.fits(r):
			t.header = r
		}
	}
	for _, r := range t.above {
		if cells := r.filled(); t.title == nil && len(cells) > 0 && !r.isCounts() && !r.equal(t.header) && !separatorLine.Match(cells[0]) {
			t.title = bytes.Join(cells, []byte(" "))
		}
	}
	if t.header == nil && len(comment) > 0 {
		if r, _, _ := scan.Cells(nil, bytes.TrimLeft(comment, "#%/"), t.separator); row(r).known() > 2 && t.fits(r) {
			t.header = r
		}
	}
	return t
}

// sample splits the first rows of text as [scan.Scanner.Row] will.
func sample(text []byte, separator rune) (rows []row) {
	for len(text) > 0 && len(rows) < sampleRows {
		cells, n, closed := scan.Cells(nil, text, separator)
		if !closed {
			return append(rows, row{[]byte("0"), []byte("0"), []byte("0")}) // the reader will come to the fault
		}
		if len(bytes.TrimFunc(text[:n], scan.IsBlank)) > 0 {
			rows = append(rows, cells)
		}
		end := bytes.IndexAny(text[n:], "\r\n")
		if end < 0 {
			break
		}
		text = text[n+end+1:]
	}
	return rows
}

// bestSeparator returns the one that the text declares, or else the one that makes most rows
// look like terms.
func bestSeparator(text []byte) (best rune) {
	if match := separatorLine.FindSubmatch(text); match != nil {
		return rune(match[1][0])
	}
	most := 0
	for _, separator := range []rune{';', '|', '\t', 0, ','} {
		score := 0
		for _, r := range sample(text, separator) {
			if n := r.count(isNumber); len(r.filled()) > 2 || r.isCounts() {
				score += min(n, 3)
			}
		}
		if score > most && (separator == 0 || bytes.ContainsRune(text, separator)) {
			best, most = separator, score
		}
	}
	if rows := sample(text, 0); best == 0 && len(rows) > 0 { // blanks may stand beside another separator
		if last := rows[len(rows)-1]; last.count(isNumber) < 3 && last.count(startsAsNumber) == len(last) {
			return scan.Separator(bytes.Join(last, []byte(" ")))
		}
	}
	return best
}

// firstTerm returns the index of the first row that is a term, be it a faulty one: to pass over
// that as a title would give a wrong number.
func firstTerm(rows []row, separator rune) int {
	headed := false
	for k, r := range rows {
		cells, numbers := r.words(separator), r.words(separator).count(isNumber)
		switch {
		case headed && r.count(isNumber) > 0:
			return k
		case r.isCounts(), isProgramLine(r):
		case r.isFrameHeader() && k+1 < len(rows) && len(rows[k+1].filled()) == 4:
			headed = true
		case len(cells) == 1 && cells.count(startsAsNumber) == 1 && bytes.Count(cells[0], []byte(",")) == 2,
			numbers > 0 && 2*cells.count(startsAsNumber) > len(cells),
			len(cells) > 2 && cells[:3].count(isNumber) == 3,
			separator != 0 && r.count(isNumber) > 2,
			len(cells) == 3 && isNumber(cells[2]) && shortName.Match(cells[0]) && shortName.Match(cells[1]):
			return k
		case r.known() > 2 && (separator != 0 || r.known() == len(r)):
			headed = true
		}
	}
	// The variables may have names.
	if k := slices.IndexFunc(rows, func(r row) bool { return len(r.filled()) == 3 && isNumber(r.filled()[2]) }); k >= 0 {
		return k
	}
	return len(rows)
}

var shortName = regexp.MustCompile(`^(\w\w?|\(.*\))$`)

// fits tells whether r could be the header of the terms.
func (t *table) fits(r row) bool {
	return len(t.data) > 0 && (len(r) == len(t.data[0]) || len(r.filled()) == len(t.data[0].filled()) || t.separator != 0 && len(r) > len(t.data[0]))
}

// followsOneCount tells a list below a count from a libDAI file, whose lines differ in length.
func (t *table) followsOneCount() bool {
	short := func(r row) bool { return len(r.words(t.separator)) < 3 }
	return t.counts == 1 && len(t.data) > 0 && !slices.ContainsFunc(t.data[:min(len(t.data), 4)], short) &&
		(t.header != nil || t.data[0].count(isNumber) == 3)
}

// filled returns the cells that are not empty.
func (r row) filled() row {
	return slices.DeleteFunc(slices.Clone(r), func(cell []byte) bool { return len(cell) == 0 })
}

// words is filled, and also splits at blanks if that leaves too few cells for a term.
func (r row) words(separator rune) row {
	if r = r.filled(); len(r) < 3 && separator != 0 {
		return bytes.FieldsFunc(bytes.Join(r, []byte(" ")), scan.IsBlank)
	}
	return r
}

func (r row) count(is func([]byte) bool) (n int) {
	for _, cell := range r {
		if is(cell) {
			n++
		}
	}
	return n
}

func (r row) equal(other row) bool { return slices.EqualFunc(r.filled(), other.filled(), bytes.Equal) }

// isCounts tells a row of one or two whole numbers.
func (r row) isCounts() bool {
	cells := r.words(',')
	return len(cells) > 0 && len(cells) < 3 && cells.count(isWhole) == len(cells)
}

// isFrameHeader tells the names that pandas gives to three columns that have none.
func (r row) isFrameHeader() bool { return r.equal(row{{'0'}, {'1'}, {'2'}}) }

// isProgramLine tells the header of a qbsolv file.
func isProgramLine(r row) bool {
	return len(r) > 1 && bytes.EqualFold(r[0], []byte("p")) && bytes.EqualFold(r[1], []byte("qubo"))
}

var weightEntry = regexp.MustCompile(`^\{.*?["'](?:weight|bias)["']: *(?:np\.\w+\()?([^,})]*)`)

// valueOf returns a cell, or the weight in it if it is one of NetworkX's dictionaries.
func valueOf(cell []byte) []byte {
	if len(cell) > 0 && cell[0] == '{' {
		if match := weightEntry.FindSubmatch(cell); match != nil {
			return match[1]
		}
	}
	return cell
}

func isNumber(cell []byte) bool {
	if cell = valueOf(cell); len(cell) == 0 || cell[0] == ',' || cell[len(cell)-1] == ',' {
		return false
	}
	_, err := new(scan.Numbers).Parse(cell, 0)
	return !errors.Is(err, scan.ErrNotNumber)
}

var wholeNumber = regexp.MustCompile(`^\+?\d+(\.0*|\.\d*[eEdD]\+?\d+)?$`)

func isWhole(cell []byte) bool { return wholeNumber.Match(cell) }

func startsAsNumber(cell []byte) bool {
	cell = bytes.TrimLeft(valueOf(cell), "+-−–.,")
	return len(cell) > 0 && cell[0] >= '0' && cell[0] <= '9'
}
