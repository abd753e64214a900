//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/batch"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

// matrix is a square matrix in the caller's memory.
type matrix struct {
	typ       C.int // a pz_type
	layout    C.int
	n, stride int
	a         unsafe.Pointer
}

const triangles = C.PLANARZ_UPPER | C.PLANARZ_LOWER

func entries[T any](m *matrix) []T {
	if m.n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(m.a), (m.n-1)*m.stride+m.n)
}

func (m *matrix) rowMajor() bool { return m.layout&C.PLANARZ_COL_MAJOR == 0 }

func (m *matrix) isComplex() bool {
	return m.typ == C.PZ_FLOAT_COMPLEX || m.typ == C.PZ_DOUBLE_COMPLEX
}

// entrySize is the size of an entry in double precision.
func (m *matrix) entrySize() int {
	if m.isComplex() {
		return 16
	}
	return 8
}

// triangle is the half to read when the storage is taken as column-major.
func (m *matrix) triangle() dense.Triangle {
	if m.layout&triangles != 0 && (m.layout&C.PLANARZ_UPPER != 0) != m.rowMajor() {
		return dense.Upper
	}
	return dense.Lower
}

// room makes sure of the memory for the copy that the elimination works on.
func (m *matrix) room() error { return room(float64(m.n) * float64(m.n) * float64(m.entrySize())) }

// eliminate returns the Pfaffian of m's storage taken as column-major. It widens
// the triangle of a single-precision matrix into *buf.
func eliminate[T float64 | complex128](w *worker, m *matrix, buf *[]T, threads int) (scaled.Complex, error) {
	n, t := m.n, m.triangle()
	if m.typ == C.PZ_DOUBLE || m.typ == C.PZ_DOUBLE_COMPLEX {
		return dense.Pfaffian(context.Background(), w.Worker, n, entries[T](m), m.stride, t, threads)
	}
	a, parts := mem.Reserve(buf, n*n), m.entrySize()/8
	src := unsafe.Slice((*float32)(m.a), parts*((n-1)*m.stride+n))
	for j := range n {
		lo, hi := j+1, n
		if t == dense.Upper {
			lo, hi = 0, j
		}
		dst := mem.Floats(a[j*n+lo : j*n+hi])
		for i, x := range src[parts*(j*m.stride+lo):][:len(dst)] {
			dst[i] = float64(x)
		}
	}
	return dense.Pfaffian(context.Background(), w.Worker, n, a, n, t, threads)
}

// pfaffian reads one triangle of m.
func (w *worker) pfaffian(m *matrix, threads int) (pf scaled.Complex, err error) {
	if m.isComplex() {
		pf, err = eliminate(w, m, &w.complexes, threads)
	} else {
		pf, err = eliminate(w, m, &w.reals, threads)
	}
	if m.rowMajor() && m.n%4 == 2 { // read by columns, the rows hold Aᵀ = −A
		pf.Frac = 0 - pf.Frac
	}
	return pf, err
}

// checked is pfaffian for a double-precision matrix, with the faults named as
// package pfaff names them.
func (w *worker) checked(m *matrix, threads int) (scaled.Complex, error) {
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
	pf, err := w.pfaffian(m, threads)
	if errors.Is(err, dense.ErrNotFinite) {
		if named := m.fault(); errors.Is(named, pfaff.ErrNotFinite) {
			err = named
		}
	}
	return pf, err
}

// fault returns what package pfaff finds wrong with the entries that are read.
func (m *matrix) fault() (err error) {
	if m.isComplex() {
		_, err = pfaff.DenseComplex(context.Background(), m.n, rows[complex128](m), m.n, pfaff.Options{})
	} else {
		_, err = pfaff.Dense(context.Background(), m.n, rows[float64](m), m.n, pfaff.Options{})
	}
	return err
}

// rows returns a row-major copy of m, with a triangle completed by its mirror image.
func rows[T float64 | complex128](m *matrix) []T {
	return copyRows(mem.Make[T](m.n*m.n), m)
}

// copyRows is rows in the memory of dst.
func copyRows[T float64 | complex128](dst []T, m *matrix) []T {
	clear(dst)
	src, down, across := entries[T](m), 1, m.stride
	if m.rowMajor() {
		down, across = across, down
	}
	half := m.layout & triangles
	for i := range m.n {
		for j := range m.n {
			switch {
			case half == 0 || i != j && i < j == (half == C.PLANARZ_UPPER):
				dst[i*m.n+j] = src[i*down+j*across]
			case i != j:
				if x := src[j*down+i*across]; x*0 == 0 { // any other is named where it stands
					dst[i*m.n+j] = -x
				}
			}
		}
	}
	return dst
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
		pf, err := w.pfaffian(&m, opts.Threads)
		w.release(m.n)
		*out = C.pz_scaled{C.double(real(pf.Frac)), C.double(imag(pf.Frac)), C.int64_t(pf.Exp)}
		if errors.Is(err, dense.ErrNotFinite) {
			return statusError{err, C.PZ_NOT_FINITE}
		}
		return err
	})
}

// validate checks the description of count matrices like m.
func (m *matrix) validate(count int) error {
	switch {
	case count < 0:
		return fmt.Errorf("the number of matrices, %d, is negative", count)
	case m.n < 0:
		return fmt.Errorf("matrix order %d is negative", m.n)
	case m.stride < m.n:
		return fmt.Errorf("stride %d is less than the matrix order %d", m.stride, m.n)
	case m.layout&^(triangles|C.PLANARZ_COL_MAJOR|C.PLANARZ_GUARDED) != 0 || m.layout&triangles == triangles:
		return fmt.Errorf("layout %d is not one order with at most one triangle", m.layout)
	case m.a == nil && m.n > 0 && count > 0:
		return errors.New("the matrix is NULL")
	case float64(count)*float64(m.n)*float64(m.stride) > math.MaxInt/32:
		return fmt.Errorf("%d matrices of order %d and stride %d exceed the address space", count, m.n, m.stride)
	}
	return m.room()
}

// solve returns the Pfaffian of m in the way that its layout asks for.
func (w *worker) solve(m *matrix, opts pfaff.Options) (C.planarz_complex, error) {
	switch {
	case m.layout&C.PLANARZ_GUARDED == 0:
		pf, err := w.checked(m, opts.Threads)
		return fromScaled(pf), err
	case m.isComplex():
		r, err := pfaff.GuardedComplex(context.Background(), m.n, rows[complex128](m), m.n, opts)
		return fromValue(r.ComplexValue), err
	}
	r, err := pfaff.Guarded(context.Background(), m.n, rows[float64](m), m.n, opts)
	return fromValue(asComplex(r.Value)), err
}

// solveRange stores the Pfaffians of the matrices [lo, hi) of a batch whose
// first is m. It returns the index of the matrix at which it failed.
func (m matrix) solveRange(lo, hi int, out unsafe.Pointer, opts pfaff.Options) (int, error) {
	w, err := borrow(opts.Kernel)
	if err != nil {
		return lo, err
	}
	first := m.a
	for i := lo; i < hi && err == nil; i++ {
		m.a = unsafe.Add(first, i*m.n*m.stride*m.entrySize())
		var pf C.planarz_complex
		pf, err = w.solve(&m, opts)
		if m.isComplex() {
			unsafe.Slice((*C.planarz_complex)(out), hi)[i] = pf
		} else {
			unsafe.Slice((*C.planarz_real)(out), hi)[i] = realPart(pf)
		}
		lo = i
	}
	w.release(m.n)
	return lo, err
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
