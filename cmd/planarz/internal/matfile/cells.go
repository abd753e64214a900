package matfile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/planarz/planarz/internal/fileio/scan"
)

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
	separator := scan.Separator(withoutPairs(text))
	if separator == 0 && bytes.Contains(text, []byte(`",`)) {
		separator = ',' // the blank was inside a quoted label
	}
	if separator == ';' {
		s.parser.numbers.ExpectCommas()
	}
	s.cells = s.cells[:0]
	line, mayBeComplex := text, slices.ContainsFunc([]byte("ijIJ"), func(c byte) bool { return bytes.IndexByte(text, c) >= 0 })
	for len(text) > 0 && len(s.cells) <= 3*(maxDenseOrder+1) {
		end, next := cellEnd(text, separator)
		if end > 0 || separator != 0 {
			s.cells = append(s.cells, trimCell(text[:end]))
		}
		text = text[next:]
	}
	for len(s.cells) > 0 && len(s.cells[len(s.cells)-1]) == 0 {
		s.cells = s.cells[:len(s.cells)-1]
	}
	if separator == 0 && mayBeComplex {
		if s.rows == 0 || s.label != nil && s.rows == 1 {
			s.padded = paddedZero.Match(line)
		}
		s.cells = joinComplex(s.cells, s.padded)
	}
}

// repeatCount matches 3*0.0, as Fortran's list output writes three equal entries, but not 3*10^-2.
var repeatCount = regexp.MustCompile(`^([1-9]\d{0,8})\*[-+.(\d][^*^]*$`)

// expandRepeats writes those out. If they were meant as products, the table is not square.
func (s *sheet) expandRepeats(line []byte) error {
	if bytes.IndexByte(line, '*') < 0 {
		return nil
	}
	cells := make([][]byte, 0, len(s.cells))
	for _, cell := range s.cells {
		count := 1
		if found := repeatCount.FindSubmatch(cell); found != nil {
			count, _ = strconv.Atoi(string(found[1])) // it has few digits
			cell = cell[len(found[1])+1:]
		}
		if s.repeated += count - 1; s.repeated > maxRepeated {
			return fmt.Errorf("counts such as 3*0.0 add more than the limit of %d entries", maxRepeated)
		}
		for ; count > 0 && len(cells) <= maxDenseOrder+1; count-- { // the caller refuses a longer row
			cells = append(cells, cell)
		}
	}
	s.cells = cells
	return nil
}

// cellEnd finds the first separator outside double quotes and a number's parentheses, and what follows it.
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
		} else if r == '(' {
			size = max(1, groupLength(text[i:]))
		} else if !quoted && (separator == 0 && scan.IsBlank(r) || separator != 0 && r == separator) {
			return i, i + size
		}
		i += size - 1
	}
	return len(text), len(text)
}

func trimCell(cell []byte) []byte {
	if n := len(cell); n > 0 && cell[0]-'-' <= '9'-'-' && isDigit(cell[n-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool { return r == '"' || r == '\'' || (r <= ' ' || r > '~') && scan.IsBlank(r) })
}

// groupLength returns the length of a complex number in parentheses at the start of text, or 0.
func groupLength(text []byte) int {
	const longest = 256
	for i, c := range text[1:min(len(text), longest)] {
		if c == ')' {
			return i + 2
		}
		if c < utf8.RuneSelf && !isDigit(c) && !bytes.ContainsRune([]byte(" \t,.+-*^eEdDijmIJ"), rune(c)) {
			break
		}
	}
	return 0
}

// withoutPairs hides the commas and blanks of numbers such as (1, 2), which part no cells.
func withoutPairs(text []byte) []byte {
	if bytes.IndexByte(text, '(') < 0 {
		return text
	}
	rest := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		if rest = append(rest, text[i]); text[i] == '(' {
			i += max(1, groupLength(text[i:])) - 1
		}
	}
	return rest
}

// paddedZero matches the corner of a matrix whose entries all have both parts.
// Only then is "1 -2j" one entry and not two.
var paddedZero = regexp.MustCompile(`^[-+]?0[.0]*([eE][-+]0+)?\s*[-+]0[.0]*([eE][-+]0+)?(i|j|im)(\s|$)`)

// joinComplex mends the complex numbers that were split at blanks: "1 + 2i",
// "1+ 2i" and, if padded, "1 +2i".
func joinComplex(cells [][]byte, padded bool) [][]byte {
	out := cells[:0]
	for k := 0; k < len(cells); k++ {
		cell, rest := cells[k], cells[k+1:]
		if len(rest) > 0 && len(cell) > 0 && !isImaginary(cell) {
			more := 0
			switch next := rest[0]; {
			case len(rest) > 1 && len(next) > 0 && len(trimSign(next)) == 0 && isImaginary(rest[1]) && isNumeric(cell):
				more = 2
			case isImaginary(next) && isNumeric(cell) && (isSign(cell[len(cell)-1]) || padded && len(trimSign(next)) < len(next)):
				more = 1
			}
			if more > 0 {
				cell = slices.Concat(cells[k : k+more+1]...)
			}
			k += more
		}
		out = append(out, cell)
	}
	return out
}
