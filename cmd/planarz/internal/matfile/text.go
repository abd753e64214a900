package matfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// sheet reads a matrix that has one row a line. Lines of words above the first
// row are titles or headers, and words before a row's numbers are its label.
type sheet struct {
	m          Matrix
	size       int64 // of the input, or −1
	numbers    scan.Numbers
	cells      [][]byte
	row        []complex128
	rows, cols int
	label      error // why the first row's label is not a number; nil if rows have no labels
	firstLine  int   // of the first row
	header     error // why the last line above the rows is not one; nil if there is none
	skipped    int   // bytes since the last row
}

func readText(in *scan.Input) (*Matrix, error) {
	s := &sheet{size: in.Size, m: Matrix{Count: 1}}
	if err := scan.Lines(in, s.readLine); err != nil {
		return nil, err
	}
	if err := s.numbers.Doubt(); err != nil {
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
	if s.split(trimLine(text)); len(s.cells) == 0 {
		return nil
	}
	if len(s.cells) > maxDenseOrder+1 {
		return fmt.Errorf("the row is longer than the limit of %d entries", maxDenseOrder)
	}
	marks := s.numbers
	label, err := s.parseRow(line)
	if s.rows == 1 && s.label != nil && (label == nil || len(s.row) != s.cols) {
		// What looked like a labelled row was a title that ends in a number.
		s.header = fmt.Errorf("line %d: %w", s.firstLine, s.label)
		s.rows, s.m.Real, s.m.Complex = 0, nil, nil
	}
	switch {
	case s.rows == 0 && label != nil && errors.Is(err, scan.ErrNotNumber):
		s.header, s.numbers = fmt.Errorf("line %d: %w", line, err), marks
		return nil
	case s.rows > 0 && label != nil && s.label == nil:
		return label
	case err != nil:
		return err
	case s.rows == 0:
		s.cols, s.label, s.firstLine = len(s.row), label, line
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
		if imag(z) != 0 && s.m.Complex == nil {
			s.m.reserve(cap(s.m.Real), true)
			for _, x := range s.m.Real {
				s.m.push(complex(x, 0))
			}
			s.m.Real = nil
		}
		s.m.push(z)
	}
	s.rows, s.skipped = s.rows+1, 0
	return nil
}

// trimLine removes a comment, and the brackets and commas of a printed list.
func trimLine(text []byte) []byte {
	text, _, _ = bytes.Cut(text, []byte("#"))
	text = bytes.TrimLeftFunc(text, func(r rune) bool { return scan.IsBlank(r) || r == '[' || r == '{' })
	if bytes.HasPrefix(text, []byte("%")) || bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("```")) {
		return nil
	}
	return bytes.TrimRightFunc(text, func(r rune) bool { return scan.IsBlank(r) || bytes.ContainsRune([]byte(",;|]}"), r) })
}

// split sets s.cells, without their quotes and blanks or empty ones at the end.
// It stops early on a line that has too many.
func (s *sheet) split(text []byte) {
	separator := scan.Separator(text)
	if separator == 0 && bytes.Contains(text, []byte(`",`)) {
		separator = ',' // the blank was inside a quoted label
	}
	if separator == ';' {
		s.numbers.ExpectCommas()
	}
	s.cells = s.cells[:0]
	for len(text) > 0 && len(s.cells) <= maxDenseOrder+1 {
		end, next := cellEnd(text, separator)
		if end > 0 || separator != 0 {
			s.cells = append(s.cells, trimCell(text[:end]))
		}
		text = text[next:]
	}
	for len(s.cells) > 0 && len(s.cells[len(s.cells)-1]) == 0 {
		s.cells = s.cells[:len(s.cells)-1]
	}
}

// cellEnd finds the first separator outside double quotes, and what follows it.
func cellEnd(text []byte, separator rune) (end, next int) {
	quoted := false
	for i := 0; i < len(text); i++ {
		r, size := rune(text[i]), 1
		if r > ',' && r < ';' {
			continue
		}
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRune(text[i:])
		}
		if r == '"' {
			quoted = !quoted
		} else if !quoted && (separator == 0 && scan.IsBlank(r) || separator != 0 && r == separator) {
			return i, i + size
		}
		i += size - 1
	}
	return len(text), len(text)
}

func trimCell(cell []byte) []byte {
	return bytes.TrimFunc(cell, func(r rune) bool { return r == '"' || r == '\'' || (r <= ' ' || r > '~') && scan.IsBlank(r) })
}

// parseRow sets s.row. If cells that are no numbers come first, label says what
// is wrong with the first, should it turn out not to be a label.
func (s *sheet) parseRow(line int) (label, err error) {
	s.row = s.row[:0]
	const maxLabelWords = 8
	for i, cell := range s.cells {
		z, err := s.parseCell(cell, line)
		if err == nil {
			s.row = append(s.row, z)
			continue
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

// isFigure tells a number in a spelling that is not read, such as (1.5) or 1.5-,
// from a word: it has a digit and no letter but that of an exponent.
func isFigure(cell []byte) bool {
	return bytes.ContainsFunc(cell, unicode.IsDigit) && cell[0]|0x20 != 'e' &&
		!bytes.ContainsFunc(cell, func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' })
}

// parseCell reads a real number, or a complex one such as 1-2i or (1-2j).
func (s *sheet) parseCell(cell []byte, line int) (complex128, error) {
	x, err := s.numbers.Parse(cell, line)
	if err == nil || !errors.Is(err, scan.ErrNotNumber) {
		return complex(x, 0), err
	}
	body := bytes.TrimSuffix(bytes.TrimPrefix(cell, []byte("(")), []byte(")"))
	if len(body) < 2 || len(body) > scan.MaxToken || !bytes.ContainsAny(body[len(body)-1:], "ij") {
		return 0, err
	}
	body = bytes.ReplaceAll(body[:len(body)-1], []byte(" "), nil)
	body = bytes.Replace(body, []byte("+-"), []byte("-"), 1)
	re, im := []byte("0"), body
	for i := 1; i < len(body); i++ {
		if (body[i] == '+' || body[i] == '-') && body[i-1]|0x20 != 'e' {
			re, im = body[:i], body[i:]
		}
	}
	x, errRe := s.numbers.Parse(re, line)
	y, errIm := s.numbers.Parse(im, line)
	if errors.Is(errRe, scan.ErrNotNumber) || errors.Is(errIm, scan.ErrNotNumber) {
		return 0, err
	}
	return complex(x, y), cmp.Or(errRe, errIm)
}
