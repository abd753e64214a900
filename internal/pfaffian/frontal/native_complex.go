package frontal

import (
	"context"

	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// nativeComplex is complex128 arithmetic that eliminates on the micro-kernels.
// They want the real and imaginary parts apart, so it splits each column where
// it lies, and joins those of the Schur complement again. Its twin is the
// generic arithmetic inside it.
type nativeComplex struct {
	generic[complex128]
	worker *dense.Worker
	front  dense.Front
	column []complex128
}

// newNativeComplex needs a resolved kind.
func newNativeComplex(kind kernel.Kind) *nativeComplex {
	worker, _ := dense.NewWorker(kind)
	return &nativeComplex{generic: generic[complex128]{Field: complexField{}}, worker: worker}
}

func (*nativeComplex) stride(n int) int { return dense.StrideFor(n) }

func (ar *nativeComplex) eliminate(ctx context.Context, f *front[complex128], threshold float64, threads int) (outcome, error) {
	if f.summed < 2 {
		return outcome{product: one}, nil
	}
	if len(ar.column) < f.n {
		ar.column = mem.Make[complex128](2 * f.n)
	}
	parts, ld := mem.Floats(f.a[:f.n*f.stride]), 2*f.stride
	re, im := parts, parts[f.stride:]
	for j := range f.n - 1 {
		if err := interrupted(ctx, j); err != nil {
			return outcome{}, err
		}
		column := ar.column[:f.n-j-1]
		copy(column, f.a[j*f.stride+j+1:])
		x, y := re[j*ld+j+1:][:len(column)], im[j*ld+j+1:][:len(column)]
		for i, z := range column {
			x[i], y[i] = real(z), imag(z)
		}
	}
	ar.front = dense.Front{A: re, N: f.n, Stride: ld, Summed: f.summed, Threshold: threshold}
	out, err := ar.worker.EliminateComplex(ctx, &ar.front, im, threads)
	ar.front = dense.Front{}
	for j := out.Done; j < f.n-1 && err == nil; j++ {
		column := ar.column[:f.n-j-1]
		x, y := re[j*ld+j+1:][:len(column)], im[j*ld+j+1:][:len(column)]
		for i := range column {
			column[i] = complex(x[i], y[i])
		}
		copy(f.a[j*f.stride+j+1:], column)
	}
	return outcomeOf(out), err
}
