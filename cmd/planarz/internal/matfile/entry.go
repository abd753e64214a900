package matfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// entryParser reads the entries of one text.
type entryParser struct {
	numbers  scan.Numbers
	bareUnit bool // whether I alone is a number
	code     bool // whether the text is in a programming language, where 1/2 is no date
}

var (
	ellipsis      = regexp.MustCompile(`^(\.\.\.?|[…⋯⋮⋱]|<<\d+>>)$`)
	precisionMark = regexp.MustCompile("`+[0-9.]*") // Mathematica's
	scalarType    = regexp.MustCompile(`^((np|numpy)\.(float|int|complex)\d+|complex)\(`)
)

// entry reads a real number, or a complex one such as 1-2i, (1-2j), 1 - 2*I or (1,-2).
func (p *entryParser) entry(cell []byte, line int) (complex128, error) {
	imaginary := isImaginary(cell)
	if !imaginary && !bytes.HasSuffix(cell, []byte(")")) {
		x, err := p.real(cell, line)
		if err != nil && ellipsis.Match(cell) {
			err = fmt.Errorf("%w: the print is shortened and omits entries; save the matrix to a file, with numpy.save or Julia's writedlm, "+
				"or print it all, after numpy.set_printoptions(threshold=sys.maxsize, precision=17)", err)
		}
		return complex(x, 0), err
	}
	re, im := p.parts(cell)
	x, errRe := p.real(re, line)
	y, errIm := p.real(im, line)
	if errors.Is(errRe, scan.ErrNotNumber) || errors.Is(errIm, scan.ErrNotNumber) {
		return 0, fmt.Errorf("%s %w", scan.Quote(cell), scan.ErrNotNumber)
	}
	return complex(x, y), cmp.Or(errRe, errIm)
}

// real reads one real number.
func (p *entryParser) real(token []byte, line int) (float64, error) {
	if len(token) == 1 && isDigit(token[0]) {
		return float64(token[0] - '0'), nil
	}
	if string(token) == "⋅" { // Julia shows a sparse matrix so
		return 0, nil
	}
	x, err := p.numbers.Parse(token, line)
	if err == nil || !p.code || len(token) > scan.MaxToken {
		return x, err
	}
	if above, below, ok := bytes.Cut(token, []byte("/")); ok {
		a, errA := p.numbers.Parse(above, line)
		b, errB := p.numbers.Parse(bytes.TrimPrefix(below, []byte("/")), line) // Julia writes 1//2
		if x = a / b; errA != nil || errB != nil || x*0 != 0 || x == 0 && a != 0 {
			return 0, err
		}
		if p.numbers.Exact != nil && (scan.IsTicket(a) || scan.IsTicket(b) || a != math.Trunc(a) || b != math.Trunc(b)) {
			return 0, fmt.Errorf("the quotient %s is not read exactly: write it as an integer", scan.Quote(token))
		}
		return x, nil
	}
	if bytes.IndexByte(token, '`') > 0 {
		return p.numbers.Parse(precisionMark.ReplaceAll(token, nil), line)
	}
	return 0, err
}

// parts splits a complex number. They are nil if it is none.
func (p *entryParser) parts(cell []byte) (re, im []byte) {
	if len(cell) > scan.MaxToken {
		return nil, nil
	}
	body, zero := cell, []byte("0")
	if p.code && cell[0] > '9' {
		body = scalarType.ReplaceAll(cell, []byte("("))
	}
	body, enclosed := bytes.CutPrefix(body, []byte("("))
	body = bytes.TrimSpace(bytes.TrimSuffix(body, []byte(")")))
	if !isImaginary(body) {
		if re, im, pair := bytes.Cut(body, []byte(",")); pair && enclosed && bytes.IndexByte(im, ',') < 0 {
			return bytes.TrimSpace(re), bytes.TrimSpace(im)
		}
		if p.code && enclosed { // in a spreadsheet, (1.5) may mean −1.5
			return body, zero
		}
		return nil, nil
	}
	body = bytes.TrimRight(body, "mM")
	body = bytes.ReplaceAll(body[:len(body)-1], []byte(" "), nil)
	body = bytes.ReplaceAll(bytes.ReplaceAll(body, []byte("−"), []byte("-")), []byte("–"), []byte("-"))
	body = bytes.Replace(bytes.TrimSuffix(body, []byte("*")), []byte("+-"), []byte("-"), 1)
	re, im = zero, body
	for i := 1; i < len(body); i++ {
		if before := body[i-1]; isSign(body[i]) && before|0x20 != 'e' && before|0x20 != 'd' && before != '^' {
			re, im = body[:i], body[i:]
		}
	}
	if len(trimSign(im)) == 0 && (p.bareUnit || len(im) < len(body)) {
		im = append(bytes.Clone(im), '1')
	}
	return re, im
}

// isImaginary tells whether a cell ends in an imaginary unit: i, j or im, in any case.
func isImaginary(cell []byte) bool {
	if len(cell) == 0 {
		return false
	}
	last := cell[len(cell)-1] | 0x20
	return last == 'i' || last == 'j' || last == 'm' && len(cell) > 1 && cell[len(cell)-2]|0x20 == 'i'
}

// isNumeric tells whether a cell starts as a number does.
func isNumeric(cell []byte) bool {
	cell = trimSign(cell)
	return len(cell) > 0 && (isDigit(cell[0]) || cell[0] == '.')
}

func trimSign(cell []byte) []byte {
	if len(cell) > 0 && isSign(cell[0]) {
		return cell[1:]
	}
	return bytes.TrimLeft(cell, "−–")
}

func isSign(c byte) bool  { return c == '+' || c == '-' }
func isDigit(c byte) bool { return c-'0' <= 9 }
