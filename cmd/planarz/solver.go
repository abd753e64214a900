package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/planarz/planarz"
)

// solverFlags fill in the library's options.
type solverFlags struct {
	opts     planarz.Options
	pfaffian string
	tuning   *pflag.FlagSet // the flags besides --method that can change an answer
}

// register adds the flags of BP and of the Pfaffian to cmd.
func (f *solverFlags) register(cmd *cobra.Command) {
	f.tuning = pflag.NewFlagSet("", pflag.ContinueOnError)
	bp := &f.opts.BP
	precisionFlag(f.tuning, &f.opts.Precision)
	f.tuning.Var(number(&bp.Damping, "a number from 0 to below 1", func(x float64) bool { return x >= 0 && x < 1 }),
		"damping", "BP keeps the share `D` of each old message (default 0)")
	f.tuning.Var(number(&bp.Tolerance, "a positive number", func(x float64) bool { return x > 0 }),
		"tolerance", "BP has converged when no message moves by more than `T` (default 1e-10)")
	f.tuning.Var(atLeast(&bp.MaxSweeps, 1), "max-sweeps", "BP makes at most `N` sweeps from each start (default 100000, or 10000 with --no-fallback)")
	f.tuning.BoolVar(&bp.NoFallback, "no-fallback", false, "BP gives up when sweeps stall, instead of using a convergent solver")
	f.tuning.BoolVar(&bp.SingleStart, "single-start", false, "BP starts from uniform messages only")
	cmd.Flags().AddFlagSet(f.tuning)
	pfaffianFlag(cmd, &f.pfaffian)
}

// registerLogZ is register with the flag that only log Z's methods have.
func (f *solverFlags) registerLogZ(cmd *cobra.Command) {
	f.register(cmd)
	f.tuning.Var(atLeast(&f.opts.MaxLength, 1), "max-length", "tlsbp takes loops of at most `N` edges")
	cmd.Flags().AddFlagSet(f.tuning)
}

// methodFlag adds the flags that choose the route. It follows register.
func (f *solverFlags) methodFlag(cmd *cobra.Command, task planarz.Task) {
	f.opts.Method = planarz.Auto
	choiceFlag(cmd, cmd.Flags(), &f.opts.Method, "method", "method", append(planarz.Methods(task), planarz.Classic)...)
	f.tuning.Var(duration(&f.opts.TimeLimit), "time-limit", "return the best result that was reached in the time `D`")
	f.accuracyFlags(cmd)
}

func (f *solverFlags) accuracyFlags(cmd *cobra.Command) {
	f.tuning.Var(number(&f.opts.Accuracy, "a positive number", func(x float64) bool { return x > 0 }),
		"accuracy", "work until the error estimate is below `X` nats (default: a few seconds of work towards 1e-4)")
	f.tuning.Var(atLeast(&f.opts.Bond, 1), "bond", "fix the contraction's bond dimension at `N`")
	cmd.Flags().AddFlagSet(f.tuning)
}

// thermoFlag follows register. It counts as tuning, so that a sweep's file has the
// derivatives in all its lines or in none.
func (f *solverFlags) thermoFlag(cmd *cobra.Command) {
	f.tuning.BoolVar(&f.opts.Thermo, "thermo", false, "add the energy, the entropy and the specific heat, where ln Z is exact")
	cmd.Flags().AddFlagSet(f.tuning)
}

func (f *solverFlags) profileFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.opts.Profile, "profile", false, "show the cost of each stage and each level of the elimination tree")
}

func precisionFlag(flags *pflag.FlagSet, bits *int) {
	flags.Var(atLeast(bits, 0), "precision", "compute the Pfaffian with `BITS` of mantissa (default: as many as it needs)")
}

func pfaffianFlag(cmd *cobra.Command, to *string) {
	choiceFlag(cmd, cmd.Flags(), to, "pfaffian", "elimination", "dense", "sparse")
}

// options joins a command's solver flags with the shared ones.
func (a *app) options(f *solverFlags) planarz.Options {
	opts := f.opts
	opts.Threads, opts.Kernel, opts.MaxMemory = a.threads, a.kernel, a.maxMemory
	opts.DensePfaffian = f.pfaffian == "dense"
	return opts
}
