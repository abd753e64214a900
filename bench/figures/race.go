package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/plot/vg"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/model"
)

// regimes are a paramagnet in faint fields, a glass and a ferromagnet.
var regimes = []string{"beta=0.5,theta=0.01", "beta=2,theta=0.1", "beta=1,theta=0.01,couplings=attractive"}

// race measures the error against the time of every method, for docs/accuracy.md.
func (s *study) race(ctx context.Context) error {
	t := table{header: []string{"method", "regime", "bond", "median_seconds", "median_error"}}
	for k, regime := range regimes {
		s.report(k, len(regimes), "race: "+regime)
		var models []*model.Model
		var truths []float64
		for seed := range pick(s, 3, 1) {
			g, err := model.ParseGrid(fmt.Sprintf("grid:%d,%s,seed=%d", pick(s, 32, 4), regime, seed+1))
			if err != nil {
				return err
			}
			m, err := g.Generate(ctx, 1)
			if err != nil {
				return err
			}
			truth, err := planarz.LogZ(ctx, m, planarz.Options{Method: planarz.Contraction, Bond: 64})
			if err != nil {
				return err
			}
			models, truths = append(models, m), append(truths, truth.LogZ)
		}
		for _, c := range s.wanted("race") {
			bonds := []int{0}
			if c.opts.Method == planarz.Contraction {
				bonds = []int{2, 4, 8, 12, 16, 24}
			}
			for _, c.opts.Bond = range bonds {
				seconds, off, err := lap(ctx, c.opts, models, truths)
				if err != nil {
					return fmt.Errorf("%s on %s: %w", c.name, regime, err)
				}
				t.add(c.name, regime, c.opts.Bond, seconds, off)
			}
		}
	}
	return s.saveByMethod("race", t)
}

// lap returns the median time and error, which are NaN for a method that fails or
// takes more than five seconds.
func lap(ctx context.Context, opts planarz.Options, models []*model.Model, truths []float64) (seconds, off float64, err error) {
	var times, offs []float64
	for k, m := range models {
		limited, cancel := context.WithTimeout(ctx, 5*time.Second)
		var r *planarz.Result
		seconds, err = report.LeastTime(5, 100*time.Millisecond, func() (err error) {
			r, err = planarz.LogZ(limited, m, opts)
			return err
		})
		if cancel(); errors.Is(err, context.DeadlineExceeded) || errors.Is(err, planarz.ErrNoEstimate) {
			return math.NaN(), math.NaN(), nil
		} else if err != nil {
			return 0, 0, err
		}
		times, offs = append(times, seconds), append(offs, math.Abs(r.LogZ-truths[k]))
	}
	return median(times), median(offs), nil
}

func racePicture(t table) *picture {
	p := newPicture(9*vg.Centimeter, 9*vg.Centimeter)
	for _, regime := range regimes {
		panel := p.panel(0, regime, "seconds", "error in ln Z")
		p.byMethod(panel, t.where("regime", regime), "median_seconds", "median_error")
		decades(&panel.X)
	}
	return p
}
