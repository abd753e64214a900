package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// sheet reads a matrix that has one row a line. Lines of words above the first
// row are titles or headers, and words before a row's numbers are its label.
type sheet struct {
	m          Matrix
	size       int64 // of the input, or −1
	parser     entryParser
	cells      [][]byte
	row        []complex128
	rows, cols int
	label      error   // why the first row's label is not a number; nil if rows have no labels
	firstLine  int     // of the first row
	header     error   // why the last line above the rows is not one; nil if there is none
	skipped    int     // bytes since the last row
	padded     bool    // whether a blank may come before the sign of an imaginary part
	scale      float64 // the common factor that MATLAB prints above the rows, or 0
	failed     error   // names the first comment that may be a spreadsheet's failed formula
	repeated   int     // entries that counts such as 3*0.0 have added

	triangle Triangle // that which counts
	step     int      // by which each row is longer than the last, if they hold only that triangle
}

func readSheet(in *scan.Input, t Triangle, exact *scan.Exact) (*Matrix, error) {
	s := &sheet{size: in.Size, triangle: t, m: Matrix{Count: 1, Format: textFormat}}
	s.parser.numbers.Exact = exact
	m, err := s.read(in)
	if err != nil && s.failed != nil {
		return nil, fmt.Errorf("%w; taken for a comment, it leaves this fault: %w", s.failed, err)
	}
	return m, err
}

func (s *sheet) read(in *scan.Input) (*Matrix, error) {
	if err := scan.Lines(in, s.readLine); err != nil {
		return nil, err
	}
	if err := s.parser.numbers.Doubt(); err != nil {
		return nil, err
	}
	switch {
	case s.rows == 0 && s.header == nil:
		return nil, errors.New("the file is empty but for blanks and comments")
	case s.rows == 0:
		return nil, fmt.Errorf("the file has no row of numbers: %w", s.header)
	case s.rows == 1 && s.label != nil:
		return nil, fmt.Errorf("line %d: %w", s.firstLine, s.label)
	}
	if s.step != 0 {
		if err := s.squareUp(); err != nil {
			return nil, err
		}
	}
	if s.m.Complex != nil {
		s.m.Complex = dropNumbering(s, s.m.Complex, func(i int) complex128 { return complex(float64(i), 0) })
	} else {
		s.m.Real = dropNumbering(s, s.m.Real, func(i int) float64 { return float64(i) })
	}
	if s.rows != s.cols {
		err := notSquare(int64(s.rows), int64(s.cols))
		if s.header != nil {
			err = fmt.Errorf("%w, below a header (%w)", err, s.header)
		}
		return nil, err
	}
	s.m.N = s.rows
	if s.scale != 0 {
		if s.parser.numbers.Exact != nil {
			return nil, errors.New("a display with a common factor drops digits: for exact integers, paste mat2str(A, 17)")
		}
		s.m.rescale(s.scale)
	}
	return &s.m, nil
}

// dropNumbering removes a first row, or below a header a first column, that
// counts from 0 or 1 and keeps the matrix from being square. pandas writes both.
func dropNumbering[T comparable](s *sheet, a []T, number func(int) T) []T {
	counts := func(n, stride int) bool {
		from := 0
		if a[0] == number(1) {
			from = 1
		}
		for i := range n {
			if a[i*stride] != number(from+i) {
				return false
			}
		}
		return true
	}
	switch {
	case s.rows == s.cols+1 && s.cols > 1 && counts(s.cols, 1):
		s.rows--
		return a[s.cols:]
	case s.cols == s.rows+1 && s.header != nil && counts(s.rows, s.cols):
		for i := range s.rows {
			copy(a[i*s.rows:], a[i*s.cols+1:(i+1)*s.cols])
		}
		s.cols--
		return a[:s.rows*s.rows]
	}
	return a
}

func (s *sheet) readLine(line int, text []byte) error {
	if s.skipped += len(text) + 1; s.skipped > scan.MaxGap+1 {
		return fmt.Errorf("blanks, comments and headers run on past the limit of %d MiB", scan.MaxGap>>20)
	}
	if i := bytes.IndexByte(text, '#'); i >= 0 && s.failed == nil {
		if cell := scan.FailedFormula(text[i:]); cell != nil {
			s.failed = scan.FormulaError(line, cell)
		}
	}
	if s.split(trimLine(text)); len(s.cells) == 0 {
		return nil
	}
	if s.rows == 0 && len(s.cells) == 2 && string(s.cells[1]) == "*" {
		if x, err := s.parser.real(s.cells[0], line); err == nil && x != 0 {
			s.scale = x
			return nil
		}
	}
	if err := s.expandRepeats(text); err != nil {
		return err
	}
	if len(s.cells) > maxDenseOrder+1 {
		return fmt.Errorf("the row is longer than the limit of %d entries", maxDenseOrder)
	}
	s.skipLowerBlanks()
	marks := s.parser.numbers
	label, err := s.parseRow(line)
	if s.rows == 1 && s.label != nil && (label == nil || len(s.row) != s.cols) && !s.narrows() {
		// What looked like a labelled row was a title that ends in a number.
		s.header = fmt.Errorf("line %d: %w", s.firstLine, s.label)
		s.rows, s.m.Real, s.m.Complex = 0, nil, nil
	}
	switch {
	case s.rows == 0 && label != nil && errors.Is(err, scan.ErrNotNumber):
		s.header, s.parser.numbers = fmt.Errorf("line %d: %w", line, err), marks
		return nil
	case s.rows > 0 && label != nil && s.label == nil:
		return label
	case err != nil:
		return err
	case s.rows == 0:
		s.cols, s.label, s.firstLine = len(s.row), label, line
	case s.isRagged():
		if err := s.checkRagged(); err != nil {
			return err
		}
	case len(s.row) != s.cols:
		return fmt.Errorf("the row has %d entries, but that on line %d has %d: the matrix must be square", len(s.row), s.firstLine, s.cols)
	case s.rows > s.cols:
		return fmt.Errorf("the matrix is not square: it has %d columns and more rows", s.cols)
	}
	return s.keepRow()
}

func (s *sheet) keepRow() error {
	if all := s.cols * s.cols; s.rows == 1 && s.m.Complex == nil {
		if err := checkMemory(all, 8); err != nil {
			return err
		}
		if s.size/2+1 >= int64(all) {
			s.m.grow(all)
		}
	}
	for _, z := range s.row {
		if err := s.m.extend(z); err != nil {
			return err
		}
	}
	s.rows, s.skipped = s.rows+1, 0
	return nil
}

// parseRow sets s.row. If cells that are no numbers come first, label says what
// is wrong with the first, should it turn out not to be a label.
func (s *sheet) parseRow(line int) (label, err error) {
	s.row = s.row[:0]
	const maxLabelWords = 8
	for i, cell := range s.cells {
		// Where a label may stand, I is one and not the imaginary unit.
		s.parser.bareUnit = len(s.row) > 0 || s.rows > 0 && s.label == nil
		z, err := s.parser.entry(cell, line)
		if err == nil {
			s.row = append(s.row, z)
			continue
		}
		if i > 0 && i == len(s.row) && s.header != nil && s.label == nil && errors.Is(err, scan.ErrNotNumber) && isRemark(s.cells[i:]) {
			break
		}
		err = fmt.Errorf("column %d: %w", i+1, err)
		if len(s.row) > 0 || !errors.Is(err, scan.ErrNotNumber) || i == maxLabelWords || isFigure(cell) {
			return label, err
		}
		if label == nil {
			label = err
		}
	}
	if len(s.row) == 0 {
		return label, label
	}
	return label, nil
}

// isRemark tells whether the last cells of a row, which is below a header, are words.
func isRemark(cells [][]byte) bool {
	first, _ := utf8.DecodeRune(cells[0])
	return unicode.IsLetter(first) && !slices.ContainsFunc(cells, isNumeric)
}

// isFigure tells a number in a spelling that is not read, such as (1.5) or 1.5-,
// from a word: it has a digit and no letter but that of an exponent. Julia's 4×4 is a word.
func isFigure(cell []byte) bool {
	return bytes.ContainsFunc(cell, unicode.IsDigit) && cell[0]|0x20 != 'e' &&
		!bytes.ContainsFunc(cell, func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' || r == '×' })
}
