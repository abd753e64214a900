//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"
	"unsafe"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

// Bytes for each entry or edge, from the copy of the input to the elimination.
const countedBytes = 256

// integers returns small[k], or digits[k] where that is given. Without either it returns nil.
func integers(smallAt, digitsAt unsafe.Pointer, count C.int64_t) ([]*big.Int, error) {
	if smallAt == nil && digitsAt == nil {
		return nil, nil
	}
	// The count has been checked, so an array that fails is NULL, and stays empty.
	small, _ := array[int64]("values", smallAt, count)
	digits, _ := array[*C.char]("digits", digitsAt, count)
	values := make([]*big.Int, count)
	for k := range values {
		switch {
		case digits != nil && digits[k] != nil:
			text, base, ok := C.GoString(digits[k]), 10, false
			if strings.ContainsAny(text, "xX") {
				base = 0
			}
			if values[k], ok = new(big.Int).SetString(text, base); !ok {
				return nil, fmt.Errorf("digits[%d], %s, is not an integer", k, scan.Quote([]byte(text)))
			}
		case small == nil:
			return nil, fmt.Errorf("digits[%d] is NULL, and there are no other values", k)
		default:
			values[k] = big.NewInt(small[k])
		}
	}
	return values, nil
}

// onPairs runs job on the caller's pairs, within the limits of o.
func onPairs(count C.int64_t, at unsafe.Pointer, o *C.planarz_options, job func(context.Context, [][2]int32, pfaff.Options) error) C.int {
	return serve(func() error {
		pairs, pairsErr := array[[2]int32]("the pairs", at, count)
		limits, err := options(o)
		if err := cmp.Or(pairsErr, err, room(countedBytes*float64(count))); err != nil {
			return err
		}
		ctx, stop := watch((*int32)(unsafe.Pointer(o.cancel)))
		defer stop()
		if limits.TimeLimit > 0 {
			ctx, stop = context.WithTimeout(ctx, limits.TimeLimit)
			defer stop()
		}
		return job(ctx, pairs, pfaff.Options{Threads: limits.Threads, Kernel: limits.Kernel, MaxMemory: limits.MaxMemory})
	})
}

//export pzExact
func pzExact(matchings C.int, n, count C.int64_t, pairsAt, small, digits unsafe.Pointer, o *C.planarz_options, out **C.char) C.int {
	exact := pfaff.Exact
	if matchings != 0 {
		exact = orient.ExactMatchings
	}
	return onPairs(count, pairsAt, o, func(ctx context.Context, pairs [][2]int32, opts pfaff.Options) error {
		values, err := integers(small, digits, count)
		if err != nil {
			return err
		}
		x, err := exact(ctx, int(n), pairs, values, opts)
		if err == nil {
			*out = C.CString(x.String())
		}
		return err
	})
}

//export pzMatchings
func pzMatchings(n, count C.int64_t, edgesAt, weightsAt unsafe.Pointer, o *C.planarz_options, out *C.planarz_real) C.int {
	return onPairs(count, edgesAt, o, func(ctx context.Context, edges [][2]int32, opts pfaff.Options) error {
		weights, _ := array[float64]("weights", weightsAt, count) // nil for NULL
		r, err := orient.Matchings(ctx, int(n), edges, weights, opts)
		if err == nil {
			*out = realPart(fromValue(asComplex(r.Value)))
		}
		return err
	})
}
