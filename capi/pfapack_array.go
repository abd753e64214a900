//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"slices"
	"unsafe"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// fortranArray is a column-major array of the caller's, which holds numbers of
// type T or their single-precision kin.
type fortranArray[T ltl.Scalar] struct {
	at     unsafe.Pointer
	stride int
	single bool
}

func arrayAt[T ltl.Scalar](typ C.int, at unsafe.Pointer, stride C.int) fortranArray[T] {
	return fortranArray[T]{at, int(stride), typ == C.PZ_FLOAT || typ == C.PZ_FLOAT_COMPLEX}
}

// partsAt returns the real and imaginary parts of count entries from (i, j) down.
func partsAt[P float32 | float64, T ltl.Scalar](a fortranArray[T], i, j, count int) []P {
	if count == 0 {
		return nil
	}
	first := (i + j*a.stride) * ltl.Parts[T]()
	return unsafe.Slice((*P)(a.at), first+count*ltl.Parts[T]())[first:]
}

// get fills dst with the entries from (i, j) down.
func (a fortranArray[T]) get(dst []T, i, j int) {
	to := mem.Floats(dst)
	if !a.single {
		copy(to, partsAt[float64](a, i, j, len(dst)))
		return
	}
	for k, x := range partsAt[float32](a, i, j, len(dst)) {
		to[k] = float64(x)
	}
}

// put is the opposite of get.
func (a fortranArray[T]) put(src []T, i, j int) {
	if !a.single {
		copy(partsAt[float64](a, i, j, len(src)), mem.Floats(src))
		return
	}
	to := partsAt[float32](a, i, j, len(src))
	for k, x := range mem.Floats(src) {
		to[k] = float32(x)
	}
}

// halfMatrix shows a strict triangle as a lower one. PFAPACK stores the factors of
// an upper triangle as those of a lower one with the variables in reverse order.
type halfMatrix[T ltl.Scalar] struct {
	fortranArray[T]
	n     int
	upper bool
}

// load copies the triangle to the n×n matrix dst.
func (h halfMatrix[T]) load(dst []T) {
	for j := range h.n {
		col := dst[j*h.n+j+1 : (j+1)*h.n]
		if h.upper {
			h.get(col, 0, len(col))
			slices.Reverse(col)
		} else {
			h.get(col, j+1, j)
		}
	}
}

// store sets column j below the diagonal, and spoils col.
func (h halfMatrix[T]) store(j int, col []T) {
	if h.upper {
		slices.Reverse(col)
		h.put(col, 0, len(col))
	} else {
		h.put(col, j+1, j)
	}
}
