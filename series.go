package planarz

import (
	"context"
	"iter"

	"github.com/planarz/planarz/internal/method/series"
	"github.com/planarz/planarz/model"
)

// Series is the Pfaffian series of a planar model,
//
//	Z = Z_BP · Σ Z_Ψ,
//
// with one term for each even set Ψ of triplets. The first, for the empty set,
// is the z∅ of the method Pfaffian. T triplets give 2^(T−1) terms, so those that
// are likely to be large come first, and the sum can be read at any time. A
// Series serves one goroutine at a time.
type Series struct {
	job *job
	sum *series.Series
}

// Triplet is a place where three edges of a loop can meet: a factor of three
// variables, or a part of a variable. One with d edges on loops has d − 2
// parts, along the cyclic order of its edges.
type Triplet struct {
	Vars   []int   // the variable, or the factor's three
	Part   int     // from 0
	Weight float64 // γ of the variable, or μ₁₂₃ of the factor
}

// Term is one term of a Series, and the sum up to and including it.
type Term struct {
	Psi []int // ascending indices into Series.Triplets

	// Sign is −1, 0 or 1, and LogAbs is ln |Z_Ψ|, without the factor Z_BP.
	Sign   int
	LogAbs float64

	// SumSign and LogZ give Z_BP times the sum so far, which need not be
	// positive before it is complete.
	SumSign int
	LogZ    float64
}

// NewSeries runs BP on m and computes the first term. It ignores opts.Method.
// A graph that is not planar is an error that matches orient.ErrNotPlanar, and a
// factor with more than three variables on loops is an error too.
func NewSeries(ctx context.Context, m *model.Model, opts Options) (*Series, error) {
	opts.Method = Pfaffian
	j, err := newJob(opts, TaskLogZ, nil)
	if err != nil {
		return nil, err
	}
	if err := j.check(m); err != nil {
		return nil, err
	}
	if err := j.prepare(ctx, m, opts.Embedding != nil); err != nil {
		return nil, err
	}
	x := &Series{j, series.Zero()}
	if !j.reduced.Zero {
		if x.sum, err = series.New(ctx, j.problem(j.reduced.Model, j.route), j.options); err != nil {
			return nil, x.refusal(err)
		}
	}
	return x, nil
}

// Triplets returns the triplets whose weight is not zero. A model without
// fields has none, and so has one term.
func (x *Series) Triplets() (list []Triplet) {
	for _, t := range x.sum.Triplets() {
		list = append(list, Triplet(t))
	}
	return list
}

// Terms yields the terms that have not been yielded yet, and adds each to the
// sum first. An error, such as that of ctx, ends the sequence; after it or after
// a break, another call goes on where this one stopped. The first term is ready,
// and is yielded even if ctx has ended.
func (x *Series) Terms(ctx context.Context) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		for !x.sum.Complete() {
			t, err := x.sum.Next(ctx)
			if !yield(Term(t), x.refusal(err)) || err != nil {
				return
			}
		}
	}
}

// Count returns the number of terms in the sum.
func (x *Series) Count() int64 { return x.sum.Count() }

// Complete reports whether the sum has every term.
func (x *Series) Complete() bool { return x.sum.Complete() }

// Result returns the sum so far. It is Exact only if the series is complete, BP
// is at a fixed point and little has been lost in rounding. If the sum is empty,
// negative or lost in rounding, the error matches ErrNoEstimate; more terms may
// mend that.
func (x *Series) Result() (*Result, error) {
	r, err := x.sum.Result()
	if err != nil {
		return nil, err
	}
	out := x.job.result(r)
	out.Flops += x.sum.Flops()
	return out, nil
}

func (x *Series) refusal(err error) error {
	return x.job.refusal(err, x.job.route, x.job.reduced.Model)
}
