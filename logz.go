package planarz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// LogZ returns the logarithm of m's partition function, by opts.Method. Evidence
// goes in through [model.Model.Condition].
func LogZ(ctx context.Context, m *model.Model, opts Options) (*Result, error) {
	s, err := newSolver(opts)
	if err != nil {
		return nil, err
	}
	if err := s.check(m); err != nil {
		return nil, err
	}
	return s.logZ(ctx, m)
}

// solver carries the options and the costs through one computation. Its methods
// return a Result without the costs, which finish adds.
type solver struct {
	opts  Options // with the defaults filled in
	asIs  bool    // the model needs no simplifying, or must keep its edges
	plan  *Plan   // keeps the analyses, if not nil
	start time.Time

	marginals bool // they are wanted, and not only ln Z

	times  Times
	flops  float64
	levels []frontal.Level

	treeSeconds float64 // what Auto has granted junction trees so far
	last        *analysis
	unmerged    error // why the model could not be simplified, if only the junction tree can take it
}

func newSolver(opts Options) (*solver, error) {
	var err error
	if opts.Kernel, err = opts.Kernel.Resolve(); err != nil {
		return nil, err
	}
	if err := frontal.CheckPrecision(opts.Precision); err != nil {
		return nil, err
	}
	if opts.MaxMemory < 0 {
		return nil, fmt.Errorf("the memory limit %d is negative", opts.MaxMemory)
	}
	if opts.MaxMemory == 0 {
		opts.MaxMemory = mem.Limit()
	}
	opts.Method = cmp.Or(opts.Method, Auto)
	opts.BP.Threads, opts.BP.Kernel = opts.Threads, opts.Kernel
	return &solver{opts: opts, asIs: opts.Embedding != nil, start: time.Now()}, nil
}

// check says what is wrong with m, by itself or under the options.
func (s *solver) check(m *model.Model) error {
	if m == nil {
		return errors.New("the model is nil")
	}
	if err := m.Validate(); err != nil {
		return err
	}
	if e := s.opts.Embedding; e != nil {
		if len(m.Factors) > 0 || len(e.Start) != m.NumVars+1 || !slices.Equal(e.Edges, m.Edges) {
			return errors.New("the embedding must have exactly the model's variables and edges, and the model no Factors")
		}
		if err := e.Check(); err != nil {
			return err
		}
	}
	return s.checkMemory(sizeOf(m))
}

// simplify removes forced variables and nested scopes.
func (s *solver) simplify(ctx context.Context, m *model.Model) (*reduce.Reduced, error) {
	if !(termError(m) <= termErrorLimit) {
		return nil, errors.New("the fields and couplings are so large that ln Z overflows")
	}
	if s.asIs {
		return &reduce.Reduced{Model: m}, ctx.Err()
	}
	r, err := reduce.Simplify(ctx, m)
	if errors.Is(err, reduce.ErrRange) && (s.opts.Method == Auto || s.opts.Method == Exact) {
		s.unmerged = err
		return &reduce.Reduced{Model: m}, nil
	}
	if err == nil && !r.Zero {
		r.Zero = contradictory(r.Model)
	}
	return r, err
}

func (s *solver) logZ(ctx context.Context, m *model.Model) (*Result, error) {
	var method func(context.Context, *model.Model) (*Result, error)
	switch s.opts.Method {
	case Auto:
		method = s.auto
	case Pfaffian:
		method = s.pfaffian
	case Pfaffian2:
		method = s.pfaffian2
	case BP:
		method = s.bp
	case Exact:
		method = s.exact
	case TLSBP:
		method = s.loopSeries
	case TreeEP, CVM4, CVM6, TRW, PDC:
		method = s.rival
	case Conditioning:
		return nil, fmt.Errorf("the method %s gives marginals, not log Z", Conditioning)
	default:
		return nil, fmt.Errorf("unknown method %q", string(s.opts.Method))
	}
	reduced, err := s.simplify(ctx, m)
	if err != nil {
		return nil, err
	}
	if reduced.Zero {
		return s.finish(zeroResult(Exact)), nil
	}
	r, err := method(ctx, reduced.Model)
	if err != nil {
		return nil, err
	}
	r.addMerging(m, reduced)
	return s.finish(r), nil
}

// addMerging adds to r's error that of simplifying m, in which terms may cancel.
func (r *Result) addMerging(m *model.Model, reduced *reduce.Reduced) {
	if r.Sign != 0 && (len(m.Factors) > 0 || len(reduced.Model.Edges) != len(m.Edges)) {
		r.RoundingError += termError(m)
	}
}

// finish adds the costs to r.
func (s *solver) finish(r *Result) *Result {
	r.Kernel, r.Flops, r.Times = s.opts.Kernel, s.flops, s.times
	r.Times.Total = time.Since(s.start)
	for _, l := range s.levels {
		mean := float64(l.SumOrder) / float64(max(l.Fronts, 1))
		r.Profile = append(r.Profile, Level{l.Fronts, mean, l.MaxOrder, l.Delayed, l.Flops, l.Time})
	}
	return r
}

// since adds the time from start to a stage; call it with defer.
func since(stage *time.Duration, start time.Time) { *stage += time.Since(start) }
