package main

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/model"
)

// pairTrial is a trial with the figure that the method auto goes by.
type pairTrial struct {
	trial
	largest float64 // of the pair terms over z∅; +Inf if one has no logarithm
}

// pool measures every setting on a square and on a long strip, and keeps the
// instances that have an estimate.
func (s study) pool(ctx context.Context) (trials []pairTrial, err error) {
	for _, shape := range []string{fmt.Sprint(s.side), fmt.Sprintf("%dx%d", s.side*3/4, s.side*6)} {
		for _, setting := range settings {
			more, err := overGrids(ctx, s, shape+","+setting, func(ctx context.Context, m *model.Model) (t pairTrial, err error) {
				if t.trial, err = measure(ctx, m); err == nil && !math.IsInf(t.first, 0) {
					t.largest, err = largestTerm(ctx, m)
				}
				return t, err
			})
			if err != nil {
				return nil, err
			}
			trials = append(trials, more...)
		}
	}
	return filter(trials, func(t pairTrial) bool { return !math.IsInf(t.first, 0) }), nil
}

// largestTerm repeats pfaffian2 on a lattice, since a Result does not list the terms.
func largestTerm(ctx context.Context, m *model.Model) (float64, error) {
	beliefs, err := bp.Run(ctx, m, bp.Options{Threads: 1})
	if err != nil {
		return 0, err
	}
	pairs, err := loops.PairsOfLattice(ctx, *m.Lattice, loops.Layout{Threads: 1})
	if err != nil {
		return 0, err
	}
	var b loops.Branchings
	for v := range m.NumVars {
		b.Gamma = append(b.Gamma, beliefs.Gamma(v))
	}
	second, err := pairs.Sum(ctx, loops.Tanh(beliefs.Correlations(), beliefs.Couplings()), b, frontal.Options{Threads: 1})
	if second.LeftOut > 0 {
		return math.Inf(1), err
	}
	return second.Largest, err
}

// binned adds a row for each range of key between the bounds that has any trials.
func binned(out *report.Table, trials []pairTrial, bounds []float64, key func(pairTrial) float64, cells func([]pairTrial) []any) {
	low := math.Inf(-1)
	for k, high := range append(bounds, math.Inf(1)) {
		label := fmt.Sprintf("%g to %g", low, high)
		switch k {
		case 0:
			label = fmt.Sprintf("up to %g", high)
		case len(bounds):
			label = fmt.Sprintf("above %g", low)
		}
		if bin := filter(trials, func(t pairTrial) bool { return low < key(t) && key(t) <= high }); len(bin) > 0 {
			out.Add(append([]any{label, len(bin)}, cells(bin)...)...)
		}
		low = high
	}
}

// rule is the table of what the second order gains, by its largest term.
func (s study) rule(ctx context.Context) (*report.Table, error) {
	trials, err := s.pool(ctx)
	gain := func(t pairTrial) float64 { return math.Abs(t.first) / max(math.Abs(t.second), 1e-300) }
	out := report.NewTable("Largest term over z∅", "Models", "`pfaffian2` is closer", "Median gain", "10th percentile")
	binned(out, trials, []float64{0.01, 0.05, 0.1, 0.25, 0.5, 1}, func(t pairTrial) float64 { return t.largest }, func(bin []pairTrial) []any {
		return []any{percent(bin, func(t pairTrial) bool { return gain(t) > 1 }), quantile(bin, 0.5, gain), quantile(bin, 0.1, gain)}
	})
	return out, err
}
