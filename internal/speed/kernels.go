package speed

import (
	"context"
	"errors"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// The operands of the micro-kernels: one strip of a trailing update, which fits
// the second cache, and a full panel.
const (
	order = 192
	width = 64
)

// operands are a skew matrix, a copy to work on, and a panel with room to spare.
type operands struct {
	*micro.Table
	source, a, p []float64
	sliver       int
	z            []complex128 // another skew matrix

	// The indices of a front in which every row and column takes part.
	columns                        []int
	first, mergeRows, compressRows []int32 // first lists the columns of a panel
}

func newOperands(t *micro.Table) *operands {
	o := &operands{Table: t, sliver: (width + 3) * t.Lanes}
	o.source, _ = matrices[float64](order)
	o.a, o.p = mem.Aligned[float64](order*order), mem.Aligned[float64](order/t.Lanes*o.sliver)
	copy(o.a, o.source)
	copy(o.p, o.source)
	o.z, _ = matrices[complex128](order)
	for i := range int32(order) {
		o.columns = append(o.columns, int(i)*order)
		if i < width {
			o.first = append(o.first, i)
		}
		if all := int32(1)<<t.Lanes - 1; int(i)%t.Lanes == 0 {
			o.mergeRows, o.compressRows = append(o.mergeRows, i, all), append(o.compressRows, i, i, all)
		}
	}
	return o
}

// repeat makes the trial of a kernel that needs no fresh operands.
func repeat(reps int, call func(o *operands)) func(*operands) *Trial {
	return func(o *operands) *Trial {
		return &Trial{reps: reps, run: func(context.Context) error {
			for range reps {
				call(o)
			}
			return nil
		}}
	}
}

type microKernel struct {
	op    string
	flops float64
	trial func(o *operands) *Trial
}

var microKernels = []microKernel{
	{"Update", 2 * order * order * width, repeat(1, func(o *operands) {
		o.Update(o.a, order, o.p, o.p, o.sliver, width, order/o.Lanes, order, false)
	})},
	{"Pair", 4 * order * width, repeat(32, func(o *operands) {
		o.Pair(o.p[width*o.Lanes:], o.sliver, o.a, order, o.p, o.sliver, width, 0, order)
	})},
	// Step s updates two columns of order − 2s rows with a panel of width 2s.
	{"Panel", order*width*width - 2*width*width*width/3, func(o *operands) *Trial {
		pivots, rows := make([]float64, width/2), make([]int, width/2)
		return &Trial{reps: 1, reset: func() {
			copy(o.a, o.source)
			o.Pair(o.p, o.sliver, o.a, order, o.p, o.sliver, 0, 0, order)
		}, run: func(context.Context) error {
			if o.Panel(o.a, order, o.p, o.sliver, 0, 0, order, order, 0, pivots, rows) != len(pivots) {
				return errors.New("the panel found no pivot")
			}
			return nil
		}}
	}},
	{"Exchange", 0, repeat(64, func(o *operands) {
		o.Exchange(o.a, order, o.p, o.sliver, width, 1, order/2, order)
	})},
	// With an inverse of 0 the sums stay as they are after the first step.
	{"ComplexStep", 0, repeat(64, func(o *operands) {
		o.ComplexStep(o.a, o.p, o.p[4*o.Lanes:], o.sliver, 0, order, 0)
	})},
	{"Load", 0, repeat(8, func(o *operands) {
		o.Load(o.a, order, o.source, order, order, 0, order-1, false)
	})},
	{"Asymmetry", 0, repeat(8, func(o *operands) { o.Asymmetry(o.source, order, order, 0, order) })},
	{"ComplexAsymmetry", 0, repeat(8, func(o *operands) { o.ComplexAsymmetry(o.z, order, order, 0, order) })},
	{"Axpy", 2 * order, repeat(256, func(o *operands) { o.Axpy(o.a[:order], o.source[:order], 0.5) })},
	{"Dot", 2 * order, repeat(256, func(o *operands) { o.Dot(o.a[:order], o.source[:order]) })},

	// These assemble and invert the fronts of a sparse Pfaffian.
	{"Merge", 0, repeat(8, func(o *operands) {
		o.Merge(o.a, order, order, order-1, o.source, o.columns, o.mergeRows, o.source, o.columns, o.mergeRows)
	})},
	{"Compress", 0, repeat(8, func(o *operands) {
		o.Compress(o.a, order, o.source, order, o.first, o.compressRows)
	})},
	{"Unpack", 0, repeat(256, func(o *operands) { o.Unpack(o.a, o.p, o.sliver, order/o.Lanes, 0.5) })},
	{"Recur", 2 * order * width * 8, repeat(8, func(o *operands) {
		for j := 0; j < 8; j += o.Lanes {
			o.Recur(o.a[j*order:], order, o.source, o.source[j*order:], order, o.first, order/o.Lanes, o.Lanes, false, -1)
		}
	})},
	{"Mirror", 0, repeat(32, func(o *operands) {
		for j := 0; j < 8; j += o.Lanes {
			o.Mirror(o.a[j:], o.source[j*order:], order, order/o.Lanes)
		}
	})},
	{"AddDouble", 0, repeat(32, func(o *operands) {
		o.AddDouble(o.a[:2*order], o.source[:2*order], o.source[2*order:4*order], 0.5, 1e-18, -0.25, 1e-18)
	})},
}

// Kernels lists each micro-kernel of each kind. Only the plain multiply-adds have
// Flops.
func Kernels(kinds []kernel.Kind) (cases []Case) {
	for _, k := range microKernels {
		for _, kind := range kinds {
			t := micro.Tables[string(kind)]
			trial := k.trial
			if t.Gemm != nil {
				if k.op != "Update" {
					continue // the others are Auto's
				}
				trial = gemm
			}
			cases = append(cases, Case{Op: k.op, N: order, Impl: string(kind), Flops: k.flops,
				Prepare: func() (*Trial, error) { return trial(newOperands(t)), nil }})
		}
	}
	return cases
}

var gemm = repeat(1, func(o *operands) {
	o.Gemm(false, true, order, order, width, 1, o.source, order, o.p, order, o.a, order)
})
