package scan

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/planarz/planarz/internal/sys/mem"
)

// Exact lets a reader that works in float64 carry integers of any size. It keeps each
// number that a float64 would misrepresent, and gives out a ticket for it: 2⁵² plus its
// index, with the number's sign. A reader may move and negate tickets, and nothing else.
type Exact struct {
	kept  []exactNumber
	bytes int64
}

// exactNumber is positive.
type exactNumber struct {
	integer *big.Int // nil for a fraction
	rounded float64
}

const firstTicket = 1 << 52

// Keep returns x, or a ticket for it.
func (e *Exact) Keep(x *big.Int) float64 {
	rounded, _ := x.Float64()
	if math.Abs(rounded) < firstTicket {
		return rounded
	}
	return e.ticket(new(big.Int).Abs(x), rounded)
}

// KeepFloat is Keep for a float64, which may be a fraction, infinite or NaN.
func (e *Exact) KeepFloat(x float64) float64 {
	if !IsTicket(x) {
		return x
	}
	integer, _ := big.NewFloat(x).Int(nil)
	return e.Keep(integer)
}

func (e *Exact) ticket(integer *big.Int, rounded float64) float64 {
	e.kept = append(e.kept, exactNumber{integer, math.Abs(rounded)})
	return math.Copysign(float64(len(e.kept)-1)+firstTicket, rounded)
}

// IsTicket tells a ticket of [Exact] from a number that stands for itself.
func IsTicket(x float64) bool { return math.Abs(x) >= firstTicket && !math.IsInf(x, 0) }

// keepToken is Keep for a well-formed token, which rounds to x.
func (e *Exact) keepToken(token []byte, x float64) (float64, error) {
	const safeDigits = 15 // they survive rounding
	if x == 0 || x != math.Trunc(x) || len(token) <= safeDigits && math.Abs(x) < 1e15 {
		return x, nil
	}
	text := respell.Replace(string(withExponentMark(token)))
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		if exponent, _ := strconv.Atoi(text[i+1:]); exponent > MaxToken {
			return 0, fmt.Errorf("%s has an exponent over the limit of %d", Quote(token), MaxToken)
		}
	}
	r, ok := new(big.Rat).SetString(text)
	if !ok {
		return 0, fmt.Errorf("%s %w", Quote(token), ErrNotNumber)
	}
	const overhead, small = 128, 64 << 20
	if e.bytes += overhead + int64(r.Num().BitLen()/8); e.bytes > small && e.bytes > mem.Limit()/2 {
		return 0, mem.Errorf("the integers take over half of the memory limit of %s", mem.Format(mem.Limit()))
	}
	if !r.IsInt() {
		return e.ticket(nil, x), nil
	}
	return e.Keep(r.Num()), nil
}

// Integer returns a new copy of the finite number that x stands for, or nil if that is a fraction.
func (e *Exact) Integer(x float64) *big.Int {
	if !IsTicket(x) {
		if x != math.Trunc(x) {
			return nil
		}
		return big.NewInt(int64(x))
	}
	integer := e.kept[int(math.Abs(x)-firstTicket)].integer
	if integer == nil {
		return nil
	}
	return new(big.Int).Mul(integer, big.NewInt(int64(math.Copysign(1, x))))
}

// Float returns the float64 nearest to what x stands for, which may be infinite.
func (e *Exact) Float(x float64) float64 {
	if !IsTicket(x) {
		return x
	}
	return math.Copysign(e.kept[int(math.Abs(x)-firstTicket)].rounded, x)
}

// KeepExact makes s give tickets of e, unless that is nil.
func (s *Scanner) KeepExact(e *Exact) { s.numbers.Exact = e }
