package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"unsafe"

	"github.com/planarz/planarz/cmd/planarz/internal/matfile"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/pfaff"
)

type scalar interface{ float64 | complex128 }

func realValue(r pfaff.Result, err error) (pfValue, error) {
	return pfValue{r.Sign, 1, r.LogAbs, r.Report}, err
}

func complexValue(r pfaff.ComplexResult, err error) (pfValue, error) {
	v := pfValue{0, r.Phase, r.LogAbs, r.Report}
	if r.Phase != 0 {
		v.sign = 1
	}
	return v, err
}

// pfaffians returns the Pfaffian of each matrix of a file.
func pfaffians[T scalar](ctx context.Context, a *app, m *matfile.Matrix, values []T, f pfFlags) ([]pfValue, error) {
	opts := pfaff.Options{Threads: a.threads, Kernel: a.kernel, Precision: f.precision, MaxMemory: a.maxMemory}
	sparse := f.pfaffian == "sparse"
	if sparse && m.Sparse {
		v, err := fromCoordinates(ctx, m.N, m.Row, m.Col, values, opts)
		return []pfValue{v}, err
	}
	values, err := denseValues(a, m, values)
	if err != nil {
		return nil, err
	}
	one := fromRows[T]
	if sparse {
		one = fromNonzeros[T]
	}
	if !m.Batch {
		v, err := one(ctx, m.N, values, opts)
		return []pfValue{v}, err
	}

	size, threads := m.N*m.N, opts.Threads
	opts.Threads = max(1, par.Threads(threads)/max(1, m.Count))
	results, errs := make([]pfValue, m.Count), make([]error, m.Count)
	const chunkEntries = 1 << 14
	err = par.For(ctx, threads, m.Count, max(1, chunkEntries/max(1, size)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			var err error
			if results[i], err = one(ctx, m.N, values[i*size:][:size], opts); err != nil {
				errs[i] = fmt.Errorf("matrix %d: %w", i, err)
				return
			}
		}
	})
	return results, cmp.Or(err, cmp.Or(errs...))
}

func fromRows[T scalar](ctx context.Context, n int, a []T, opts pfaff.Options) (pfValue, error) {
	if z, ok := any(a).([]complex128); ok {
		return complexValue(pfaff.GuardedComplex(ctx, n, z, n, opts))
	}
	return realValue(pfaff.Guarded(ctx, n, any(a).([]float64), n, opts))
}

func fromNonzeros[T scalar](ctx context.Context, n int, a []T, opts pfaff.Options) (pfValue, error) {
	var rows, cols []int32
	var values []T
	for k, x := range a {
		if x != 0 {
			rows, cols, values = append(rows, int32(k/n)), append(cols, int32(k%n)), append(values, x)
		}
	}
	return fromCoordinates(ctx, n, rows, cols, values, opts)
}

func fromCoordinates[T scalar](ctx context.Context, n int, rows, cols []int32, values []T, opts pfaff.Options) (pfValue, error) {
	entries, upper, err := upperTriangle(rows, cols, values)
	if err != nil {
		return pfValue{}, err
	}
	if 2*len(entries) < n { // some row is empty, and the order may be far more than the file backs up
		return pfValue{logAbs: math.Inf(-1), Report: pfaff.Report{PrecisionBits: 53}}, nil
	}
	plan, err := pfaff.NewSparsePlan(ctx, n, entries, opts)
	if err != nil {
		return pfValue{}, err
	}
	if z, ok := any(upper).([]complex128); ok {
		return complexValue(plan.PfaffianComplex(ctx, z))
	}
	return realValue(plan.Pfaffian(ctx, any(upper).([]float64)))
}

// denseValues returns the values of m row by row, spreading out coordinates.
func denseValues[T scalar](a *app, m *matfile.Matrix, values []T) ([]T, error) {
	if !m.Sparse {
		return values, nil
	}
	need := float64(m.N) * float64(m.N) * float64(2*unsafe.Sizeof(values[0])) // the matrix and a working copy
	if err := a.checkMemory(fmt.Sprintf("a dense matrix of order %d", m.N), int64(min(need, 1<<62))); err != nil {
		return nil, err
	}
	rows := mem.Make[T](m.N * m.N)
	for k, x := range values {
		rows[int(m.Row[k])*m.N+int(m.Col[k])] += x
	}
	return rows, nil
}
