//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"unsafe"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/batch"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

// eliminate returns the Pfaffian of m's storage taken as column-major.
func eliminate[T float64 | complex128](w *worker, m *matrix, threads int) (scaled.Complex, error) {
	return dense.Pfaffian(context.Background(), w.Worker, m.n, entries[T](m), m.stride, m.triangle(), threads)
}

// widen moves the triangle of a single-precision matrix into the memory of w.
func (w *worker) widen(m *matrix) {
	if m.typ == C.PZ_DOUBLE || m.typ == C.PZ_DOUBLE_COMPLEX || m.n == 0 {
		return
	}
	n, parts := m.n, m.entrySize()/8
	a, src := mem.Reserve(&w.widened, parts*n*n), unsafe.Slice((*float32)(m.a), parts*((n-1)*m.stride+n))
	for j := range n {
		lo, hi := j+1, n
		if m.triangle() == dense.Upper {
			lo, hi = 0, j
		}
		dst := a[parts*(j*n+lo) : parts*(j*n+hi)]
		for i, x := range src[parts*(j*m.stride+lo):][:len(dst)] {
			dst[i] = float64(x)
		}
	}
	m.a, m.stride = unsafe.Pointer(&a[0]), n
}

// small solves what it can of the next chunk of the matrices [lo, hi) that start with m.
func (w *worker) small(m *matrix, lo, hi int) *dense.Chunk {
	all := dense.Matrices{Complex: m.isComplex(), N: m.n, Stride: m.stride, Triangle: m.triangle(),
		Whole: m.layout&triangles == 0, Transposed: m.rowMajor(), Skip: m.layout&C.PLANARZ_GUARDED != 0}
	if m.n > 0 {
		all.Data = unsafe.Slice((*float64)(m.a), ((hi*m.n-1)*m.stride+m.n)*m.entrySize()/8)
	}
	return w.Small(&all, lo, hi)
}

// guarded returns the Pfaffian of m behind the precision guard.
func (m *matrix) guarded(opts pfaff.Options) (pfaff.ComplexValue, error) {
	if m.isComplex() {
		r, err := pfaff.GuardedComplex(context.Background(), m.n, rows[complex128](m), m.n, opts)
		return r.ComplexValue, err
	}
	r, err := pfaff.Guarded(context.Background(), m.n, rows[float64](m), m.n, opts)
	return asComplex(r.Value), err
}

// pfaffian reads one triangle of m, and takes more bits if 53 lose the result.
func (w *worker) pfaffian(m *matrix, opts pfaff.Options) (pf scaled.Complex, err error) {
	if m.isComplex() {
		pf, err = eliminate[complex128](w, m, opts.Threads)
	} else {
		pf, err = eliminate[float64](w, m, opts.Threads)
	}
	if errors.Is(err, dense.ErrLost) {
		v, err := m.guarded(opts)
		return scaled.Polar(v.Phase, v.LogAbs), err
	}
	if m.rowMajor() && m.n%4 == 2 { // read by columns, the rows hold Aᵀ = −A
		pf.Frac = 0 - pf.Frac
	}
	return pf, err
}

// checked is pfaffian for a double-precision matrix, with the faults named as
// package pfaff names them.
func (w *worker) checked(m *matrix, opts pfaff.Options) (scaled.Complex, error) {
	threads := opts.Threads
	skew := m.layout&triangles != 0
	if !skew && m.isComplex() {
		skew, _, _ = dense.CheckSkew(context.Background(), w.Worker, m.n, entries[complex128](m), m.stride, threads)
	} else if !skew {
		skew, _, _ = dense.CheckSkew(context.Background(), w.Worker, m.n, entries[float64](m), m.stride, threads)
	}
	if !skew {
		if err := m.fault(); err != nil {
			return scaled.Complex{}, err
		}
	}
	pf, err := w.pfaffian(m, opts)
	if errors.Is(err, dense.ErrNotFinite) {
		if named := m.fault(); errors.Is(named, pfaff.ErrNotFinite) {
			err = named
		}
	}
	return pf, err
}

// pzTriangle serves the PFAPACK routines, which have checked the arguments.
//
//export pzTriangle
func pzTriangle(typ, n C.int, a unsafe.Pointer, stride, layout C.int, out *C.pz_scaled) C.int {
	return serve(func() error {
		m, opts := matrix{typ, layout, int(n), int(stride), a}, settings()
		if err := m.room(); err != nil {
			return err
		}
		w, err := borrow(opts.Kernel)
		if err != nil {
			return err
		}
		w.widen(&m)
		c := w.small(&m, 0, 1)
		pf := scaled.ComplexOf(complex(c.Re[0], c.Im[0]), 0)
		if !c.Solved(0) {
			pf, err = w.pfaffian(&m, opts)
		}
		w.release(m.n)
		*out = C.pz_scaled{C.double(real(pf.Frac)), C.double(imag(pf.Frac)), C.int64_t(pf.Exp)}
		if errors.Is(err, dense.ErrNotFinite) {
			return statusError{err, C.PZ_NOT_FINITE}
		}
		return err
	})
}

// solve returns the Pfaffian of m in the way that its layout asks for.
func (w *worker) solve(m *matrix, opts pfaff.Options) (C.planarz_complex, error) {
	if m.layout&C.PLANARZ_GUARDED != 0 {
		v, err := m.guarded(opts)
		return fromValue(v), err
	}
	pf, err := w.checked(m, opts)
	return fromScaled(pf), err
}

// solveRange stores the Pfaffians of the matrices [lo, hi) of a batch whose
// first is m. It returns the index of the matrix at which it failed.
func (m *matrix) solveRange(lo, hi int, out unsafe.Pointer, opts pfaff.Options) (int, error) {
	w, err := borrow(opts.Kernel)
	if err != nil {
		return lo, err
	}
	defer w.release(m.n)
	reals, complexes := unsafe.Slice((*C.planarz_real)(out), hi), unsafe.Slice((*C.planarz_complex)(out), hi)
	for ; lo < hi; lo += micro.BatchChunk {
		c := w.small(m, lo, hi)
		if m.isComplex() {
			storeComplexes(complexes[lo:][:c.Count], c)
		} else {
			storeReals(reals[lo:][:c.Count], c)
		}
		for k := range c.Open {
			one := *m
			one.a = unsafe.Add(m.a, (lo+k)*m.n*m.stride*m.entrySize())
			pf, err := w.solve(&one, opts)
			if m.isComplex() {
				complexes[lo+k] = pf
			} else {
				reals[lo+k] = realPart(pf)
			}
			if err != nil {
				return lo + k, err
			}
		}
	}
	return hi, nil
}

//export pzDense
func pzDense(typ C.int, count, n C.int64_t, a unsafe.Pointer, stride C.int64_t, layout C.int, out unsafe.Pointer) C.int {
	return serve(func() error {
		m := matrix{typ, layout, int(n), int(stride), a}
		if err := m.validate(int(count)); err != nil {
			return err
		}
		opts := settings()
		if count == 1 {
			_, err := m.solveRange(0, 1, out, opts)
			return err
		}
		return batch.Run(context.Background(), int(count), m.n, opts.Threads, func(lo, hi, threads int) (int, error) {
			return m.solveRange(lo, hi, out, pfaff.Options{Threads: threads, Kernel: opts.Kernel})
		})
	})
}
