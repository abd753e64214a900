// Accuracy measures the errors of the estimates against the junction tree, and
// prints the tables of docs/accuracy.md.
//
//	go run ./bench/accuracy [-models DIR] [-seeds N] TABLE...
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/model"
)

// study is one run of the program.
type study struct {
	models string // a folder of UAI files
	seeds  int    // instances of each family of grids
	side   int    // of the grids

	firstSeed uint64 // of the error estimates
}

var tables = map[string]func(study, context.Context) (*report.Table, error){
	"models":    study.files,
	"grids":     study.grids,
	"estimates": study.estimates,
	"loops":     study.loopSeries,
	"rule":      study.rule,
	"marginals": study.marginals,
}

func main() {
	s := study{side: 16}
	flag.StringVar(&s.models, "models", "", "a `folder` of UAI models, each with its evidence in NAME.evid")
	flag.IntVar(&s.seeds, "seeds", 25, "instances of each family of grids")
	flag.Uint64Var(&s.firstSeed, "first-seed", 1, "where the seeds of estimates and loops begin")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: accuracy [flags] models|grids|estimates|loops|rule|marginals...")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() == 0 {
		flag.Usage()
		os.Exit(2)
	}
	report.Main("accuracy", func(ctx context.Context) error { return s.run(ctx, os.Stdout, flag.Args()) })
}

func (s study) run(ctx context.Context, out io.Writer, names []string) error {
	if s.seeds < 1 {
		return errors.New("-seeds must be at least 1")
	}
	for _, name := range names {
		measure, known := tables[name]
		if !known {
			return fmt.Errorf("unknown table %q", name)
		}
		t, err := measure(s, ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if _, err := fmt.Fprintln(out, t); err != nil {
			return err
		}
	}
	return nil
}

func options(method planarz.Method) planarz.Options {
	return planarz.Options{Method: method, Threads: 1}
}

// overGrids measures the instances of a family: a generator without "grid:" and
// without its seed.
func overGrids[T any](ctx context.Context, s study, family string, measure func(context.Context, *model.Model) (T, error)) ([]T, error) {
	trials := make([]T, s.seeds)
	for k := range trials {
		spec := fmt.Sprintf("grid:%s,seed=%d", family, k+1)
		m, err := generate(ctx, spec)
		if err == nil {
			trials[k], err = measure(ctx, m)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", spec, err)
		}
	}
	return trials, nil
}

func generate(ctx context.Context, spec string) (*model.Model, error) {
	g, err := model.ParseGrid(spec)
	if err != nil {
		return nil, err
	}
	return g.Generate(ctx, 1)
}
