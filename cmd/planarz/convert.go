package main

import (
	"github.com/spf13/cobra"

	"github.com/planarz/planarz/model"
)

type convertJSON struct {
	Output    string       `json:"output"`
	Variables int          `json:"variables"`
	Format    model.Format `json:"format,omitempty"` // of the input
	Warnings  []string     `json:"warnings"`
}

func (a *app) convertCommand() *cobra.Command {
	in := modelFlags{read: model.ReadOptions{KeepTables: true}}
	var to model.Format
	cmd := &cobra.Command{
		Use:   "convert MODEL OUT",
		Short: "Write a model in another format",
		Long: `Write a model, with its evidence folded in, to the file OUT. The name of OUT tells
the format, and a last .gz compresses it. "-" is standard output, in UAI format
unless --to says otherwise.

` + modelHelp,
		Example: `  planarz convert grid:64,theta=0.1,seed=7 grid.uai.gz
  planarz convert spins.coo --beta 0.5 - --to fg`,
		Args: operands("MODEL", "OUT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, out := cmd.Context(), args[1]
			m, err := a.load(ctx, args[0], in, work{}, out)
			if err != nil {
				return err
			}
			if out == "-" {
				a.meter.stop()
				return model.Write(ctx, a.stdout, m, to)
			}
			if err := model.WriteFile(ctx, out, m, to); err != nil {
				return err
			}
			return a.show(func() any {
				return convertJSON{out, m.NumVars, a.origin.format, append([]string{}, a.origin.warnings...)}
			},
				a.noteFormat)
		},
	}
	in.register(cmd)
	formatFlag(cmd, &to, "to", "format of OUT")
	return cmd
}
