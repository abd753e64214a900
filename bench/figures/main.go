// Figures repeats the experiments of the paper's section 3, and writes their data
// as CSV and their pictures as PNG. docs/experiments.md describes them.
//
//	go run ./bench/figures [-out DIR] [-quick] [-parts LIST] [-methods LIST]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/planarz/planarz/bench/internal/report"
)

// study is one run of the program.
type study struct {
	dir      string
	quick    bool
	methods  []string // to compute; nil means all
	progress io.Writer
	start    time.Time
}

// part is an experiment that can be repeated alone.
type part struct {
	name string
	run  func(*study, context.Context) error
}

var parts = []part{
	{"series", (*study).series},
	{"grids", (*study).grids},
	{"sizes", (*study).sizes},
	{"times", (*study).times},
	{"race", (*study).race},
}

func main() {
	s := &study{progress: os.Stderr, start: time.Now()}
	flag.StringVar(&s.dir, "out", "docs/figures", "the `folder` to write to")
	flag.BoolVar(&s.quick, "quick", false, "take few points and instances")
	chosen := flag.String("parts", "series,grids,sizes,times,race", "the experiments to run, or none to redraw from the data")
	only := flag.String("methods", "", "compute only these methods, and keep the others' rows of the data")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if *only != "" {
		s.methods = strings.Split(*only, ",")
	}
	report.Main("figures", func(ctx context.Context) error { return s.run(ctx, strings.Split(*chosen, ",")) })
}

func (s *study) run(ctx context.Context, chosen []string) error {
	for _, name := range chosen {
		if name != "none" && !slices.ContainsFunc(parts, func(p part) bool { return p.name == name }) {
			return fmt.Errorf("unknown part %q", name)
		}
	}
	for _, name := range s.methods {
		if !slices.ContainsFunc(methods, func(m method) bool { return m.name == name }) {
			return fmt.Errorf("unknown method %q", name)
		}
	}
	if err := os.MkdirAll(s.dir, 0o750); err != nil {
		return err
	}
	for _, p := range parts {
		if slices.Contains(chosen, p.name) {
			if err := p.run(s, ctx); err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
	}
	return s.draw()
}

// report shows that the k-th of a part's n steps has begun.
func (s *study) report(k, n int, what string) {
	_, _ = fmt.Fprintf(s.progress, "%4.0f s  %d/%d  %s\n", time.Since(s.start).Seconds(), k+1, n, what)
}

// pick returns the full setting, or the quick one in quick mode.
func pick[T any](s *study, full, quick T) T {
	if s.quick {
		return quick
	}
	return full
}
