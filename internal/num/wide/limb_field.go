//nolint:revive // wide.Field documents the methods.
package wide

import (
	"math"
	"math/big"
	"unsafe"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// LimbField is real or complex arithmetic on numbers of limbs, whose products run on a
// kernel. T is an array of at least [Words] float64s. Its twins are [BigField] and
// [BigComplexField].
type LimbField[T any] struct {
	Multiplier
	bits   int
	single Panel // of one column
	buffer Buffer

	residual, unit T
}

// NewLimbField returns a field that keeps the given bits, from 89 up to 11,000 over the parts.
func NewLimbField[T any](bits, parts int, kernels *micro.Table) *LimbField[T] {
	f := &LimbField[T]{bits: bits}
	shape := format{limbsFor(bits), parts, int(unsafe.Sizeof(f.unit) / 8)}
	f.Multiplier, f.single.format = newMultiplier(shape, kernels), shape
	f.Set(&f.unit, 1, 0)
	return f
}

// NewPanel returns an empty panel for the numbers of f.
func (f *LimbField[T]) NewPanel() *Panel { return &Panel{format: f.format} }

func wordsOf[T any](x *T) []float64 { return mem.Floats(unsafe.Slice(x, 1)) }

func (f *LimbField[T]) Load(dst []T, src Source) {
	wide := f.buffer.Fetch(src, len(dst), uint(f.bits))
	for k := range wide {
		mantissa, exp := f.buffer.Integer(k)
		f.sum.setWords(f.part(mem.Floats(dst), k/f.parts, k%f.parts), mantissa.Bits(), wide[k].Signbit(), exp, f.factors[:f.limbs+1])
	}
}

func (*LimbField[T]) Zero(x []T)   { clear(x) }
func (*LimbField[T]) Copy(z, x *T) { *z = *x }
func (f *LimbField[T]) Add(z, x *T) {
	for part := range f.parts {
		f.sum.plus(f.part(wordsOf(z), 0, part), f.part(wordsOf(x), 0, part))
	}
}

func (f *LimbField[T]) Set(z *T, x float64, exp int) {
	clear(wordsOf(z))
	f.sum.set(f.part(wordsOf(z), 0, 0), x, exp)
}

func (f *LimbField[T]) Scatter(z []T, rows []int32, x []T) {
	for i, row := range rows[:len(x)] {
		f.Add(&z[row], &x[i])
	}
}

func (f *LimbField[T]) Neg(z *T) {
	for part := range f.parts {
		limbs := f.part(wordsOf(z), 0, part)[1:]
		for l, d := range limbs {
			limbs[l] = -d
		}
	}
}

func (f *LimbField[T]) Mul(z, x, y *T) {
	clear(wordsOf(z))
	f.AddMul(unsafe.Slice(z, 1), unsafe.Slice(x, 1), y)
}

// Inv doubles the digits of a float64's inverse by Newton's steps z += z·(1 − x·z).
func (f *LimbField[T]) Inv(z, x *T) {
	start := f.Number(x)
	inverse := 1 / start.Frac
	if f.Set(z, real(inverse), -start.Exp); f.parts == 2 {
		f.sum.set(f.part(wordsOf(z), 0, 1), imag(inverse), -start.Exp)
	}
	for known := 50; known < f.bits; known *= 2 {
		f.residual = f.unit
		f.single.Reset(1, 1)
		f.single.Append(wordsOf(z), 0)
		f.AddProduct(wordsOf(&f.residual), &f.single, wordsOf(x), -1)
		f.AddProduct(wordsOf(z), &f.single, wordsOf(&f.residual), 1)
	}
}

func (f *LimbField[T]) AddMul(z, x []T, a *T) {
	f.single.Reset(len(z), 1)
	f.single.Append(mem.Floats(x[:len(z)]), 0)
	f.AddProduct(mem.Floats(z), &f.single, wordsOf(a), 1)
}

func (f *LimbField[T]) AddMuls(z, x, y []T, a, b *T) {
	f.AddMul(z, x, a)
	f.AddMul(z, y, b)
}

func (f *LimbField[T]) Size(x *T) float64 {
	size := math.Inf(-1)
	for part := range f.parts {
		if frac, exp := rounded(f.part(wordsOf(x), 0, part)); frac != 0 {
			size = max(size, scaled.RoughLog2(math.Abs(frac))+float64(exp))
		}
	}
	return size
}

func (f *LimbField[T]) Number(x *T) scaled.Complex { return f.number(wordsOf(x)) }
func (f *LimbField[T]) Big(x *T) *big.Float        { return exact(f.part(wordsOf(x), 0, 0)) }
