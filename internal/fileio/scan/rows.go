package scan

import (
	"bytes"
	"io"
	"unicode/utf8"
)

// MaxRow is the longest row of a table, in bytes, without a comment at its end.
const MaxRow = 1 << 16

// Ahead returns a copy of up to MaxRow bytes from the next token on, behind the tabs that
// precede it in its line. It consumes none, and ends with a whole line if there is one.
func (s *Scanner) Ahead() []byte {
	if !s.More() {
		return nil
	}
	s.readAhead()
	text := s.buf[s.pos:]
	if len(text) > MaxRow {
		if text = text[:MaxRow]; lineLength(text) < MaxRow {
			text = text[:bytes.LastIndexAny(text, "\r\n")]
		}
	}
	return append(bytes.Repeat([]byte("\t"), min(s.tabs, MaxToken)), text...)
}

// Row consumes the next row that is no comment, and appends its cells as [Cells] does. They
// are valid until the next call.
func (s *Scanner) Row(cells [][]byte, separator rune) [][]byte {
	if !s.More() {
		return cells
	}
	if separator == '\t' {
		cells = append(cells, make([][]byte, min(s.tabs, MaxToken))...)
	}
	row, n, closed := Cells(cells, s.buf[s.pos:min(len(s.buf), s.pos+MaxRow+1)], separator)
	if s.pos+n == len(s.buf) && !s.eof {
		s.readAhead()
		row, n, closed = Cells(cells, s.buf[s.pos:min(len(s.buf), s.pos+MaxRow+1)], separator)
	}
	s.tokenLine = s.line
	switch {
	case s.pos+n == len(s.buf) && len(s.next) == 0 && s.ahead != nil && s.ahead != io.EOF: //nolint:errorlint // Read returns it bare
		s.Fail(s.ahead)
	case !closed:
		s.Failf("a quote is not closed")
	case n > MaxRow:
		s.Failf("the row is longer than the limit of %d KiB", MaxRow>>10)
	default:
		s.line += bytes.Count(s.buf[s.pos:s.pos+n], []byte("\n"))
		s.pos += n
		return row
	}
	return nil
}

// Cells appends the cells of the row that text starts with, without their quotes and outer
// blanks, and returns its length up to a comment or the end of the line. The separator 0 is any
// run of blanks outside brackets. A quoted cell may hold anything; closed tells whether it ends.
func Cells(cells [][]byte, text []byte, separator rune) (_ [][]byte, n int, closed bool) {
	for parted := false; ; {
		for n < len(text) && rune(text[n]) != separator && !endsLine(text[n]) && blankAt(text[n:]) > 0 {
			n += blankAt(text[n:])
		}
		failed := 0 // the length of a spreadsheet's error where a cell is due
		if cell := FailedFormula(text[n:]); cell != nil && (parted || len(cells) < 3) && len(trim(text[:n])) > 0 {
			failed = len(cell)
		}
		if n == len(text) || endsLine(text[n]) || failed == 0 && startsComment(text[n:]) {
			if parted {
				cells = append(cells, nil)
			}
			return cells, n, true
		}
		start, quoted := n, 0
		if text[n] == '"' {
			if quoted = quoteLength(text[n:]); quoted == 0 {
				return cells, len(text), false
			}
		}
		n += quoted + failed + cellLength(text[n+quoted+failed:], separator)
		cell := trim(text[start:n])
		if quoted == len(cell) && quoted > 0 || len(cell) > 1 && cell[0] == '\'' && cell[len(cell)-1] == '\'' {
			cell = trim(cell[1 : len(cell)-1])
		}
		cells = append(cells, cell)
		if parted = n < len(text) && separator != 0 && rune(text[n]) == separator; parted {
			n++
		}
	}
}

func endsLine(c byte) bool { return c == '\n' || c == '\r' }

func trim(cell []byte) []byte {
	if n := len(cell); n > 0 && cell[0]-'!' < 94 && cell[n-1]-'!' < 94 {
		return cell
	}
	return bytes.TrimFunc(cell, IsBlank)
}

// blankAt returns the length of the blank that b starts with, or 0.
func blankAt(b []byte) int {
	if b[0] > ' ' && b[0] < utf8.RuneSelf {
		return 0
	}
	if r, n := utf8.DecodeRune(b); IsBlank(r) {
		return n
	}
	return 0
}

// quoteLength returns the length of the quotation that b starts with, or 0 if it has no end.
func quoteLength(b []byte) int {
	for n := 1; n < len(b); n++ {
		if b[n] == '"' {
			if n++; n == len(b) || b[n] != '"' {
				return n
			}
		}
	}
	return 0
}

// cellLength measures a cell without quotes. Between separators a comment may follow a
// number, but is part of any other text.
func cellLength(b []byte, separator rune) int {
	depth := 0
	for n, c := range b {
		switch {
		case c >= '-' && c <= '9' && c != '/':
		case endsLine(c) || rune(c) == separator && c != 0:
			return n
		case c == '#' || n > 0 && plainBlank(b[n-1]) && startsComment(b[n:]):
			if separator == 0 || n == 0 || b[0] <= '9' {
				return n
			}
		case separator != 0:
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		case depth <= 0 && blankAt(b[n:]) > 0:
			return n
		}
	}
	return len(b)
}

// Whole is [Scanner.Int] for a cell.
func (s *Scanner) Whole(cell []byte, what string) int64 {
	x, err := parseCount(cell)
	if err != nil {
		s.Failf("expected %s, but %w", what, err)
	}
	return x
}

// Real is [Scanner.Float] for a cell.
func (s *Scanner) Real(cell []byte, what string) float64 {
	x, err := s.numbers.Parse(cell, s.Line())
	if err != nil {
		s.Failf("expected %s, but %w", what, err)
	}
	return x
}

// ExpectCommas declares that a comma in a number is a decimal mark.
func (s *Scanner) ExpectCommas() { s.numbers.ExpectCommas() }

// Read hands the rest of the text to another parser.
func (s *Scanner) Read(p []byte) (int, error) {
	if s.fill(); s.err != nil {
		return 0, s.err
	}
	if s.pos == len(s.buf) {
		return 0, io.EOF
	}
	n := copy(p, s.buf[s.pos:])
	s.pos += n
	return n, nil
}
