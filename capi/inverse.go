//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"unsafe"

	"github.com/planarz/planarz/pfaff"
)

// invertible checks the description of count matrices that are to be inverted,
// and makes sure of the memory for so many copies of one.
func (m *matrix) invertible(count int, copies float64) error {
	if m.layout&C.PLANARZ_GUARDED != 0 {
		return errors.New("PLANARZ_GUARDED serves Pfaffians alone")
	}
	if err := m.validate(count); err != nil {
		return err
	}
	return room(copies * float64(m.n) * float64(m.n) * float64(m.entrySize()))
}

// derive stores the inverses or gradients of a batch whose first matrix is m.
func derive[T float64 | complex128](m matrix, count int, gradient bool, out unsafe.Pointer) error {
	size := m.n * m.n
	a, dst := unsafe.Slice((*T)(m.a), count*size), unsafe.Slice((*T)(out), count*size)
	if m.layout != C.PLANARZ_ROW_MAJOR {
		for at := 0; at < len(a); at += size {
			m.a = unsafe.Pointer(&a[at])
			copyRows(dst[at:at+size], &m)
		}
		a = dst
	}
	var err error
	if gradient {
		err = pfaff.Gradients(context.Background(), count, m.n, dst, a, settings())
	} else {
		err = pfaff.Inverses(context.Background(), count, m.n, dst, a, settings())
	}
	if !m.rowMajor() { // the transpose of a skew matrix
		for i, x := range dst {
			dst[i] = 0 - x
		}
	}
	return err
}

//export pzDerive
func pzDerive(gradient, typ C.int, count, n C.int64_t, a unsafe.Pointer, layout C.int, out unsafe.Pointer) C.int {
	return serve(func() error {
		m := matrix{typ, layout, int(n), int(n), a}
		if err := m.invertible(int(count), 4); err != nil {
			return err
		}
		if m.isComplex() {
			return derive[complex128](m, int(count), gradient != 0, out)
		}
		return derive[float64](m, int(count), gradient != 0, out)
	})
}
