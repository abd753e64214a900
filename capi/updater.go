//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"sync"
	"unsafe"

	"github.com/planarz/planarz/pfaff"
)

// updater has one of its two kinds.
type updater struct {
	sync.Mutex
	n         int
	reals     *pfaff.Updater[float64]
	complexes *pfaff.Updater[complex128]
}

// anyType is for the calls that serve both kinds.
const anyType = -1

// withUpdater runs job on an updater, whose entries must be of the given pz_type.
func withUpdater(h C.uintptr_t, typ C.int, job func(*updater) error) C.int {
	return serve(func() error {
		u, err := lookUp[updater]("updater", h)
		switch {
		case err != nil:
			return err
		case typ == C.PZ_DOUBLE && u.reals == nil:
			return errors.New("the updater is complex, but the function is for real ones")
		case typ == C.PZ_DOUBLE_COMPLEX && u.complexes == nil:
			return errors.New("the updater is real, but the function is for complex ones")
		}
		u.Lock()
		defer u.Unlock()
		return job(u)
	})
}

//export pzUpdaterNew
func pzUpdaterNew(typ C.int, n C.int64_t, a unsafe.Pointer, stride C.int64_t, layout C.int, out *C.uintptr_t) C.int {
	return serve(func() error {
		m, u := matrix{typ, layout, int(n), int(stride), a}, &updater{n: int(n)}
		err := m.invertible(1, 8)
		if err == nil && m.isComplex() {
			u.complexes, err = pfaff.NewUpdater(context.Background(), m.n, rows[complex128](&m), m.n, settings())
		} else if err == nil {
			u.reals, err = pfaff.NewUpdater(context.Background(), m.n, rows[float64](&m), m.n, settings())
		}
		if u.reals != nil || u.complexes != nil {
			*out = newHandle(u)
		}
		return err
	})
}

//export pzUpdaterPropose
func pzUpdaterPropose(typ C.int, h C.uintptr_t, i C.int64_t, row, ratio unsafe.Pointer) C.int {
	return withUpdater(h, typ, func(u *updater) (err error) {
		if u.reals != nil {
			*(*float64)(ratio), err = u.reals.ProposeRow(int(i), unsafe.Slice((*float64)(row), u.n))
		} else {
			*(*complex128)(ratio), err = u.complexes.ProposeRow(int(i), unsafe.Slice((*complex128)(row), u.n))
		}
		return err
	})
}

//export pzUpdaterAccept
func pzUpdaterAccept(h C.uintptr_t) C.int {
	return withUpdater(h, anyType, func(u *updater) error {
		if u.reals != nil {
			return u.reals.Accept(context.Background())
		}
		return u.complexes.Accept(context.Background())
	})
}

//export pzUpdaterState
func pzUpdaterState(typ C.int, h C.uintptr_t, pf, a, inverse unsafe.Pointer) C.int {
	return withUpdater(h, typ, func(u *updater) error {
		if u.reals != nil {
			sign, logAbs := u.reals.LogPfaffian()
			store(pf, realPart(fromValue(pfaff.ComplexValue{Phase: complex(sign, 0), LogAbs: logAbs})))
			store(a, u.reals.Matrix()...)
			store(inverse, u.reals.Inverse()...)
			return nil
		}
		phase, logAbs := u.complexes.LogPfaffian()
		store(pf, fromValue(pfaff.ComplexValue{Phase: phase, LogAbs: logAbs}))
		store(a, u.complexes.Matrix()...)
		store(inverse, u.complexes.Inverse()...)
		return nil
	})
}

// store copies values into the caller's memory, unless that is NULL.
func store[T any](dst unsafe.Pointer, values ...T) {
	if dst != nil {
		copy(unsafe.Slice((*T)(dst), len(values)), values)
	}
}
