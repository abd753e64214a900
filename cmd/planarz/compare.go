package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/model"
)

type compareJSON struct {
	LogZExact *float64     `json:"log_z_exact"`
	Methods   []attempt    `json:"methods"`
	Format    model.Format `json:"format,omitempty"`
	Warnings  []string     `json:"warnings"` // about the file
}

// attempt is one method's row in the comparison.
type attempt struct {
	Method        planarz.Method `json:"method"`
	LogZ          *float64       `json:"log_z"`
	Sign          *int           `json:"sign"`
	Exact         bool           `json:"exact"`
	Error         *float64       `json:"error"` // LogZ less the exact value
	ErrorEstimate *float64       `json:"error_estimate"`
	Seconds       float64        `json:"seconds"`
	Warnings      []string       `json:"warnings"`
	Failure       string         `json:"failure,omitempty"`
}

func (a *app) compareCommand() *cobra.Command {
	var (
		in      modelFlags
		solver  solverFlags
		limit   = 10 * time.Second
		all     = planarz.Methods(planarz.TaskLogZ)
		methods = all[1:] // auto only picks among the others
		names   []string
	)
	cmd := &cobra.Command{
		Use:   "compare MODEL",
		Short: "Set every method's log Z, error and time side by side",
		Long: `Run each method of logz in turn under a time limit. The errors are measured against
the first exact answer, if any method finds one. Ctrl-C prints the rows so far.

` + modelHelp,
		Example: `  planarz compare grid:7,beta=1,theta=0.1
  planarz compare model.uai --methods exact,bp,pfaffian --time-limit 1m`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, opts := cmd.Context(), a.options(&solver)
			if len(names) > 0 {
				methods = nil
			}
			for _, name := range names {
				method := planarz.Method(strings.ToLower(name))
				if !slices.Contains(all, method) {
					return usagef("unknown method %q in --methods: want some of %v", name, all)
				}
				methods = append(methods, method)
			}
			m, err := a.load(ctx, args[0], in, work{})
			if err != nil {
				return err
			}
			a.saving.Store(true)
			return a.printComparison(a.compare(ctx, m, opts, methods, limit))
		},
	}
	in.register(cmd)
	solver.registerLogZ(cmd)
	solver.accuracyFlags(cmd)
	cmd.Flags().Var(duration(&limit), "time-limit", "give each method at most the time `D`")
	cmd.Flags().StringSliceVar(&names, "methods", nil, "compare only the methods in `LIST`, such as exact,bp,trw")
	return cmd
}

func (a *app) compare(ctx context.Context, m *model.Model, opts planarz.Options, methods []planarz.Method, limit time.Duration) compareJSON {
	var c compareJSON
	for i, method := range methods {
		if ctx.Err() != nil {
			break
		}
		a.bequeath(func(heir *app) {
			last := attempt{Method: method, Warnings: []string{}, Failure: "out of memory"}
			_ = heir.printComparison(compareJSON{LogZExact: c.LogZExact, Methods: append(slices.Clone(c.Methods), last)}) // the exit status is 1 anyway
		})
		progress.Report(ctx, string(method), float64(i)/float64(len(methods)))
		opts.Method = method
		done := make(chan attempt, 1)
		go func(opts planarz.Options) { done <- try(progress.With(ctx, func(string, float64) {}), m, opts, limit) }(opts)
		row := attempt{Method: method, Warnings: []string{}, Failure: "interrupted"}
		select {
		case row = <-done:
		case <-ctx.Done(): // the rows so far do not wait for a method that is slow to stop
		}
		if row.Exact && c.LogZExact == nil {
			c.LogZExact = row.LogZ
		}
		c.Methods = append(c.Methods, row)
	}
	return c
}

func try(ctx context.Context, m *model.Model, opts planarz.Options, limit time.Duration) attempt {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	start := time.Now()
	r, err := planarz.LogZ(ctx, m, opts)
	row := attempt{Method: opts.Method, Seconds: time.Since(start).Seconds(), Warnings: []string{}}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		row.Failure = fmt.Sprintf("no answer in %v", limit)
	case errors.Is(err, context.Canceled):
		row.Failure = "interrupted"
	case err != nil:
		row.Failure = err.Error()
	default:
		row.LogZ, row.Sign, row.Exact, row.ErrorEstimate = finite(r.LogZ), &r.Sign, r.Exact, r.ErrorEstimate
		row.Warnings = append(row.Warnings, r.Warnings...)
	}
	return row
}

func (a *app) printComparison(c compareJSON) error {
	t := table{{"method", "ln Z", "error", "time", "note"}}
	answered := false
	c.Format, c.Warnings = a.origin.format, append([]string{}, a.origin.warnings...)
	for i, row := range c.Methods {
		if c.LogZExact != nil && row.LogZ != nil {
			c.Methods[i].Error = finite(*row.LogZ - *c.LogZExact)
		}
	}
	for _, row := range c.Methods {
		answered = answered || row.Failure == ""
		note := row.Failure
		switch {
		case row.Sign != nil && *row.Sign == 0:
			note = "Z = 0"
		case row.Exact:
			note = "exact"
		case note == "" && row.Method.IsUpperBound():
			note = "upper bound"
		case row.ErrorEstimate != nil:
			note = strings.TrimSpace(plusMinus(row.ErrorEstimate))
		}
		t.add(string(row.Method), optional(row.LogZ, 13), optional(row.Error, 3),
			seconds(time.Duration(math.Round(row.Seconds*1e9))), note)
		for _, w := range row.Warnings {
			a.warn(fmt.Sprintf("%s: %s", row.Method, w))
		}
	}
	if err := a.show(func() any { return c }, func() { a.printTable(t); a.printTable(a.origin.rows()) }); err != nil || answered {
		return err
	}
	return errors.New("no method gave an answer")
}
