//nolint:revive // wide.Field documents the methods.
package modular

import (
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/num/wide"
)

// Field is the [wide.Field] of residues. All but 0 have the size and the number of 1.
type Field struct{ buffer wide.Buffer }

func (m *Field) Load(dst []Residue, src wide.Source) {
	parts := src.Parts()
	values := m.buffer.Fetch(src, len(dst), 53)
	clear(dst)
	for i := range values {
		x := scaled.OfBig(&values[i])
		image := Of(real(x.Frac)).ldexp(x.Exp)
		if i%parts == 1 {
			image = image.Mul(imaginary)
		}
		dst[i/parts] = dst[i/parts].Add(image)
	}
}

func (*Field) Zero(x []Residue)                         { clear(x) }
func (*Field) Set(z *Residue, x float64, exp int)       { *z = Of(x).ldexp(exp) }
func (*Field) Copy(z, x *Residue)                       { *z = *x }
func (*Field) Add(z, x *Residue)                        { *z = z.Add(*x) }
func (*Field) Neg(z *Residue)                           { *z = z.Neg() }
func (*Field) Mul(z, x, y *Residue)                     { *z = x.Mul(*y) }
func (*Field) Inv(z, x *Residue)                        { *z = x.Inv() }
func (*Field) AddMul(z, x []Residue, a *Residue)        { AddMuls(z, x, x, *a, 0) }
func (*Field) AddMuls(z, x, y []Residue, a, b *Residue) { AddMuls(z, x, y, *a, *b) }
func (*Field) Size(x *Residue) float64                  { return scaled.RoughLog2(float64(min(*x, 1))) }
func (*Field) Big(x *Residue) *big.Float                { return new(big.Float).SetUint64(uint64(x.Mul(1))) }

func (*Field) Number(x *Residue) scaled.Complex {
	return scaled.Complex{Frac: complex(float64(min(*x, 1)), 0)}
}

func (*Field) Scatter(z []Residue, rows []int32, x []Residue) {
	for i, row := range rows[:len(x)] {
		z[row] = z[row].Add(x[i])
	}
}
