package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/cmd/planarz/internal/sweep"
	"github.com/planarz/planarz/model"
)

// sweepFlags hold the command line of a sweep.
type sweepFlags struct {
	sizes, betas, thetas []string
	seeds, shard, out    string
	settings             sweep.Settings
	solver               solverFlags
}

func (a *app) sweepCommand() *cobra.Command {
	f := sweepFlags{settings: sweep.Settings{Couplings: model.Mixed.String()}}
	cmd := &cobra.Command{
		Use:   "sweep --sizes LIST",
		Short: "Average log Z over the disorder of generated grids",
		Long: `Compute log Z of a grid for every size, beta, theta and seed, write one JSON line
for each sample, and then print the means over the seeds with their standard errors.

With --out, the same command resumes after any interruption, and no sample is lost
or doubled. Without it the lines go to standard output. In a Slurm job array each
task takes its own shard, unless given --shard 1/1; "planarz sweep merge" joins
their files.`,
		Example: `  planarz sweep --sizes 16,32,64 --beta 0.5,1,2 --couplings pm --seeds 1-200 --out glass.jsonl
  planarz sweep --sizes 256 --seeds 1-1000 --shard 3/8 --out 'run-{shard}.jsonl'
  planarz sweep merge run-*.jsonl`,
		Args: operands(),
		RunE: func(cmd *cobra.Command, _ []string) error { return a.sweep(cmd.Context(), &f) },
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.sizes, "sizes", nil, "`LIST` of grid sizes, each ROWS or ROWSxCOLS")
	flags.StringSliceVar(&f.betas, "beta", []string{"1"}, "`LIST` of inverse temperatures")
	flags.StringSliceVar(&f.thetas, "theta", []string{"0"}, "`LIST` of field strengths")
	flags.StringVar(&f.seeds, "seeds", "1-100", "`LIST` of seeds and ranges of seeds")
	choiceFlag(cmd, flags, &f.settings.Couplings, "couplings", "distribution of the couplings", "mixed", "attractive", "pm", "uniform")
	flags.BoolVar(&f.settings.Periodic, "periodic", false, "close each grid into a torus")
	flags.StringVar(&f.shard, "shard", "", "compute only part `K/N`, with K from 1 (default: the task's place in a Slurm job array)")
	flags.StringVarP(&f.out, "out", "o", "", "append the samples to `FILE`, and resume from it; {shard} in the name becomes K-of-N")
	f.solver.registerLogZ(cmd)
	f.solver.methodFlag(cmd, planarz.TaskLogZ)
	f.solver.thermoFlag(cmd)
	f.solver.boundariesFlag(cmd)
	cmd.AddCommand(a.mergeCommand())
	return cmd
}

func (a *app) sweep(ctx context.Context, f *sweepFlags) error {
	spec, err := a.sweepSpec(f)
	if err != nil {
		return usageError{err}
	}
	path := spec.Shard.Path(f.out)
	if err := a.checkOutputs(path); err != nil {
		return err
	}
	part := spec.Shard.Part(f.shard == "" && sweep.InArray(a.getenv))
	if part != nil && part.FromArray {
		a.notef("%s", part.Note)
	}
	set := new(sweep.Set)
	switch {
	case path != "" && path != "-":
		set, err = a.resume(ctx, spec, f.out)
	case a.json:
		err = sweep.Run(ctx, spec, set, io.Discard)
	default:
		lines := a.rawStdout
		if isTerminal(lines) {
			a.meter.stop() // the lines show the progress
		}
		err = sweep.Run(ctx, spec, set, lines)
		// What a program reads stays JSON lines to the end.
		a.json = !isTerminal(lines)
	}
	if err != nil {
		return err
	}
	sum := set.Summary()
	sum.Shard = part
	return a.printSummary(sum)
}

// resume completes the sweep in its shard's file and returns all the samples there.
func (a *app) resume(ctx context.Context, spec *sweep.Spec, pattern string) (*sweep.Set, error) {
	path := spec.Shard.Path(pattern)
	file, set, err := sweep.Resume(path, spec)
	if err != nil {
		return nil, err
	}
	if sibling := set.FollowShards(pattern, spec.Settings); set.Classic() {
		a.notef("%s was begun by an earlier auto, so the sweep goes on by its routes (the method classic)", cmp.Or(sibling, path))
	}
	if err = errors.Join(sweep.Run(ctx, spec, set, file), file.Close()); err != nil && set.Len() > 0 {
		a.notef("%s holds %d samples; the same command resumes", path, set.Len())
	}
	return set, err
}

func (a *app) sweepSpec(f *sweepFlags) (*sweep.Spec, error) {
	spec := &sweep.Spec{Settings: f.settings, Options: a.options(&f.solver)}
	spec.Settings.Method = string(spec.Options.Method)
	var tuning []string
	f.solver.tuning.VisitAll(func(flag *pflag.Flag) {
		if text := flag.Value.String(); text != flag.DefValue {
			tuning = append(tuning, "--"+flag.Name+"="+text)
		}
	})
	spec.Settings.Flags = strings.Join(tuning, " ")

	if len(f.sizes) == 0 {
		return nil, errors.New("--sizes is missing")
	}
	if spec.Options.Boundaries && !f.settings.Periodic {
		return nil, errors.New("--boundaries needs --periodic")
	}
	for _, size := range f.sizes {
		if strings.Contains(size, ",") { // quotes let it through, and the keys after it would be ignored
			return nil, fmt.Errorf("--sizes: %q is not ROWS or ROWSxCOLS", size)
		}
		g, err := model.ParseGrid("grid:" + size)
		if err != nil {
			return nil, fmt.Errorf("--sizes: %w", err)
		}
		spec.Sizes = appendNew(spec.Sizes, [2]int{g.Rows, g.Cols})
	}
	var err error
	if spec.Betas, err = parseNumbers("--beta", f.betas); err != nil {
		return nil, err
	}
	if spec.Thetas, err = parseNumbers("--theta", f.thetas); err != nil {
		return nil, err
	}
	if spec.Seeds, err = parseRanges(f.seeds); err != nil {
		return nil, fmt.Errorf("--seeds: %w", err)
	}
	slices.Sort(spec.Seeds)
	if f.shard != "" {
		spec.Shard, err = sweep.ParseShard(f.shard)
	} else {
		spec.Shard, err = sweep.SlurmShard(a.getenv)
	}
	return spec, err
}

func parseNumbers(flag string, texts []string) ([]float64, error) {
	if len(texts) == 0 {
		return nil, fmt.Errorf("%s is empty", flag)
	}
	var xs []float64
	for _, text := range texts {
		x, err := parseFinite(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		xs = appendNew(xs, x)
	}
	return xs, nil
}

func appendNew[T comparable](list []T, x T) []T {
	if slices.Contains(list, x) {
		return list
	}
	return append(list, x)
}

func (a *app) mergeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "merge FILE...",
		Short: "Summarise the files of a sweep's shards",
		Long: `Print the summary of the samples in the files, which is that of one whole run, bit
for bit. A sample in several files counts once. "-" is standard input.`,
		Example: "  planarz sweep merge run-*.jsonl --json",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, paths []string) error {
			var set sweep.Set
			for _, path := range paths {
				if err := a.readSamples(&set, path); err != nil {
					return err
				}
			}
			if set.Len() == 0 {
				return errors.New("the files hold no sample")
			}
			sum := set.Summary()
			if !sum.Complete {
				a.warn(fmt.Sprintf("the files hold %d of the sweep's %d samples", sum.Samples, sum.Total))
			}
			return a.printSummary(sum)
		},
	}
}

func (a *app) readSamples(set *sweep.Set, path string) error {
	if path == "-" {
		return set.Read(a.stdin, "standard input")
	}
	return set.ReadFile(path)
}

func (a *app) printSummary(sum sweep.Summary) error {
	t := table{{"size", "beta", "theta", "samples", "exact", "mean ln Z", "std error", "per spin", "std error", "error estimate", "methods"}}
	for _, p := range sum.Points {
		t.add(fmt.Sprintf("%dx%d", p.Rows, p.Cols), full(p.Beta), full(p.Theta), strconv.Itoa(p.Samples), strconv.Itoa(p.Exact),
			optional(p.LogZ.Mean, 10), optional(p.LogZ.StdErr, 3), optional(p.LogZPerSpin.Mean, 10), optional(p.LogZPerSpin.StdErr, 3),
			optional(p.ErrorEstimate, 2), cmp.Or(strings.Join(slices.Sorted(maps.Keys(p.Methods)), ","), "-"))
		a.warnOfSamples(p)
	}
	if len(sum.Generations) > 1 {
		a.warn(fmt.Sprintf("the samples mix the generations %v of auto, which take different methods and differ in their bias", sum.Generations))
	}
	if a.json {
		return a.printJSON(sum)
	}
	if sum.Shard != nil {
		_, _ = fmt.Fprintln(a.stdout, sum.Shard.Note) // run reports a failed write
	}
	a.printTable(t)
	a.printThermo(sum.Points)
	a.printWalls(sum.Points)
	return nil
}

func (a *app) warnOfSamples(p sweep.Average) {
	warn := func(count int, format string) {
		if count > 0 {
			a.warn(fmt.Sprintf("%v: "+format, p.Point, count, p.Samples))
		}
	}
	warn(p.Failed, "%d of %d samples have no estimate and are left out of the mean")
	if p.Thermo != nil {
		warn(p.Thermo.Missing, "%d of %d samples have no energy, entropy or specific heat and are left out of their means; logz --thermo says why")
		warn(p.Thermo.Rough, "rounding has left the specific heat of %d of %d samples fewer than four digits")
	}
	if p.Walls != nil {
		warn(p.Walls.Missing, "%d of %d samples lack a boundary condition and are left out of the domain walls; logz --boundaries says why")
	}
	warn(p.Unconverged, "BP did not converge on %d of %d samples")
	warn(p.MissedAccuracy, "%d of %d samples missed the accuracy")
	warn(p.Disputed, "%d of %d samples have copies that disagree; that with the least error estimate counts")
}
