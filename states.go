package planarz

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// GroundResult is a state of great weight.
type GroundResult struct {
	State     []uint8 // 0 or 1 for each variable
	LogWeight float64 // of State, summed over the terms of the model
	Exact     bool    // no state weighs more, but for rounding

	Method   Method // as in Result
	Warnings []string
	Times    Times
}

// SampleResult holds independent draws from a model's distribution.
type SampleResult struct {
	States     [][]uint8 // for each sample, 0 or 1 for each variable
	LogWeights []float64 // of each sample, summed over the terms of the model

	Method   Method // as in Result
	Warnings []string
	Times    Times
}

// Ground returns a state of m of the greatest weight: the ground state, or the most
// probable explanation. Among equals the choice is arbitrary, but always the same.
//
// The method Matching takes a planar model whose fields, if any, lie on one face, and
// Exact any narrow model. Auto gives each component to the cheaper of them. Where neither
// applies it takes Search, whose state is not Exact. If Z = 0 the error is ErrImpossible.
func Ground(ctx context.Context, m *model.Model, opts Options) (*GroundResult, error) {
	j, err := newJob(opts, TaskGround, nil)
	if err != nil {
		return nil, err
	}
	r, logWeights, err := j.states(ctx, m, 1)
	if err != nil {
		return nil, err
	}
	told := j.result(r)
	return &GroundResult{r.States[0], logWeights[0], r.Exact, told.Method, told.Warnings, told.Times}, nil
}

// Sample returns count independent, exact samples of m. Sample k depends on the seed
// and on the route, but not on count or on the number of threads.
//
// The method Pfaffian takes a planar model whose fields, if any, lie on one face, and
// Exact any narrow model. Auto chooses for each component, and refuses a model that
// neither takes. If Z = 0 the error is ErrImpossible.
func Sample(ctx context.Context, m *model.Model, count int, seed uint64, opts Options) (*SampleResult, error) {
	j, err := newJob(opts, TaskSample, nil)
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fmt.Errorf("the number of samples is %d, and must be at least 1", count)
	}
	j.seed = seed
	r, logWeights, err := j.states(ctx, m, count)
	if declined(err) && j.route.name == Auto {
		err = fmt.Errorf("the model has no exact sampler: %w", j.reasons)
	}
	if err != nil {
		return nil, err
	}
	told := j.result(r)
	return &SampleResult{r.States, logWeights, told.Method, told.Warnings, told.Times}, nil
}

// states solves the job for count states of m itself, and weighs them.
func (j *job) states(ctx context.Context, m *model.Model, count int) (*method.Result, []float64, error) {
	if err := j.check(m); err != nil {
		return nil, nil, err
	}
	j.count, j.accuracy = count, 0
	if need := j.stateBytes(sizeOf(m)) + modelBytes*engine.Links(m); need >= float64(j.limit) {
		what := fmt.Sprintf("a result of %s of %s", method.Count(count, "state"), method.Count(m.NumVars, "variable"))
		return nil, nil, &mem.LimitError{What: what, Need: int64(min(need+1, 1<<62)), Limit: j.limit}
	}
	r, err := j.solve(ctx, m, j.options.Embedding != nil)
	if err != nil {
		return nil, nil, err
	}
	if r.Sign == 0 {
		return nil, nil, ErrImpossible
	}
	if r.Exact && r.RoundingError > method.WorstExact {
		r.Exact = false
		r.Warn("the largest terms of the model are so large that the smaller ones may be lost in rounding")
	}
	simple, names := r.States, j.reduced.Var
	if names != nil {
		r.States = method.NewStates(count, m.NumVars)
	}
	logWeights := make([]float64, count)
	err = par.For(ctx, j.options.Threads, count, 1+(1<<16)/(1+m.NumVars+int(engine.Links(m))), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			reduce.Restore(r.States[k], simple[k], names)
			logWeights[k] = engine.LogWeight(m, r.States[k])
		}
	})
	for _, w := range logWeights {
		if math.IsInf(w, -1) {
			return nil, nil, fmt.Errorf("%w: the method %s has found a state of no weight", ErrNoEstimate, r.Method)
		}
	}
	return r, logWeights, err
}

// includeStates copies the states of a part into those of the whole.
func includeStates(whole, part [][]uint8, vars []int32) {
	for k, state := range whole {
		for i, v := range vars {
			state[v] = part[k][i]
		}
	}
}
