package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// The strong and the weak fields of Figures 5 and 6.
var thetas = []float64{1, 0.1}

// grids measures the errors of Figures 5 and 6.
func (s *study) grids(ctx context.Context) error {
	var points []model.Grid
	for _, couplings := range []model.Couplings{model.Attractive, model.Mixed} {
		for _, theta := range thetas {
			for _, beta := range pick(s, []float64{0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 10}, []float64{0.1, 1, 10}) {
				points = append(points, model.Grid{Rows: 7, Cols: 7, Beta: beta, Theta: theta, Couplings: couplings})
			}
		}
	}
	return s.measure(ctx, "grids", points)
}

// weakGrid is the model of Figure 7.
func weakGrid(side int) model.Grid {
	return model.Grid{Rows: side, Cols: side, Beta: 1, Theta: 0.01, Couplings: model.Mixed}
}

// sizes measures the errors of Figure 7.
func (s *study) sizes(ctx context.Context) error {
	var points []model.Grid
	for side := 4; side <= pick(s, 18, 8); side += 2 {
		points = append(points, weakGrid(side))
	}
	return s.measure(ctx, "sizes", points)
}

// outcome is one method's answer on one instance.
type outcome struct {
	error     float64 // (ln Z′ − ln Z)/ln Z, or NaN if the estimate is negative
	converged bool
}

// measure runs the methods on the seeds from 1 up at each point, and saves one
// row for each method and point. Beside the errors, a row counts the instances
// that had a positive estimate, converged, erred less than BP, and lay above ln Z.
func (s *study) measure(ctx context.Context, part string, points []model.Grid) error {
	chosen, instances := s.wanted(part), pick(s, 50, 2)
	t := table{header: strings.Fields("method couplings theta beta side instances answered converged beats_bp above_exact mean_error median_error")}
	for k, grid := range points {
		s.report(k, len(points), fmt.Sprintf("%s: side %d, %v, β = %v, Θ = %v", part, grid.Rows, grid.Couplings, grid.Beta, grid.Theta))
		outcomes, failures := make([][]outcome, instances), make([]error, instances)
		err := par.For(ctx, 0, instances, 1, func(i, _ int) {
			instance := grid
			instance.Seed = uint64(i + 1)
			outcomes[i], failures[i] = compare(ctx, instance, append(slices.Clip(chosen), methods[0]))
		})
		if err := cmp.Or(err, errors.Join(failures...)); err != nil {
			return err
		}
		for j, m := range chosen {
			var sizes []float64
			var converged, beatsBP, above int
			for _, all := range outcomes {
				if all[j].converged {
					converged++
				}
				if math.IsNaN(all[j].error) {
					continue
				}
				size := math.Abs(all[j].error)
				sizes = append(sizes, size)
				if size < math.Abs(all[len(chosen)].error) {
					beatsBP++
				}
				if all[j].error > rounding {
					above++
				}
			}
			t.add(m.name, grid.Couplings, grid.Theta, grid.Beta, grid.Rows, instances, len(sizes), converged, beatsBP, above,
				stat.Mean(sizes, nil), median(sizes))
		}
	}
	return s.saveByMethod(part, t)
}

// rounding is the relative error in ln Z below which its sign means nothing.
const rounding = 1e-13

// compare holds each method's answer on one instance against the junction tree's.
func compare(ctx context.Context, grid model.Grid, chosen []method) ([]outcome, error) {
	m, err := grid.Generate(ctx, 1)
	if err != nil {
		return nil, err
	}
	exact, err := planarz.LogZ(ctx, m, planarz.Options{Method: planarz.Exact, Threads: 1})
	if err != nil {
		return nil, err
	}
	outcomes := make([]outcome, len(chosen))
	for j, c := range chosen {
		switch r, err := planarz.LogZ(ctx, m, c.opts); {
		case errors.Is(err, planarz.ErrNoEstimate):
			outcomes[j].error = math.NaN()
		case err != nil:
			return nil, fmt.Errorf("%s on %v: %w", c.name, grid, err)
		case r.BP != nil:
			outcomes[j] = outcome{(r.LogZ - exact.LogZ) / exact.LogZ, r.BP.Converged}
		default:
			stuck := func(warning string) bool { return strings.Contains(warning, "did not converge") }
			outcomes[j] = outcome{(r.LogZ - exact.LogZ) / exact.LogZ, !slices.ContainsFunc(r.Warnings, stuck)}
		}
	}
	return outcomes, nil
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
