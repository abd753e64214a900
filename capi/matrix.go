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

// fault returns what package pfaff finds wrong with the entries that are read.
func (m *matrix) fault() (err error) {
	if m.isComplex() {
		_, err = pfaff.DenseComplex(context.Background(), m.n, rows[complex128](m), m.n, pfaff.Options{Precision: 53})
	} else {
		_, err = pfaff.Dense(context.Background(), m.n, rows[float64](m), m.n, pfaff.Options{Precision: 53})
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
