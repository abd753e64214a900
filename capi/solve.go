//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// watch returns a context that ends soon after *flag is set. Once stop has
// returned, the flag is read no more.
func watch(flag *int32) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	if flag == nil {
		return ctx, cancel
	}
	if atomic.LoadInt32(flag) != 0 {
		cancel()
	}
	var wg sync.WaitGroup
	wg.Go(func() {
		defer cancel()
		for atomic.LoadInt32(flag) == 0 {
			select {
			case <-ctx.Done():
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	})
	return ctx, func() {
		cancel()
		wg.Wait()
	}
}

// condition applies the evidence in o to m.
func condition(ctx context.Context, m *model.Model, o *C.planarz_options) (*model.Model, error) {
	observed, err := array[[2]int64]("observed", unsafe.Pointer(o.observed), o.num_observed)
	var evidence model.Evidence
	if err == nil && o.evidence_file != nil {
		evidence, err = model.ReadEvidenceFile(ctx, C.GoString(o.evidence_file))
	}
	for _, pair := range observed {
		evidence = append(evidence, model.Observation{Var: pair[0], State: int(pair[1])})
	}
	if err != nil || len(evidence) == 0 {
		return m, err
	}
	return m.Condition(evidence)
}

// longestLimit, in seconds, is as good as for ever, and still fits a time.Duration.
const longestLimit = 1e9

func options(o *C.planarz_options) (planarz.Options, error) {
	seconds := float64(o.time_limit)
	if !(seconds >= 0) {
		return planarz.Options{}, fmt.Errorf("the time limit %v is negative or NaN", seconds)
	}
	s := settings()
	return planarz.Options{
		Method: planarz.Method(C.GoString(o.method)), Threads: s.Threads, Kernel: s.Kernel, MaxMemory: int64(o.max_memory),
		Accuracy: float64(o.accuracy), Bond: int(max(math.MinInt, min(o.bond, math.MaxInt))), Thermo: o.thermo != 0, Boundaries: o.boundaries != 0,
		TimeLimit: time.Duration(math.Ceil(min(seconds, longestLimit) * float64(time.Second))), // up, since 0 means none
	}, nil
}

//export pzSolve
func pzSolve(request *C.pz_request, h C.uintptr_t, o *C.planarz_options, out *C.planarz_result) C.int {
	return serve(func() error {
		ctx, stop := watch((*int32)(unsafe.Pointer(o.cancel)))
		defer stop()
		m, err := lookUp[model.Model]("model", h)
		if err == nil {
			m, err = condition(ctx, m, o)
		}
		if err != nil {
			return err
		}
		opts, err := options(o)
		if err != nil {
			return err
		}
		switch request.task {
		case C.PZ_MARGINALS:
			return solveMarginals(ctx, m, opts, request.out, out)
		case C.PZ_GROUND, C.PZ_SAMPLE:
			return solveStates(ctx, m, opts, request, out)
		}
		r, err := planarz.LogZ(ctx, m, opts)
		if err == nil {
			describe(r, out)
		}
		return err
	})
}

func solveMarginals(ctx context.Context, m *model.Model, opts planarz.Options, at unsafe.Pointer, out *C.planarz_result) error {
	p1, err := array[float64]("p1", at, C.int64_t(m.NumVars))
	if err != nil {
		return err
	}
	r, err := planarz.Marginals(ctx, m, opts)
	if err == nil {
		copy(p1, r.P1)
		describe(&r.Result, out)
	}
	return err
}

func describe(r *planarz.Result, out *C.planarz_result) {
	out.log_z, out.sign, out.rounding_error = C.double(r.LogZ), C.int(r.Sign), C.double(r.RoundingError)
	out.dropped_edges, out.precision_bits = C.int64_t(r.DroppedEdges), C.int(r.PrecisionBits)
	out.bond = C.int64_t(r.Bond)
	if r.ErrorEstimate != nil {
		out.error_estimate = C.double(*r.ErrorEstimate)
	}
	for k, logZ := range r.Boundaries {
		out.boundaries[k] = C.double(logZ)
	}
	if t := r.Thermo; t != nil {
		out.energy, out.energy_error = C.double(t.Energy), C.double(t.EnergyError)
		out.entropy, out.entropy_error = C.double(t.Entropy), C.double(t.EntropyError)
		out.specific_heat, out.specific_heat_error = C.double(t.SpecificHeat), C.double(t.SpecificHeatError)
	}
	if r.BP != nil {
		out.log_z_bp, out.bp_converged = C.double(r.BP.LogZ), truth(r.BP.Converged)
	}
	describeMethod(r.Method, r.Exact, r.Warnings, out)
}

func describeMethod(method planarz.Method, exact bool, warnings []string, out *C.planarz_result) {
	out.method, out.exact = constant(string(method)), truth(exact)
	out.warnings = C.CString(strings.Join(warnings, "\n"))
	C.pz_keep(out.warnings)
}

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}
