package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// marginalsFlags hold the command line of marginals.
type marginalsFlags struct {
	in            modelFlags
	solver        solverFlags
	variables     string
	factors       bool
	csv, mar, png string
}

func (a *app) marginalsCommand() *cobra.Command {
	var f marginalsFlags
	cmd := &cobra.Command{
		Use:   "marginals MODEL",
		Short: "Compute the marginals of a model's variables and factors",
		Long: `Compute the probability of state 1 for each variable. The method pfaffian gets them
all from the gradient of ln Z in one backward pass; conditioning is closer, but
solves the model twice for each variable.

` + modelHelp,
		Example: `  planarz marginals grid:256,theta=0.1 --png grid.png --csv grid.csv
  planarz marginals model.uai --evidence model.evid --mar model.MAR
  planarz marginals grid:32,theta=0.1 --method conditioning --variables 0,500-503
  planarz marginals model.fg --factors --json`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.marginals(cmd.Context(), args[0], &f) },
	}
	f.in.register(cmd)
	f.solver.register(cmd)
	f.solver.methodFlag(cmd, planarz.TaskMarginals)
	f.solver.profileFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.variables, "variables", "", "report only the variables in `LIST`, such as 0,7,20-29")
	flags.BoolVar(&f.factors, "factors", false, "also report each edge's correlation and each factor's marginal")
	flags.StringVar(&f.csv, "csv", "", "write the variables' marginals as CSV to `FILE` (- for standard output)")
	flags.StringVar(&f.mar, "mar", "", "write UAI's MAR result to `FILE` (- for standard output)")
	flags.StringVar(&f.png, "png", "", "draw a grid's marginals in `FILE`: blue for state 0, red for state 1")
	return cmd
}

// chosen checks the flags against each other and returns the names in --variables.
func (f *marginalsFlags) chosen() ([]uint64, error) {
	switch {
	case f.factors && f.solver.opts.Method == planarz.Conditioning:
		return nil, usagef("--method conditioning gives the marginals of variables only, not --factors")
	case f.variables == "":
		return nil, nil
	case f.mar != "" || f.png != "":
		return nil, usagef("--mar and --png need every variable, so they do not go with --variables")
	}
	names, err := parseRanges(f.variables)
	if err != nil {
		return nil, usagef("--variables: %w", err)
	}
	return names, nil
}

func (a *app) marginals(ctx context.Context, source string, f *marginalsFlags) error {
	names, err := f.chosen()
	if err != nil {
		return err
	}
	opts := a.options(&f.solver)
	f.in.read.KeepTables = f.factors
	m, err := a.load(ctx, source, f.in, work{planarz.TaskMarginals, opts}, f.csv, f.mar, f.png)
	if err != nil {
		return err
	}
	if opts.Variables, err = indices(m, names); err != nil {
		return err
	}
	var cols int
	if f.png != "" {
		if cols = gridColumns(m); cols == 0 {
			return errors.New("--png needs a grid whose variables are numbered row by row")
		}
	}

	result, err := planarz.Marginals(ctx, m, opts)
	if err != nil {
		return err
	}
	r := marginals{a.conclude(&result.Result, opts), result, m, opts.Variables}
	listed := f.csv+f.mar+f.png == "" // a file of the marginals spares the terminal a line for each
	return errors.Join(
		a.show(func() any { return r.json(f.factors) }, func() { a.printMarginals(r, listed, f.factors) }),
		a.writeFile(ctx, f.csv, r.writeCSV),
		a.writeFile(ctx, f.mar, func(w io.Writer) error { return model.WriteMAR(w, m, result.P1) }),
		a.writeFile(ctx, f.png, func(w io.Writer) error { return writePNG(w, result.P1, cols) }))
}

// labels returns the file's names for the variables, or nil if they are 0, 1, 2, ...
func labels(m *model.Model) []int64 {
	if m.Source == nil {
		return nil
	}
	return m.Source.Labels
}

// nameOf returns what the user calls variable v.
func nameOf(m *model.Model, v int) int64 {
	if labels := labels(m); labels != nil {
		return labels[v]
	}
	return int64(v)
}

// indices finds the variables that have the given names.
func indices(m *model.Model, names []uint64) ([]int, error) {
	var list []int
	for _, name := range names {
		v, found := int(name), name < uint64(m.NumVars)
		if labels := labels(m); labels != nil {
			v, found = slices.BinarySearch(labels, int64(name))
		}
		if !found || name > math.MaxInt64 {
			return nil, fmt.Errorf("--variables: %d is not one of the model's %d variables", name, m.NumVars)
		}
		list = append(list, v)
	}
	return list, nil
}
