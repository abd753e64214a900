package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"unsafe"

	"github.com/planarz/planarz/cmd/planarz/internal/matfile"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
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
		v, err := fromCoordinates(ctx, m.N, m.Row, m.Col, values, m.Single, opts)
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
	count, size, threads := m.Count, m.N*m.N, opts.Threads
	if m.IsBatch() {
		const resultBytes = 128 // a value, an error and their share of the output
		if err := a.checkMemory(fmt.Sprintf("a batch of %d results", count), int64(count)*resultBytes); err != nil {
			return nil, err
		}
	}
	if m.Single {
		for k := 0; k < count && ctx.Err() == nil; k++ {
			if err := checkSingle(m.N, values[k*size:][:size]); err != nil {
				return nil, inBatch(m, k, err)
			}
		}
		matfile.Complete(ctx, values, m.N, matfile.Upper)
	}
	opts.Threads = max(1, par.Threads(threads)/max(1, count))
	all := dense.Matrices{Data: mem.Floats(values), Complex: m.Complex != nil, N: m.N, Stride: m.N, Triangle: dense.Lower,
		Whole: true, Transposed: true, Estimate: true, Skip: sparse || f.precision > 53 || a.maxMemory > 0 && a.maxMemory < 8*micro.BatchWork}
	results, errs := make([]pfValue, count), make([]error, count)
	var idle par.Idle[dense.Worker]
	chunk := micro.BatchChunk
	if m.N > micro.BatchOrder {
		chunk = 1
	}
	err = par.For(ctx, threads, count, chunk, func(lo, hi int) {
		w := idle.Get()
		if w == nil {
			if w, errs[lo] = dense.NewWorker(a.kernel); errs[lo] != nil {
				return
			}
		}
		defer idle.Put(w)
		for k, c := 0, w.Small(&all, lo, hi); k < c.Count; k++ {
			i := lo + k
			if c.Solved(k) && c.Error(k) <= frontal.Tolerance(m.N) {
				results[i] = fromChunk(&all, c, k)
			} else if results[i], errs[i] = one(ctx, m.N, values[i*size:][:size], opts); errs[i] != nil {
				errs[i] = inBatch(m, i, errs[i])
				return
			}
		}
	})
	return results, cmp.Or(err, cmp.Or(errs...))
}

// inBatch names matrix k in its error, if there are others.
func inBatch(m *matfile.Matrix, k int, err error) error {
	if !m.IsBatch() {
		return err
	}
	return fmt.Errorf("matrix %s: %w", batchIndex(m, k), err)
}

func fromChunk(m *dense.Matrices, c *dense.Chunk, k int) pfValue {
	report := pfaff.Report{RoundingError: c.Error(k), PrecisionBits: 53, Flops: float64(m.N*m.N*m.N) / 3}
	if m.Complex {
		report.Flops *= 4
		return pfValue{1, c.Phase(k), c.Log[k], report}
	}
	return pfValue{int(math.Copysign(1, c.Re[k])), 1, c.Log[k], report}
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
	return fromCoordinates(ctx, n, rows, cols, values, false, opts)
}

func fromCoordinates[T scalar](ctx context.Context, n int, rows, cols []int32, values []T, single bool, opts pfaff.Options) (pfValue, error) {
	entries, upper, err := upperTriangle(rows, cols, values, single)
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
