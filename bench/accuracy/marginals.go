package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/model"
)

var marginalMethods = []planarz.Method{planarz.BP, planarz.Pfaffian, planarz.Conditioning}

// marginalTrial holds the mean error in P(state 1) of each of marginalMethods.
type marginalTrial struct {
	errors  [3]float64
	clipped bool
}

func measureMarginals(ctx context.Context, m *model.Model) (t marginalTrial, err error) {
	exact, err := planarz.Marginals(ctx, m, options(planarz.Exact))
	if err != nil {
		return t, err
	}
	for k, method := range marginalMethods {
		r, err := planarz.Marginals(ctx, m, options(method))
		if errors.Is(err, planarz.ErrNoEstimate) {
			t.errors[k] = math.Inf(1)
			continue
		}
		if err != nil {
			return t, err
		}
		for v, p := range r.P1 {
			t.errors[k] += math.Abs(p-exact.P1[v]) / float64(m.NumVars)
		}
		t.clipped = t.clipped || slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "clipped") })
	}
	return t, nil
}

// marginals is the table of median errors in the marginals of small grids.
func (s study) marginals(ctx context.Context) (*report.Table, error) {
	out := report.NewTable("MODEL", "`bp`", "`pfaffian`", "`conditioning`", "Models with clipping")
	for _, setting := range settings {
		family := fmt.Sprintf("%d,%s", s.side/2, setting)
		trials, err := overGrids(ctx, s, family, measureMarginals)
		if err != nil {
			return nil, err
		}
		row := []any{"`grid:" + family + "`"}
		for k := range marginalMethods {
			row = append(row, quantile(trials, 0.5, func(t marginalTrial) float64 { return t.errors[k] }))
		}
		out.Add(append(row, percent(trials, func(t marginalTrial) bool { return t.clipped }))...)
	}
	return out, nil
}
