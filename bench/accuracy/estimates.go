package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/method/calibrate"
	"github.com/planarz/planarz/internal/method/contraction"
	"github.com/planarz/planarz/internal/method/loopsum"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

// verdict is an error estimate beside the error.
type verdict struct {
	off, rounding float64
	estimate      float64 // +Inf if there is none
}

// family draws the models of one kind, of about side² variables.
type family struct {
	name string
	draw func(ctx context.Context, side int, seed uint64) (*model.Model, error)
}

func gridsOf(name string, settings ...string) family {
	return family{name, func(ctx context.Context, side int, seed uint64) (*model.Model, error) {
		return generate(ctx, fmt.Sprintf("grid:%d,%s,seed=%d", side, settings[seed%uint64(len(settings))], seed))
	}}
}

func drawn(name string, draw func(rng *rand.Rand, side int) *model.Model) family {
	return family{name, func(_ context.Context, side int, seed uint64) (*model.Model, error) {
		return draw(rand.New(rand.NewPCG(seed, 12)), side), nil
	}}
}

func ising(name string, graph func(rng *rand.Rand, side int) (int, [][2]int32)) family {
	return drawn(name, func(rng *rand.Rand, side int) *model.Model {
		n, edges := graph(rng, side)
		n, edges = graphs.Shuffle(n, edges, rng.Uint64())
		return brute.Ising(rng, n, edges, 0.3+rng.Float64(), rng.Float64()/2)
	})
}

// competition has uniform couplings up to one of the given sizes, and fields up to 1.
func competition(name string, sizes ...float64) family {
	return drawn(name, func(rng *rand.Rand, side int) *model.Model {
		m, size := &model.Model{}, sizes[rng.IntN(len(sizes))]
		m.NumVars, m.Edges = graphs.Grid(side, side)
		for range m.Edges {
			m.Couplings = append(m.Couplings, size*(2*rng.Float64()-1))
		}
		for range m.NumVars {
			m.Fields = append(m.Fields, 2*rng.Float64()-1)
		}
		return m
	})
}

// tabled has a table on the first few corners of every other square of a grid.
func tabled(name string, corners int, zeros float64) family {
	return drawn(name, func(rng *rand.Rand, side int) *model.Model {
		m := brute.Ising(rng, side*side, nil, 0, 0.3)
		for r := range int32(side - 1) {
			for c := range int32(side - 1) {
				if v := r*int32(side) + c; corners == 3 || (r+c)%2 == 0 {
					f := brute.Factor(rng, []int32{v, v + 1, v + int32(side), v + int32(side) + 1}[:corners], 1.5, zeros)
					f.Table[0] = 1
					m.Factors = append(m.Factors, f)
				}
			}
		}
		return m
	})
}

var families = []family{
	gridsOf("mixed grids, β up to 1", settings[:4]...),
	gridsOf("glasses, β from 1.5 to 4", append(settings[4:8:8], "beta=2,theta=0.05,couplings=pm")...),
	gridsOf("ferromagnets", append(settings[8:], "beta=0.44,theta=0.002,couplings=uniform", "beta=0.6,theta=0.001,couplings=uniform")...),
	competition("couplings up to 2 or 5", 2, 5),
	competition("couplings up to 10 or 15", 10, 15),
	competition("couplings up to 20 or 25", 20, 25),
	ising("grids with holes", func(rng *rand.Rand, side int) (int, [][2]int32) {
		n, edges := graphs.Grid(side+2, side+2)
		return n, slices.DeleteFunc(edges, func([2]int32) bool { return rng.IntN(5) == 0 })
	}),
	ising("grids with diagonals", func(rng *rand.Rand, side int) (int, [][2]int32) { return graphs.Mesh(side-2, side-2, rng.Uint64()) }),
	ising("triangulations with hubs", func(rng *rand.Rand, side int) (int, [][2]int32) { return graphs.Triangulation(side*side, rng.Uint64()) }),
	tabled("tables of three", 3, 0),
	tabled("tables of three, with zeros", 3, 0.15),
	tabled("tables of four", 4, 0.05),
	ising("tori", func(_ *rand.Rand, side int) (int, [][2]int32) { return graphs.Torus(max(3, side/2), max(3, side/2)) }),
	ising("grids with three long edges", func(rng *rand.Rand, side int) (int, [][2]int32) {
		n, edges := graphs.Grid(side-2, side-2)
		for range 3 {
			edges = append(edges, [2]int32(brute.Scope(rng, n, 2)))
		}
		return n, edges
	}),
}

// estimates is the table of the contraction's error estimates. The seeds take turns at
// the default accuracy and at others.
func (s study) estimates(ctx context.Context) (*report.Table, error) {
	return s.judge(families, func(f family, seed uint64) (verdict, error) {
		m, err := f.draw(ctx, s.side, seed)
		if err != nil {
			return verdict{}, err
		}
		exact, err := planarz.LogZ(ctx, m, options(planarz.Exact))
		if err != nil {
			return verdict{}, err
		}
		opts := options(planarz.Contraction)
		opts.Accuracy = []float64{0, 1, 1e-2, 0, 1e-1, 1e-3, 0}[seed%7]
		r, err := planarz.LogZ(ctx, m, opts)
		if errors.Is(err, planarz.ErrNoEstimate) || err == nil && r.ErrorEstimate == nil {
			return verdict{estimate: math.Inf(1)}, nil
		} else if err != nil {
			return verdict{}, err
		}
		return verdict{math.Abs(r.LogZ - exact.LogZ), exact.RoundingError, *r.ErrorEstimate}, nil
	})
}

// loopSeries is the table of the error estimates that auto gives the loop series, on models
// with four times the side. The contraction stands in for the truth.
func (s study) loopSeries(ctx context.Context) (*report.Table, error) {
	return s.judge(slices.Concat(families[:4], families[6:8], families[9:10]), func(f family, seed uint64) (verdict, error) {
		m, err := f.draw(ctx, 4*s.side, seed)
		if err != nil {
			return verdict{}, err
		}
		simple, err := method.Simplify(ctx, m, 1)
		if err != nil {
			return verdict{}, err
		}
		p := method.Problem{Model: simple.Model, Memory: 1 << 32, Graphs: new(loops.Cache), Bill: new(engine.Bill)}
		solve := []method.Func{loopsum.Confined, loopsum.ConfinedSecond}[seed/5%2]
		r, err := calibrate.Judge(contraction.Glance).After(solve)(ctx, p, method.Options{Kernel: kernel.Available()[0]})
		if errors.Is(err, method.ErrNoEstimate) || err == nil && !r.Judged {
			return verdict{estimate: math.Inf(1)}, nil
		} else if err != nil {
			return verdict{}, err
		}
		good, err := planarz.LogZ(ctx, m, planarz.Options{Method: planarz.Contraction, Accuracy: min(r.ErrorEstimate()/100, 0.1)})
		if err != nil {
			return verdict{}, err
		}
		return verdict{math.Abs(r.LogZ - good.LogZ), good.RoundingError, r.ErrorEstimate()}, nil
	})
}

// judge tabulates the verdicts on each family, and on all.
func (s study) judge(families []family, try func(family, uint64) (verdict, error)) (*report.Table, error) {
	out := report.NewTable("Family", "Models", "No estimate", "Estimate below the error", "Median estimate over error", "Least")
	row := func(name string, all []verdict) {
		given := filter(all, func(v verdict) bool { return !math.IsInf(v.estimate, 1) })
		missed := filter(given, func(v verdict) bool { return !(v.off <= v.estimate) })
		cells := []any{name, len(all), len(all) - len(given), len(missed), "", ""}
		if beyond := filter(given, func(v verdict) bool { return v.off > v.rounding }); len(beyond) > 0 {
			ratio := func(v verdict) float64 { return v.estimate / v.off }
			cells[4], cells[5] = quantile(beyond, 0.5, ratio), quantile(beyond, 0, ratio)
		}
		out.Add(cells...)
	}
	var all []verdict
	for _, f := range families {
		for seed := range uint64(s.seeds) {
			v, err := try(f, s.firstSeed+seed)
			if err != nil {
				return nil, fmt.Errorf("%s, seed %d: %w", f.name, s.firstSeed+seed, err)
			}
			all = append(all, v)
		}
		row(f.name, all[len(all)-s.seeds:])
	}
	row("all", all)
	return out, nil
}
