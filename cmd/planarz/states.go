package main

import (
	"context"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// stateFlags hold the command lines of ground and sample.
type stateFlags struct {
	in       modelFlags
	solver   solverFlags
	out, mpe string
	count    int
	seed     uint64
}

func (f *stateFlags) register(cmd *cobra.Command, task planarz.Task) {
	f.in.register(cmd)
	f.solver.opts.Method, f.count = planarz.Auto, 1
	choiceFlag(cmd, cmd.Flags(), &f.solver.opts.Method, "method", "method", planarz.Methods(task)...)
	cmd.Flags().StringVar(&f.out, "out", "", "write the states to `FILE`: .npy, .csv (- for standard output), or .png for one state of a grid")
}

func (a *app) groundCommand() *cobra.Command {
	var f stateFlags
	cmd := &cobra.Command{
		Use:   "ground MODEL",
		Short: "Find a state of the greatest weight",
		Long: `Find a ground state, or most probable explanation. It is exact for a planar model
whose fields, if any, lie on one face, and for any narrow model. Otherwise it is
the best state that a few seconds of search find, with a warning.

` + modelHelp,
		Example: `  planarz ground grid:256 --out ground.png
  planarz ground model.uai --evidence model.evid --mpe model.MPE
  planarz ground grid:128,theta=0.5 --time-limit 1m --json`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.ground(cmd.Context(), args[0], &f) },
	}
	f.register(cmd, planarz.TaskGround)
	cmd.Flags().StringVar(&f.mpe, "mpe", "", "write UAI's MPE result to `FILE` (- for standard output)")
	cmd.Flags().Var(duration(&f.solver.opts.TimeLimit), "time-limit", "return the best state that was found in the time `D`")
	return cmd
}

func (a *app) sampleCommand() *cobra.Command {
	var f stateFlags
	cmd := &cobra.Command{
		Use:   "sample MODEL",
		Short: "Draw independent exact samples",
		Long: `Draw independent exact samples of a planar model whose fields, if any, lie on one
face, or of any narrow model. Other models are refused. A seed gives the same
samples on any number of threads, and a larger count only adds to them.

` + modelHelp,
		Example: `  planarz sample grid:256,beta=0.44,couplings=uniform --out critical.png
  planarz sample model.uai --evidence model.evid --count 10000 --seed 7 --out samples.npy`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.sample(cmd.Context(), args[0], &f) },
	}
	f.register(cmd, planarz.TaskSample)
	cmd.Flags().Var(atLeast(&f.count, 1), "count", "draw `N` samples")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the seed `S` of the samples")
	return cmd
}

// loadForStates returns the model, and the writer of --out if that is given.
func (a *app) loadForStates(ctx context.Context, source string, f *stateFlags, task planarz.Task) (*model.Model, stateWriter, error) {
	format, err := stateFormat(f.out, f.count)
	if err != nil {
		return nil, nil, err
	}
	m, err := a.load(ctx, source, f.in, work{task, a.options(&f.solver)}, f.out, f.mpe)
	if err != nil || format == nil {
		return m, nil, err
	}
	write, err := format(ctx, m)
	return m, write, err
}

// statesJSON is what the reports of ground and sample share.
type statesJSON struct {
	Method    planarz.Method `json:"method"`
	Variables []int64        `json:"variables,omitzero"`
	Format    model.Format   `json:"format,omitempty"`
	Warnings  []string       `json:"warnings"`
	Seconds   secondsJSON    `json:"seconds"`
}

func (a *app) statesJSON(m *model.Model, method planarz.Method, warnings []string, t planarz.Times) statesJSON {
	warnings = append(append([]string{}, a.origin.warnings...), warnings...)
	return statesJSON{method, labels(m), a.origin.format, warnings, secondsOf(a.read, t, time.Since(a.start))}
}

// printFacts prints the rows, and then the file's format and the time.
func (a *app) printFacts(t table) {
	t = append(t, a.origin.rows()...)
	t.add("time", seconds(time.Since(a.start)))
	a.printTable(t)
}

func (a *app) ground(ctx context.Context, source string, f *stateFlags) error {
	m, write, err := a.loadForStates(ctx, source, f, planarz.TaskGround)
	if err != nil {
		return err
	}
	r, err := planarz.Ground(ctx, m, a.options(&f.solver))
	if err != nil {
		return err
	}
	a.warn(r.Warnings...)
	asJSON := func() any {
		return struct {
			LogWeight float64   `json:"log_weight"`
			Exact     bool      `json:"exact"`
			State     stateJSON `json:"state"`
			statesJSON
		}{r.LogWeight, r.Exact, r.State, a.statesJSON(m, r.Method, r.Warnings, r.Times)}
	}
	plain := func() {
		if f.out+f.mpe == "" {
			a.printStates(m, r.State)
		}
		exact := "yes"
		if !r.Exact {
			exact = "no, another state may weigh more"
		}
		a.printFacts(table{{"log weight", digits(r.LogWeight, 15)}, {"method", string(r.Method)}, {"exact", exact}})
	}
	return errors.Join(
		a.show(asJSON, plain),
		a.writeFile(ctx, f.out, func(w io.Writer) error { return write(w, [][]uint8{r.State}, m.NumVars) }),
		a.writeFile(ctx, f.mpe, func(w io.Writer) error { return model.WriteMPE(w, r.State) }))
}

func (a *app) sample(ctx context.Context, source string, f *stateFlags) error {
	m, write, err := a.loadForStates(ctx, source, f, planarz.TaskSample)
	if err != nil {
		return err
	}
	if a.json && f.out == "" { // the encoder holds all of its text, in a buffer that doubles
		if err := a.checkMemory("JSON of so many states, unlike --out,", int64(min(float64(f.count)*float64(7*m.NumVars+128), 1<<62))); err != nil {
			return err
		}
	}
	r, err := planarz.Sample(ctx, m, f.count, f.seed, a.options(&f.solver))
	if err != nil {
		return err
	}
	a.warn(r.Warnings...)
	asJSON := func() any {
		var states []stateJSON
		if f.out == "" {
			for _, state := range r.States {
				states = append(states, state)
			}
		}
		return struct {
			States     []stateJSON `json:"states,omitzero"`
			LogWeights []float64   `json:"log_weights"`
			statesJSON
		}{states, r.LogWeights, a.statesJSON(m, r.Method, r.Warnings, r.Times)}
	}
	plain := func() {
		if f.out == "" {
			a.printStates(m, r.States...)
		}
		a.printFacts(table{{"samples", strconv.Itoa(f.count)}, {"mean log weight", digits(stat.Mean(r.LogWeights, nil), 12)}, {"method", string(r.Method)}})
	}
	return errors.Join(
		a.show(asJSON, plain),
		a.writeFile(ctx, f.out, func(w io.Writer) error { return write(w, r.States, f.count, m.NumVars) }))
}
