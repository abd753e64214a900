package main

import (
	"context"
	"fmt"
	"math"
	"unsafe"

	"github.com/planarz/planarz/internal/matfile"
	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/pfaff"
)

// pfaffians sends a file's matrices to the elimination that suits them.
func (a *app) pfaffians(ctx context.Context, m *matfile.Matrix, f pfFlags) (r pfAnswer, err error) {
	r.elimination, r.bits = "dense", 53
	if m.Complex != nil {
		r.values, err = densePfaffians(ctx, a, m, m.Complex, pfaff.DenseComplex, pfaff.BatchComplex,
			func(v pfaff.ComplexValue) pfValue { return complexValue(v.Phase, v.LogAbs) })
	} else {
		r.values, err = densePfaffians(ctx, a, m, m.Real, pfaff.Dense, pfaff.Batch, realValue)
	}
	return r, err
}

func realValue(v pfaff.Value) pfValue { return pfValue{v.Sign, 1, v.LogAbs} }

func densePfaffians[T float64 | complex128, V any](
	ctx context.Context, a *app, m *matfile.Matrix, entries []T,
	one func(context.Context, int, []T, int, pfaff.Options) (V, error),
	batch func(context.Context, int, int, []T, pfaff.Options) ([]V, error),
	convert func(V) pfValue,
) ([]pfValue, error) {
	// The elimination works on a copy, so there is one matrix more than the file has.
	need := float64(m.Count+1) * float64(m.N) * float64(m.N) * float64(unsafe.Sizeof(entries[0]))
	if err := a.checkMemory(fmt.Sprintf("a dense matrix of order %d", m.N), int64(min(need, math.MaxInt64/2))); err != nil {
		return nil, err
	}
	if m.Sparse {
		dense := mem.Make[T](m.N * m.N)
		for k, x := range entries {
			dense[int(m.Row[k])*m.N+int(m.Col[k])] += x
		}
		entries = dense
	}
	opts := pfaff.Options{Threads: a.threads, Kernel: a.kernel}
	if !m.Batch {
		v, err := one(ctx, m.N, entries, m.N, opts)
		return []pfValue{convert(v)}, err
	}
	vs, err := batch(ctx, m.Count, m.N, entries, opts)
	values := make([]pfValue, len(vs))
	for i, v := range vs {
		values[i] = convert(v)
	}
	return values, err
}
