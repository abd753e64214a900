package planarz

import (
	"context"

	"github.com/planarz/planarz/model"
)

// LogZ returns the logarithm of m's partition function, by opts.Method. Evidence
// goes in through [model.Model.Condition].
//
// The route that Auto takes depends on m, opts and the memory limit alone. If the
// junction tree or the contraction is about to miss the deadline of ctx, the result
// is the best estimate so far, with a warning.
func LogZ(ctx context.Context, m *model.Model, opts Options) (*Result, error) {
	j, err := newJob(opts, TaskLogZ, nil)
	if err != nil {
		return nil, err
	}
	if err := j.check(m); err != nil {
		return nil, err
	}
	r, err := j.solve(ctx, m, opts.Embedding != nil)
	if err != nil {
		return nil, err
	}
	return j.result(r), nil
}
