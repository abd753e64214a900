package matfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// readText reads a table, or what a language prints, as told by the head of the text.
func readText(ctx context.Context, in *scan.Input, head []byte, t Triangle, exact *scan.Exact) (*Matrix, error) {
	start, err := findLiteral(head)
	if err != nil {
		return nil, err
	}
	if start < 0 && !hasColumnBlocks(head) {
		return readSheet(in, t, exact)
	}
	text, err := readAll(in, maxPasted, "the pasted matrix")
	if err != nil {
		return nil, err
	}
	asSheet := func(text []byte) (*Matrix, error) {
		in, err := scan.Open(ctx, bytes.NewReader(text), 0)
		if err != nil {
			return nil, err
		}
		return readSheet(in, t, exact)
	}
	if start < 0 {
		if text, err = joinColumnBlocks(text); err != nil {
			return nil, err
		}
		return asSheet(text)
	}
	m, err := readLiteral(ctx, text, start, exact)
	if err != nil && !errors.Is(err, errExpression) {
		// It may yet be a table with stray brackets, or with decimal commas.
		if m, errSheet := asSheet(text); errSheet == nil {
			return m, nil
		}
	}
	return m, err
}

// columnHeading is how MATLAB and Octave head each part of a matrix too wide for the window.
var columnHeading = regexp.MustCompile(`(?m)^[ \t]*Columns? \d+( (through|and|to) \d+)?:?[ \t\r]*$`)

func hasColumnBlocks(head []byte) bool {
	return bytes.Contains(head, []byte("Column")) && columnHeading.Match(head)
}

// joinColumnBlocks puts those parts side by side, on the lines of the first.
func joinColumnBlocks(text []byte) ([]byte, error) {
	var lines [][]byte
	var rows []int // the lines that hold the first block
	block, row, number := 0, 0, 0
	for line := range bytes.Lines(text) {
		number++
		line = bytes.TrimFunc(line, scan.IsBlank)
		if hasColumnBlocks(line) {
			if row != len(rows) {
				break
			}
			block, row, line = block+1, 0, nil
		}
		isRow := block > 0 && isNumeric(line)
		switch {
		case number > scan.MaxGap:
			return nil, fmt.Errorf("the blocks of columns run on past the limit of %d lines", scan.MaxGap)
		case block <= 1 && number > 2*maxDenseOrder:
			return nil, fmt.Errorf("the first block of columns ends past the limit of %d lines", 2*maxDenseOrder)
		case block <= 1:
			if lines = append(lines, bytes.Clone(line)); isRow {
				rows = append(rows, len(lines)-1)
			}
		case isRow && row < len(rows):
			lines[rows[row]] = append(append(lines[rows[row]], ' '), line...)
		}
		if isRow {
			row++
		}
	}
	if row != len(rows) {
		return nil, fmt.Errorf("line %d: block %d of the columns has %d rows, but the first has %d", number, block, row, len(rows))
	}
	return bytes.Join(lines, []byte("\n")), nil
}

// rescale applies the common factor of MATLAB's display.
func (m *Matrix) rescale(factor float64) {
	values := m.floats()
	for k := range values {
		values[k] *= factor
	}
	m.unchecked = true
	m.Warnings = append(m.Warnings, fmt.Sprintf(
		"the entries were multiplied by the factor %g above them; such a display drops digits, which mat2str(A, 17) keeps", factor))
}
