package scan

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Numbers parses the real numbers of one file. It accepts a decimal point or a
// decimal comma, but not both in one file, where one of them might be grouping
// thousands.
type Numbers struct {
	// Exact, if not nil, keeps what float64 cannot hold, and Parse returns its tickets.
	Exact *Exact

	point, comma bool  // the decimal marks met so far
	certain      bool  // whether commas are known to be decimal marks
	doubt        error // about the first number like 1,234
}

// ExpectCommas declares that a comma is a decimal mark, even in 1,234.
func (p *Numbers) ExpectCommas() { p.certain = true }

// Doubt returns an error if every comma in the file might group thousands. Call
// it after the last number.
func (p *Numbers) Doubt() error {
	if p.certain {
		return nil
	}
	return p.doubt
}

// ErrNotNumber is the cause when a token does not even look like a number.
var ErrNotNumber = errors.New("is not a number")

var respell = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e", "*^", "e", ",", ".")

// Parse reads a finite decimal number. It also takes Fortran's and
// Mathematica's exponents and a typographic minus. A number that would overflow
// or be rounded to zero is an error.
func (p *Numbers) Parse(token []byte, line int) (float64, error) {
	if len(token) < fastBytes && !p.comma && p.Exact == nil {
		var padded [fastBytes]byte
		copy(padded[:], token)
		if x, n, point := fastFloat(&padded); n > 0 && n == len(token) {
			p.point = p.point || point
			return x, nil
		}
	}
	if len(token) > MaxToken {
		return 0, fmt.Errorf("%s %w: it is longer than the limit of %d bytes", Quote(token), ErrNotNumber, MaxToken)
	}
	x, err := strconv.ParseFloat(string(token), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(respell.Replace(string(withExponentMark(token))), 64)
	}
	switch {
	case errors.Is(err, strconv.ErrSyntax) || bytes.ContainsAny(token, "xX_"):
		return 0, fmt.Errorf("%s %w", Quote(token), ErrNotNumber)
	case err != nil && p.Exact == nil:
		return 0, fmt.Errorf("%s is too large for a finite float64", Quote(token))
	case err == nil && (math.IsNaN(x) || math.IsInf(x, 0)):
		return 0, fmt.Errorf("%s is not a finite number", Quote(token))
	case x == 0 && !spellsZero(withExponentMark(token)):
		return 0, fmt.Errorf("%s is too small for a float64 and would become zero", Quote(token))
	}
	if i := bytes.IndexByte(token, ','); i >= 0 {
		if !groupsThousands(token, i) {
			p.certain = true
		} else if p.doubt == nil {
			p.doubt = fmt.Errorf("line %d: %s is ambiguous: its comma may mark decimals or thousands; write decimals with a point", line, Quote(token))
		}
		p.comma = true
	} else if bytes.IndexByte(token, '.') >= 0 {
		p.point = true
	}
	if p.point && p.comma {
		return 0, fmt.Errorf("%s is ambiguous: the file mixes decimal points and commas; use one mark, and none for thousands", Quote(token))
	}
	if p.Exact != nil {
		return p.Exact.keepToken(token, x)
	}
	return x, nil
}

// withExponentMark restores the E that Fortran drops from an exponent of three
// digits, as in 0.1250-101.
func withExponentMark(token []byte) []byte {
	i := len(token) - 4
	if i < 2 || token[i] != '-' && token[i] != '+' || token[i+1] == '0' || token[i-1]-'0' > 9 || bytes.IndexByte(token[:i], '.') < 0 {
		return token
	}
	return slices.Concat(token[:i], []byte("e"), token[i:])
}

func spellsZero(token []byte) bool {
	if i := bytes.IndexAny(token, "eEdD*"); i >= 0 {
		token = token[:i]
	}
	return !bytes.ContainsAny(token, "123456789")
}

// groupsThousands tells whether the comma at token[i] could be that of 12,345.
func groupsThousands(token []byte, i int) bool {
	whole, rest := bytes.TrimLeft(token[:i], "+-−–"), token[i+1:]
	return len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' &&
		len(rest) == 3 && len(bytes.Trim(rest, "0123456789")) == 0
}

// parseCount reads a whole number that is not negative. Tools that hold every
// column as floats write 3 as 3.0 or 3.000e+00, so those pass too.
func parseCount(token []byte) (int64, error) {
	n, err := strconv.ParseInt(string(token), 10, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%s is too large", Quote(token))
	}
	if err != nil {
		x, err := new(Numbers).Parse(token, 0)
		grouped := groupsThousands(token, max(0, bytes.IndexAny(token, ".,")))
		if err != nil || x != math.Trunc(x) || grouped {
			return 0, fmt.Errorf("%s is not a whole number", Quote(token))
		}
		if math.Abs(x) >= 1<<53 {
			return 0, fmt.Errorf("%s is too large", Quote(token))
		}
		n = int64(x)
	}
	if n < 0 {
		return 0, fmt.Errorf("%s is negative", Quote(token))
	}
	return n, nil
}
