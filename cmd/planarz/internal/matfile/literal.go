package matfile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// literal reads a matrix as a language writes it: as nested lists, like Python,
// NumPy and Mathematica, or as rows in one pair of brackets, like Julia and MATLAB.
type literal struct {
	ctx context.Context
	cursor
	m        Matrix
	parser   entryParser
	shape    []int    // the length of the lists at each depth, or −1 until one has ended
	rowDepth int      // that of the lists of numbers, or −1
	cells    [][]byte // of the current row
	commas   bool     // whether the last row had any
}

// readLiteral reads the literal that opens at text[start].
func readLiteral(ctx context.Context, text []byte, start int, exact *scan.Exact) (*Matrix, error) {
	l := &literal{ctx: ctx, cursor: cursor{text, start, lineAt(text, start)}, rowDepth: -1}
	l.m.Format, l.parser = textFormat, entryParser{numbers: scan.Numbers{Exact: exact}, bareUnit: true, code: true}
	if err := l.list(0); err != nil {
		return nil, fmt.Errorf("line %d: %w", l.line, err)
	}
	if err := l.m.readFrame(text, start, l.pos); err != nil {
		return nil, err
	}
	return &l.m, l.m.setShape(l.shape)
}

// Python's rows may be arrays or tuples too.
var (
	arrayCall = regexp.MustCompile(`^((np|numpy)\.)?array\(\[`)
	arrayEnd  = regexp.MustCompile(`^(,\s*dtype=[\w.]+)?\)`)
	tuple     = regexp.MustCompile(`^\((\([^()]*\)|[^(),])+,`)
)

var errUnclosed = errors.New("the text ends before the brackets of the matrix close")

// list reads from an opening bracket to its partner.
func (l *literal) list(depth int) error {
	if depth == maxAxes {
		return fmt.Errorf("the brackets nest deeper than the limit of %d", maxAxes)
	}
	l.pos++
	switch c := l.skip(true); {
	case c == '[' || c == '{' || l.match(arrayCall) > 0 || depth == 0 && l.match(tuple) > 0:
		return l.lists(depth)
	case depth == 0:
		return l.rows()
	}
	if err := l.row(depth, true); err != nil {
		return err
	}
	if l.skip(true) == ';' {
		return errors.New("a semicolon inside inner brackets joins blocks, which are not read: paste the whole matrix")
	}
	return l.close()
}

// lists reads the lists inside a list.
func (l *literal) lists(depth int) error {
	count, parted := 0, true
	for {
		switch c := l.skip(false); c {
		case ',', ';', '\n':
			l.advance()
			parted = true
		case '(':
			l.pos++
			if err := l.row(depth+1, true); err != nil {
				return err
			}
			if err := l.close(); err != nil {
				return err
			}
			count++
		case '[', '{':
			if !parted && l.commas {
				return errors.New("lists side by side are columns in Julia, but rows elsewhere: if they are rows, part them by commas")
			}
			if err := l.list(depth + 1); err != nil {
				return err
			}
			l.pos += l.match(arrayEnd)
			count, parted = count+1, false
		case ']', '}', 0:
			if err := l.close(); err != nil {
				return err
			}
			return l.setLength(depth, count, "rows")
		default:
			if n := l.match(arrayCall); n > 0 {
				l.pos += n - 1
				continue
			}
			word := l.word()
			if _, err := l.parser.entry(word, l.line); err != nil {
				return err
			}
			return fmt.Errorf("expected a row in brackets, not %s", scan.Quote(word))
		}
	}
}

// rows reads rows that end at semicolons or with their lines.
func (l *literal) rows() error {
	for count := 0; ; {
		switch l.skip(true) {
		case ';':
			l.pos++
		case ']', '}', 0:
			if err := l.close(); err != nil {
				return err
			}
			return l.setLength(0, count, "rows")
		default:
			if err := l.row(1, false); err != nil {
				return err
			}
			count++
		}
	}
}

// row reads numbers up to a semicolon or a closing bracket or, unless the row
// has brackets of its own, the end of the line.
func (l *literal) row(depth int, enclosed bool) error {
	if l.rowDepth >= 0 && l.rowDepth != depth {
		return errors.New("the rows stand in different numbers of brackets")
	}
	first := l.m.len()
	l.rowDepth, l.commas, l.cells = depth, false, l.cells[:0]
	for {
		c := l.skip(enclosed)
		switch {
		case l.m.len()-first > maxDenseOrder || len(l.cells) > 3*maxDenseOrder:
			return fmt.Errorf("the row is longer than the limit of %d entries", maxDenseOrder)
		case c == '[' || c == '{':
			return errors.New("a bracket opens inside a row")
		case c == ',' && len(l.cells) == 0:
			return errors.New("an entry is missing before a comma")
		case c == ',':
			l.commas = true
			if err := l.takeCells(enclosed); err != nil {
				return err
			}
			l.pos++
		case c == ']' || c == '}' || c == ')' && enclosed || c == ';' || c == '\n':
			if err := errors.Join(l.ctx.Err(), l.takeCells(enclosed)); err != nil {
				return err
			}
			return l.setLength(depth, l.m.len()-first, "entries")
		case c == 0:
			return errUnclosed
		default:
			word := l.word()
			if !enclosed && string(word) == "..." && l.skip(false) == '\n' {
				l.advance() // MATLAB's row goes on
			} else if n := len(l.cells); n > 0 && string(word) == "I" && enclosed && len(l.cells[n-1]) < scan.MaxToken && isNumeric(l.cells[n-1]) {
				l.cells[n-1] = slices.Concat(l.cells[n-1], word) // Mathematica's 2 I
			} else {
				l.cells = append(l.cells, word)
			}
		}
	}
}

// takeCells parses the words since the last comma. NumPy pads "1. +2.j", which
// is two entries in MATLAB and Julia.
func (l *literal) takeCells(padded bool) error {
	for _, cell := range joinComplex(l.cells, padded) {
		z, err := l.parser.entry(cell, l.line)
		if err == nil {
			err = l.m.extend(z)
		}
		if err != nil {
			return err
		}
	}
	l.cells = l.cells[:0]
	return nil
}

func (l *literal) setLength(depth, n int, items string) error {
	for len(l.shape) <= depth {
		l.shape = append(l.shape, -1)
	}
	if before := l.shape[depth]; before >= 0 && before != n {
		return fmt.Errorf("there are %d %s here, but %d before: the matrix must be square", n, items, before)
	}
	l.shape[depth] = n
	return nil
}

func (l *literal) close() error {
	if l.pos == len(l.text) {
		return errUnclosed
	}
	l.pos++
	return nil
}
