package frontal

import (
	"context"
	"math/big"
	"reflect"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
)

// roundBits returns the width of the narrowest arithmetic with at least bits.
func roundBits(bits int, v *Values) int {
	switch {
	case bits <= 53:
		return 53
	case bits <= 106 && !v.Complex:
		return 106
	}
	return (bits + 63) &^ 63
}

// attempt eliminates once, in the arithmetic of the given width. The
// threshold is for 53 bits; wider ones always have the usual.
func (s *Solver) attempt(ctx context.Context, v *Values, bits int, threshold float64, keep storage) (attempt, error) {
	switch {
	case bits == 53 && v.Complex:
		if s.complex == nil {
			s.complex = newEngine(s.plan, s.options, 52, 16, func() arithmetic[complex128] { return newNativeComplex(s.options.Kernel) })
		}
		return s.complex.runWith(ctx, v, threshold, keepNone)
	case bits == 53:
		return s.native.runWith(ctx, v, threshold, keep)
	case bits == 106 && !s.options.Twin:
		return runGeneric(ctx, s, v, keep, 103, 16, func() wide.Field[wide.Double] {
			return &wide.DoubleField{Kernels: micro.Tables[string(s.options.Kernel)]}
		})
	}
	parts := 1
	if v.Complex {
		parts = 2
	}
	for _, l := range limbTypes {
		if l.words >= wide.Words(bits, parts) && !s.options.Twin {
			return l.run(ctx, s, v, keep, bits, parts)
		}
	}
	bigSize := 48 + bits/2 // math/big keeps room for a full product
	if v.Complex {
		return runGeneric(ctx, s, v, keep, bits-1, 2*bigSize, func() wide.Field[wide.BigComplex] {
			return &wide.BigComplexField{Part: wide.BigField{Bits: uint(bits)}}
		})
	}
	return runGeneric(ctx, s, v, keep, bits, bigSize, func() wide.Field[big.Float] { return &wide.BigField{Bits: uint(bits)} })
}

// limbType is an array that holds a number of limbs. An engine needs the size of its values
// when it is compiled, so a width takes the next larger of these.
type limbType struct {
	words int
	run   func(ctx context.Context, s *Solver, v *Values, keep storage, bits, parts int) (attempt, error)
}

var limbTypes = []limbType{
	limbsOf[[5]float64](), limbsOf[[8]float64](), limbsOf[[10]float64](), limbsOf[[14]float64](), limbsOf[[20]float64](),
	limbsOf[[32]float64](), limbsOf[[52]float64](), limbsOf[[100]float64](), limbsOf[[256]float64](),
}

func limbsOf[T any]() limbType {
	size := int(reflect.TypeFor[T]().Size())
	return limbType{size / 8, func(ctx context.Context, s *Solver, v *Values, keep storage, bits, parts int) (attempt, error) {
		kernels := micro.Tables[string(s.options.Kernel)]
		return runWide(ctx, s, v, keep, bits-parts+1, size, func() arithmetic[T] { return newBlocked[T](bits, parts, kernels) })
	}}
}

// runGeneric eliminates in a field whose operations keep the given bits.
func runGeneric[T any](ctx context.Context, s *Solver, v *Values, keep storage, bits, valueSize int, newField func() wide.Field[T]) (attempt, error) {
	return runWide(ctx, s, v, keep, bits, valueSize, func() arithmetic[T] {
		shared := 1 << 20 // about 0.2 ms
		if valueSize > 16 {
			shared = 1 << 12
		}
		return &generic[T]{Field: newField(), newField: newField, shared: shared, bits: bits}
	})
}

func runWide[T any](ctx context.Context, s *Solver, v *Values, keep storage, bits, valueSize int, newArithmetic func() arithmetic[T]) (attempt, error) {
	if keep == keepDear {
		keep = keepAll // no node is cheap here
	}
	s.Release() // its memory counts towards the same limit
	return newEngine(s.plan, s.options, bits, valueSize, newArithmetic).run(ctx, v, keep)
}
