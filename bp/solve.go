package bp

import "context"

func solve(ctx context.Context, p *problem, opts Options) (*Result, error) {
	if p.symmetric() {
		r := &Result{Solver: bySymmetry, p: p}
		return r, r.sumLogZ(ctx, opts.Threads)
	}
	s := newMessages(p, newGraph(p))
	sweeps, err := s.sweep(ctx, opts, opts.MaxSweeps)
	if err != nil {
		return nil, err
	}
	r, err := s.result(ctx, opts.Threads)
	r.Sweeps, r.Solver = sweeps, bySweeps
	return r, err
}
