//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"math"
	"unsafe"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/band"
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

func bandEntries(m *C.pz_skew) float64 { return float64(m.n) * (float64(min(m.width, m.n)) + 2) }

// loadBand copies a lower band as it is, and an upper one as the lower band of Aᵀ = −A.
func (f *factorer[T]) loadBand(m *C.pz_skew) {
	a, width := arrayAt[T](m.typ, m.a, m.stride), int(m.width)
	f.band.Reset(int(m.n), width)
	for j := range int(m.n) {
		col := f.band.Column(j)
		if m.upper == 0 {
			a.get(col, 1, j)
			continue
		}
		for i := range col {
			a.get(col[i:i+1], width-1-i, j+1+i)
		}
	}
}

// pzBandPfaffian serves skbpfa and skbpf10.
//
//export pzBandPfaffian
func pzBandPfaffian(m *C.pz_skew, out *C.pz_scaled) C.int {
	front := float64(band.MostFront(int(m.n), int(m.width)))
	return byType(m.typ, bandEntries(m)+front*front,
		func(f *factorer[float64]) error { return f.bandPfaffian(m, out) },
		func(f *factorer[complex128]) error { return f.bandPfaffian(m, out) })
}

func (f *factorer[T]) bandPfaffian(m *C.pz_skew, out *C.pz_scaled) (err error) {
	f.loadBand(m)
	pf, ok := f.band.Pfaffian()
	if !ok {
		pf, err = f.guardedBand(m)
	}
	if m.upper != 0 && m.n%4 == 2 {
		pf.Frac = 0 - pf.Frac
	}
	*out = C.pz_scaled{C.double(real(pf.Frac)), C.double(imag(pf.Frac)), C.int64_t(pf.Exp)}
	if errors.Is(err, pfaff.ErrNotFinite) {
		return statusError{err, C.PZ_NOT_FINITE}
	}
	return err
}

// guardedBand takes the band as a sparse matrix, which is scaled, and eliminated in as
// many bits as it needs.
func (f *factorer[T]) guardedBand(m *C.pz_skew) (scaled.Complex, error) {
	const bytesPerEntry = 128 // of the list and its analysis
	if err := room(bytesPerEntry * bandEntries(m)); err != nil {
		return scaled.Complex{}, err
	}
	places, values := f.band.Entries()
	plan, err := pfaff.NewSparsePlan(context.Background(), int(m.n), places, f.opts)
	if err != nil {
		return scaled.Complex{}, err
	}
	var r pfaff.ComplexResult
	if z, ok := any(values).([]complex128); ok {
		r, err = plan.PfaffianComplex(context.Background(), z)
	} else {
		var x pfaff.Result
		x, err = plan.Pfaffian(context.Background(), mem.Floats(values))
		r = pfaff.ComplexResult{ComplexValue: asComplex(x.Value), Report: x.Report}
	}
	if err == nil && math.IsInf(r.RoundingError, 1) {
		err = errors.New("the Pfaffian of the band is lost in rounding")
	}
	if err != nil || r.Phase == 0 {
		return scaled.Complex{}, err
	}
	exp := math.Round(r.LogAbs / math.Ln2)
	return scaled.ComplexOf(r.Phase*complex(math.Exp(math.FMA(-exp, math.Ln2, r.LogAbs)), 0), int(exp)), nil
}

// pzBandReduce is skbtrd. det and q may be nil, and if fresh, q starts as the identity.
//
//export pzBandReduce
func pzBandReduce(m *C.pz_skew, det, q unsafe.Pointer, qStride, fresh C.int) C.int {
	entries := bandEntries(m)
	if q != nil && (m.typ == C.PZ_FLOAT || m.typ == C.PZ_FLOAT_COMPLEX) {
		entries += float64(m.n) * float64(m.n)
	}
	return byType(m.typ, entries,
		func(f *factorer[float64]) error { f.reduceBand(m, det, q, qStride, fresh != 0); return nil },
		func(f *factorer[complex128]) error { f.reduceBand(m, det, q, qStride, fresh != 0); return nil })
}

func (f *factorer[T]) reduceBand(m *C.pz_skew, detAt, qAt unsafe.Pointer, qStride C.int, fresh bool) {
	n, a, callers := int(m.n), arrayAt[T](m.typ, m.a, m.stride), arrayAt[T](m.typ, qAt, qStride)
	var q ltl.View[T]
	if qAt != nil && callers.single {
		q = ltl.View[T]{A: mem.Reserve(&f.square, n*n), Stride: n}
	} else if qAt != nil {
		q = ltl.View[T]{A: unsafe.Slice((*T)(qAt), (n-1)*callers.stride+n), Stride: callers.stride}
	}
	for j := 0; j < n && qAt != nil; j++ {
		if col := q.A[j*q.Stride:][:n]; fresh {
			clear(col)
			col[j] = 1
		} else if callers.single {
			callers.get(col, 0, j)
		}
	}
	f.loadBand(m)
	det := f.band.Reduce(q, m.partial != 0)
	for j := 0; j < n-1 && m.width > 0; j++ {
		if t := f.band.Column(j)[:1]; m.upper != 0 {
			a.put(t, int(m.width)-1, j+1)
		} else {
			a.put(t, 1, j)
		}
	}
	for j := 0; j < n && qAt != nil && callers.single; j++ {
		callers.put(q.A[j*n:][:n], 0, j)
	}
	if detAt != nil {
		arrayAt[T](m.typ, detAt, 0).put([]T{det}, 0, 0)
	}
}
