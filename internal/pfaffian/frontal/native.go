package frontal

import (
	"context"
	"math"
	"math/big"
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// native is float64 arithmetic on the micro-kernels. It is tested against
// the generic arithmetic.
type native struct {
	worker  *dense.Worker
	kernels *micro.Table
	shift   int // log₂ of the kernels' lanes
	front   dense.Front
	values  []float64
	columns [2][]int // tables for the kernels
	slivers [2][]int32
}

// newNative needs a resolved kind.
func newNative(kind kernel.Kind) *native {
	worker, _ := dense.NewWorker(kind)
	kernels := micro.Tables[string(kind)]
	return &native{worker: worker, kernels: kernels, shift: bits.TrailingZeros(uint(kernels.Lanes))}
}

// callSize is the most values that one call of a kernel copies, where the work
// can be split.
const callSize = 1 << 20

func (*native) stride(n int) int { return dense.StrideFor(n) }
func (ar *native) lanes() int    { return ar.kernels.Lanes }

func (ar *native) merge(ctx context.Context, f *front[float64], kids []block[float64]) error {
	if len(kids) == 0 && f.n <= 128 {
		clear(f.a[:f.n*f.stride])
		return nil
	}
	var sources [2][]float64
	shift, mask := ar.shift&7, int32(ar.lanes()-1)
	for k := range sources {
		columns, slivers := mem.Resize(ar.columns[k], f.n), mem.Resize(ar.slivers[k], 2*(f.n>>shift+1))
		ar.columns[k], ar.slivers[k] = columns, slivers
		for j := range columns {
			columns[j] = -1
		}
		if k >= len(kids) {
			continue
		}
		clear(slivers)
		b := &kids[k]
		for i := 0; i < len(b.to); {
			s, first, bits := b.to[i]>>shift, i, int32(0)
			for ; i < len(b.to) && b.to[i]>>shift == s; i++ {
				columns[b.to[i]] = b.origin(i)
				bits |= 1 << (b.to[i] & mask & 7)
			}
			slivers[2*s], slivers[2*s+1] = int32(first), bits
		}
		sources[k] = b.a
	}
	for j, step := 0, max(8, callSize/f.n&^7); j < f.n-1; j += step {
		if j > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		s := 2 * (j >> shift)
		ar.kernels.Merge(f.a[j*(f.stride+1):], f.stride, f.n-j, min(step, f.n-1-j),
			sources[0], ar.columns[0][j:], ar.slivers[0][s:], sources[1], ar.columns[1][j:], ar.slivers[1][s:])
	}
	for k := len(sources); k < len(kids); k++ {
		ar.extend(f, &kids[k])
	}
	return nil
}

func (ar *native) assemble(ctx context.Context, f *front[float64], p *Plan, nd *node, v *Values, variant int) error {
	a, ld := f.a[f.delayed*(f.stride+1):], f.stride
	for k := range int(nd.own) {
		bits, row := dense.ProbeBits(nd.firstVar+int32(k)), (*[probes]float64)(a[k*ld+nd.size()-probes:])
		row[0] += dense.ProbeValue(bits, 0) * dense.ProbeScale
		row[1] += dense.ProbeValue(bits, 1) * dense.ProbeScale
		row[2] += dense.ProbeValue(bits, 2) * dense.ProbeScale
		row[3] += dense.ProbeValue(bits, 3) * dense.ProbeScale
	}
	if v.Column != nil {
		for j := range f.summed {
			if err := interrupted(ctx, j); err != nil {
				return err
			}
			v.Column(j, a[j*ld:][j+1:f.summed])
		}
		return nil
	}
	if nd.values == 0 {
		return nil
	}
	ar.values = mem.Resize(ar.values, nd.values)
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
	return nil
}

func (*native) extend(f *front[float64], b *block[float64]) {
	to := b.to
	for j := range b.n - 1 {
		dst, rows := f.a[int(to[j])*f.stride:][:f.n], to[j+1:]
		for i, x := range b.column(j)[:len(rows)] {
			dst[rows[i]] += x
		}
	}
}

func (ar *native) eliminate(ctx context.Context, f *front[float64], threshold float64, threads int) (outcome, error) {
	ar.front = dense.Front{A: f.a, N: f.n, Stride: f.stride, Summed: f.summed, Threshold: threshold, Perm: f.perm,
		L: f.l, LRows: f.n - probes}
	out, err := ar.worker.Eliminate(ctx, &ar.front, threads)
	ar.front = dense.Front{} // lets go of the memory
	return outcomeOf(out), err
}

func (*native) move(dst, src []float64)            { copy(dst, src) }
func (*native) Zero(x []float64)                   { clear(x) }
func (*native) Set(z *float64, x float64, exp int) { *z = math.Ldexp(x, exp) }
func (*native) Number(x *float64) scaled.Complex   { return scaled.Complex{Frac: complex(*x, 0)} }
func (*native) Big(x *float64) *big.Float          { return big.NewFloat(*x) }
