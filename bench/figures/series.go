package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/method/baseline/tlsbp"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

var seriesBetas = []float64{0.1, 0.5, 1.5}

// everyTerm is the rank up to which each term has a row in the data. Beyond it
// the ranks grow by a twentieth.
const everyTerm = 101

// prism returns two rings of n spins joined by n rungs, with the random terms of
// a mixed grid. Each spin has three edges, so it is a triplet as it stands and
// both series sum the very same loops.
func prism(ctx context.Context, n int, beta float64) (*model.Model, error) {
	donor, err := model.Grid{Rows: 3, Cols: n, Beta: beta, Theta: 0.1, Seed: 1}.Generate(ctx, 1)
	if err != nil {
		return nil, err
	}
	m := &model.Model{NumVars: 2 * n, Fields: donor.Fields[:2*n], Couplings: donor.Couplings[:3*n]}
	ring := int32(n)
	for v := range ring {
		next := (v + 1) % ring
		m.Edges = append(m.Edges, [2]int32{v, next}, [2]int32{ring + v, ring + next}, [2]int32{v, ring + v})
	}
	return m, nil
}

// series measures Figure 3: how the error falls as each series takes its terms,
// the largest first.
func (s *study) series(ctx context.Context) error {
	t := table{header: []string{"series", "beta", "rank", "term", "error"}}
	opts := plain
	opts.Tolerance = 1e-15
	for k, beta := range seriesBetas {
		s.report(k, len(seriesBetas), fmt.Sprintf("series: β = %v", beta))
		m, err := prism(ctx, pick(s, 7, 4), beta)
		if err != nil {
			return err
		}
		exact, err := planarz.LogZ(ctx, m, planarz.Options{Method: planarz.Exact})
		if err != nil {
			return err
		}
		beliefs, err := bp.Run(ctx, m, opts)
		if err != nil {
			return err
		}
		if !beliefs.Converged {
			return errors.New("BP did not converge")
		}
		loops, err := tlsbp.Terms(ctx, m, beliefs)
		if err != nil {
			return err
		}
		pfaffians, err := pfaffianTerms(ctx, m, opts)
		if err != nil {
			return err
		}
		record := func(name string, z float64, terms []float64) {
			slices.SortStableFunc(terms, func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
			var sum par.Accumulator
			sum.Add(z)
			next := 1
			for i, term := range terms {
				if sum.Add(term); i+1 == next || i+1 == len(terms) {
					t.add(name, beta, i+1, term, math.Abs(beliefs.LogZ+math.Log(sum.Value())-exact.LogZ)/exact.LogZ)
					if next++; next > everyTerm {
						next += next / 20
					}
				}
			}
		}
		record("loops", 1, loops)
		record("pfaffians", 0, pfaffians)
	}
	return s.save("series", t)
}

// pfaffianTerms returns every Z_Ψ/Z_BP.
func pfaffianTerms(ctx context.Context, m *model.Model, opts bp.Options) (terms []float64, err error) {
	series, err := planarz.NewSeries(ctx, m, planarz.Options{BP: opts, Threads: 1})
	if err != nil {
		return nil, err
	}
	for term, err := range series.Terms(ctx) {
		if err != nil {
			return nil, err
		}
		terms = append(terms, float64(term.Sign)*math.Exp(term.LogAbs))
	}
	return terms, nil
}
