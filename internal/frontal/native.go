package frontal

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/dense"
)

// native is float64 arithmetic on the micro-kernels. Its twin is generic on
// the field of plain floats.
type native struct {
	worker *dense.Worker
	front  dense.Front
	values []float64
}

func (*native) stride(n int) int { return dense.StrideFor(n) }

func (ar *native) assemble(f *front[float64], p *Plan, nd *node, v *Values, variant int) {
	a, ld := f.a, f.stride
	if f.n <= 128 {
		clear(a[:f.n*ld])
	} else {
		for j := range f.n {
			clear(a[j*ld+j&^7 : (j+1)*ld])
		}
	}
	a = a[f.delayed*(ld+1):]
	for k := range int(nd.own) {
		bits, row := probeBits(nd.firstVar+int32(k)), a[k*ld+nd.size()-probes:][:probes]
		for r := range row {
			row[r] = probeValue(bits, r) * probeScale
		}
	}
	if nd.values == 0 {
		return
	}
	ar.values = slices.Grow(ar.values[:0], nd.values)[:nd.values]
	v.Float(variant, int(nd.firstElem), int(nd.endElem), ar.values)
	values := ar.values
	for e := nd.firstElem; e < nd.endElem; e++ {
		legs := p.legs[p.start[e]:p.start[e+1]]
		for len(legs) > 1 {
			i := int(legs[0])
			legs = legs[1:]
			for k, x := range values[:len(legs)] {
				if j := int(legs[k]); i < j {
					a[j+i*ld] -= x
				} else {
					a[i+j*ld] += x
				}
			}
			values = values[len(legs):]
		}
	}
}

func (*native) extend(f *front[float64], b *block[float64], to []int32) {
	for j := range b.n - 1 {
		dst, rows := f.a[int(to[j])*f.stride:][:f.n], to[j+1:]
		for i, x := range b.column(j)[:len(rows)] {
			dst[rows[i]] += x
		}
	}
}

func (ar *native) eliminate(ctx context.Context, f *front[float64], threshold float64, threads int) (outcome, error) {
	ar.front = dense.Front{A: f.a, N: f.n, Stride: f.stride, Summed: f.summed, Threshold: threshold, Perm: f.perm}
	out, err := ar.worker.Eliminate(ctx, &ar.front, threads)
	return outcome{out.Done, number{complex(out.Product.Frac, 0), out.Product.Exp}, out.MaxPivot}, err
}

func (*native) move(dst, src []float64)            { copy(dst, src) }
func (*native) zero(x []float64)                   { clear(x) }
func (*native) set(z *float64, x float64, exp int) { *z = math.Ldexp(x, exp) }
func (*native) number(x *float64) number           { return number{frac: complex(*x, 0)} }
func (*native) big(x *float64) *big.Float          { return big.NewFloat(*x) }
