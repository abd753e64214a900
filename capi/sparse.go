//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"sync"
	"unsafe"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

type sparsePlan struct {
	sync.Mutex
	*pfaff.SparsePlan
	count C.int64_t
}

//export pzSparseNew
func pzSparseNew(n, count C.int64_t, rowsAt, colsAt unsafe.Pointer, out *C.uintptr_t) C.int {
	return serve(func() error {
		is, rowsErr := array[int32]("rows", rowsAt, count)
		js, colsErr := array[int32]("cols", colsAt, count)
		if err := cmp.Or(rowsErr, colsErr, room(8*float64(count))); err != nil {
			return err
		}
		pattern := mem.Make[[2]int32](len(is))
		for k := range pattern {
			pattern[k] = [2]int32{is[k], js[k]}
		}
		p, err := pfaff.NewSparsePlan(context.Background(), int(n), pattern, settings())
		if err == nil {
			*out = newHandle(&sparsePlan{SparsePlan: p, count: count})
		}
		return err
	})
}

// pzSparsePfaffian takes the values to be of the kind whose result is not nil.
//
//export pzSparsePfaffian
func pzSparsePfaffian(h C.uintptr_t, at unsafe.Pointer, realOut *C.planarz_real, complexOut *C.planarz_complex) C.int {
	return serve(func() error {
		p, err := lookUp[sparsePlan]("plan", h)
		if err != nil {
			return err
		}
		p.Lock()
		defer p.Unlock()
		if realOut != nil {
			r, err := withValues(p, at, p.Pfaffian)
			*realOut = realPart(fromValue(asComplex(r.Value)))
			return err
		}
		r, err := withValues(p, at, p.PfaffianComplex)
		*complexOut = fromValue(r.ComplexValue)
		return err
	})
}

func withValues[T, R any](p *sparsePlan, at unsafe.Pointer, run func(context.Context, []T) (R, error)) (r R, err error) {
	values, err := array[T]("values", at, p.count)
	if err != nil {
		return r, err
	}
	return run(context.Background(), values)
}
