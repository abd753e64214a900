package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

func (a *app) logzCommand() *cobra.Command {
	var (
		in     modelFlags
		solver solverFlags
		pr     string
	)
	cmd := &cobra.Command{
		Use:   "logz MODEL",
		Short: "Compute the logarithm of a model's partition function",
		Long: `Compute ln Z, with an estimate of its error where there is one. The default, auto,
takes an exact route if one is cheap, and else works for a few seconds towards an
error of 1e-4. It says which method it took.

` + modelHelp,
		Example: `  planarz logz grid:1024,beta=1,theta=0.01
  planarz logz grid:256,beta=2,theta=0.1 --accuracy 0.1
  planarz logz grid:256,couplings=pm,beta=10 --profile
  planarz logz grid:32,couplings=pm,beta=10,periodic --thermo
  planarz logz model.uai --evidence model.evid --pr model.PR
  planarz logz G11.txt --format rudy --beta 2 --json`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, opts := cmd.Context(), a.options(&solver)
			m, err := a.load(ctx, args[0], in, work{planarz.TaskLogZ, opts}, pr)
			if err != nil {
				return err
			}
			result, err := planarz.LogZ(ctx, m, opts)
			if err != nil {
				return err
			}
			r := a.conclude(result, opts)
			return errors.Join(
				a.show(func() any { return r.json() }, func() { a.printAnswer(r) }),
				a.writeFile(ctx, pr, func(w io.Writer) error { return model.WritePR(w, r.LogZ) }))
		},
	}
	in.register(cmd)
	solver.registerLogZ(cmd)
	solver.methodFlag(cmd, planarz.TaskLogZ)
	solver.thermoFlag(cmd)
	solver.boundariesFlag(cmd)
	solver.profileFlag(cmd)
	cmd.Flags().StringVar(&pr, "pr", "", "write UAI's PR result, which is log10 Z, to `FILE` (- for standard output)")
	return cmd
}
