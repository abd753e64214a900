//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/planarz/planarz/internal/pfaffian/band"
	"github.com/planarz/planarz/internal/pfaffian/householder"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/pfaff"
)

// factorer is the scratch space of one of PFAPACK's factorisations or banded routines.
type factorer[T ltl.Scalar] struct {
	opts    pfaff.Options
	ltl     *ltl.Factors[T]
	reducer *householder.Reducer[T]
	band    *band.Matrix[T]
	square  []T
	vector  []T
	places  []int32
}

var (
	realFactorers    par.Idle[factorer[float64]]
	complexFactorers par.Idle[factorer[complex128]]
)

// withFactorer runs a job that needs that many entries of memory.
func withFactorer[T ltl.Scalar](idle *par.Idle[factorer[T]], entries float64, job func(*factorer[T]) error) error {
	err := room(entries * float64(8*ltl.Parts[T]()))
	if err != nil {
		return err
	}
	f, opts := idle.Get(), settings()
	if f == nil || f.opts != opts {
		f = &factorer[T]{opts: opts}
		if f.ltl, err = ltl.New[T](opts.Kernel, opts.Threads); err != nil {
			return err
		}
		f.reducer, _ = householder.New[T](opts.Kernel) // the kernel has been tried
		f.band, _ = band.New[T](opts.Kernel)
	}
	err = job(f)
	if entries <= keptOrder*keptOrder {
		idle.Put(f)
	}
	return err
}

// byType serves a job in the arithmetic that suits a pz_type.
func byType(typ C.int, entries float64, onReals func(*factorer[float64]) error, onComplexes func(*factorer[complex128]) error) C.int {
	return serve(func() error {
		if typ == C.PZ_FLOAT || typ == C.PZ_DOUBLE {
			return withFactorer(&realFactorers, entries, onReals)
		}
		return withFactorer(&complexFactorers, entries, onComplexes)
	})
}

func halfOf[T ltl.Scalar](m *C.pz_skew) halfMatrix[T] {
	return halfMatrix[T]{arrayAt[T](m.typ, m.a, m.stride), int(m.n), m.upper != 0}
}

// pzFactor is sktrf. It sets *zero to the number of the first pivot that vanishes, if one does.
//
//export pzFactor
func pzFactor(m *C.pz_skew, pivots, zero *C.int) C.int {
	rows := unsafe.Slice((*int32)(pivots), m.n)
	return byType(m.typ, 2*float64(m.n)*float64(m.n),
		func(f *factorer[float64]) error { return f.factor(m, rows, zero) },
		func(f *factorer[complex128]) error { return f.factor(m, rows, zero) })
}

func (f *factorer[T]) factor(m *C.pz_skew, pivots []int32, zero *C.int) error {
	h, n := halfOf[T](m), int(m.n)
	a, stride := unsafe.Slice((*T)(h.at), (n-1)*h.stride+n), h.stride
	if h.single || h.upper {
		a, stride = mem.Reserve(&f.square, n*n), n
		h.load(a)
	}
	// Factorize reads by rows, and so sees Aᵀ = −A. What overflows shows in the factors.
	f.ltl.Partial = m.partial != 0
	if err := f.ltl.Factorize(context.Background(), n, a, stride); err != nil && !errors.Is(err, ltl.ErrOverflow) {
		return err
	}
	for j, t := range f.ltl.Sub {
		col := mem.Reserve(&f.vector, n-1-j)
		col[0] = 0 - t
		copy(col[1:], f.ltl.Below(j+1))
		h.store(j, col)
		if t == 0 && *zero == 0 && (j%2 == 0 || !f.ltl.Partial) {
			if *zero = C.int(j + 1); h.upper {
				*zero = C.int(n - 1 - j)
			}
		}
	}
	f.ltl.Exchanges(pivots, mem.Reserve(&f.places, n))
	for i, p := range pivots {
		if pivots[i] = p + 1; h.upper {
			pivots[i] = int32(n) - p
		}
	}
	if h.upper {
		slices.Reverse(pivots)
	}
	return nil
}

// pzReflect is sktrd.
//
//export pzReflect
func pzReflect(m *C.pz_skew, tau unsafe.Pointer) C.int {
	return byType(m.typ, float64(m.n)*float64(m.n),
		func(f *factorer[float64]) error { f.reflect(m, tau); return nil },
		func(f *factorer[complex128]) error { f.reflect(m, tau); return nil })
}

func (f *factorer[T]) reflect(m *C.pz_skew, tauAt unsafe.Pointer) {
	h, n := halfOf[T](m), int(m.n)
	a, tau := mem.Reserve(&f.square, n*n), mem.Reserve(&f.vector, n-1)
	h.load(a)
	f.reducer.Reduce(n, a, tau, m.partial != 0)
	for j := range n - 1 {
		h.store(j, a[j*n+j+1:(j+1)*n])
	}
	if h.upper {
		slices.Reverse(tau)
	}
	arrayAt[T](m.typ, tauAt, 0).put(tau, 0, 0)
}
