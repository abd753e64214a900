//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"unsafe"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// solveStates answers a request for a ground state or for samples.
func solveStates(ctx context.Context, m *model.Model, opts planarz.Options, request *C.pz_request, out *C.planarz_result) error {
	if request.out == nil && m.NumVars > 0 {
		return errors.New("the array for the states is NULL")
	}
	store := func(k int, state []uint8, logWeight float64) {
		copy(unsafe.Slice((*uint8)(unsafe.Add(request.out, k*m.NumVars)), m.NumVars), state)
		if request.log_weights != nil {
			unsafe.Slice(request.log_weights, k+1)[k] = C.double(logWeight)
		}
	}
	if request.task == C.PZ_GROUND {
		r, err := planarz.Ground(ctx, m, opts)
		if err == nil {
			store(0, r.State, r.LogWeight)
			describeMethod(r.Method, r.Exact, r.Warnings, out)
		}
		return err
	}
	if err := room(float64(request.count) * float64(2*m.NumVars+64)); err != nil {
		return err
	}
	r, err := planarz.Sample(ctx, m, int(request.count), uint64(request.seed), opts)
	if err != nil {
		return err
	}
	for k, state := range r.States {
		store(k, state, r.LogWeights[k])
	}
	describeMethod(r.Method, true, r.Warnings, out)
	return nil
}
