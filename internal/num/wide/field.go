// Package wide has the numbers that an elimination turns to when float64 is too
// short: double-double, real and complex numbers of limbs, and those of math/big
// for any precision. Each kind is a [Field].
package wide

import (
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Field is the scalar arithmetic of one goroutine. The result z of an
// operation is never one of its operands unless the operation names it twice.
type Field[T any] interface {
	Load(dst []T, src Source)
	Zero(x []T)
	Set(z *T, x float64, exp int) // z = x · 2^exp
	Copy(z, x *T)
	Add(z, x *T)                        // z += x
	Scatter(z []T, rows []int32, x []T) // z[rows[i]] += x[i]
	Neg(z *T)
	Mul(z, x, y *T)
	Inv(z, x *T)
	AddMul(z, x []T, a *T)        // z += a·x
	AddMuls(z, x, y []T, a, b *T) // z += a·x + b·y
	Size(x *T) float64            // log₂ |x| within about 1, and −Inf for 0
	Number(x *T) scaled.Complex
	Big(x *T) *big.Float // the real x, without rounding
}

// Source has the numbers that a Field loads.
type Source interface {
	Parts() int // values in a number: 2 if it is complex
	Floats(dst []float64)
	Bigs(dst []big.Float) // to the precision that dst has
}

// Buffer is scratch space for a Source.
type Buffer struct {
	values   []big.Float
	mantissa big.Float
	integer  big.Int
}

// Fetch returns the parts of count numbers, rounded to the given bits.
func (b *Buffer) Fetch(src Source, count int, bits uint) []big.Float {
	b.values = mem.Resize(b.values, count*src.Parts())
	for i := range b.values {
		b.values[i].SetPrec(bits)
	}
	src.Bigs(b.values)
	return b.values
}

// Integer returns the fetched value k as n·2^exp, where n has all its bits or is 0. It
// allocates nothing, unlike the conversions of a big.Float to float64. The next call reuses n.
func (b *Buffer) Integer(k int) (n *big.Int, exp int) {
	bits := int(b.values[k].Prec())
	exp = b.values[k].MantExp(&b.mantissa) - bits
	b.mantissa.SetMantExp(&b.mantissa, bits).Int(&b.integer)
	return &b.integer, exp
}
