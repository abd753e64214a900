package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/version"
	"github.com/planarz/planarz/kernel"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// app is one run of the command: its streams and the flags that all commands share.
type app struct {
	stdin     io.Reader
	rawStdout io.Writer
	stdout    *bufio.Writer // keeps its first error, which run reports
	stderr    io.Writer
	getenv    func(string) string

	json      bool
	threads   int
	kernel    kernel.Kind
	maxMemory int64
	profiles  profiles

	start    time.Time
	read     time.Duration // from the start until the input was in memory
	origin   origin        // of the model
	replaced bool          // an output file is "-", and takes the place of the plain report
	started  bool          // the command line is accepted: later errors are not of usage
	meter    *meter
	cleanups []func() error

	// saving is set by work that has something to put on record after Ctrl-C.
	saving atomic.Bool
}

func newApp(stdin io.Reader, stdout, stderr io.Writer, getenv func(string) string) *app {
	return &app{
		stdin: stdin, rawStdout: stdout, stdout: bufio.NewWriter(stdout), stderr: stderr,
		getenv: getenv, kernel: kernel.Auto, start: time.Now(),
	}
}

// usageError is a fault of the command line that only the command can see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// run executes a command line and returns the exit status.
func (a *app) run(ctx context.Context, args []string) int {
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args for nil
	cmd, err := root.ExecuteContextC(ctx)
	a.meter.stop()
	if err == nil && !cmd.Runnable() && !cmd.Flags().Changed("help") && !cmd.Flags().Changed("version") {
		// Cobra has answered a missing command with the help, and no error.
		a.stdout.Reset(a.rawStdout)
		_, _ = io.WriteString(a.stderr, cmd.UsageString())
		return exitUsage
	}
	if flushErr := a.stdout.Flush(); flushErr != nil {
		a.started, err = true, fmt.Errorf("writing standard output: %w", flushErr)
	}
	for _, cleanup := range a.cleanups {
		err = errors.Join(err, cleanup())
	}
	switch {
	case err == nil:
		return 0
	case !a.started || errors.As(err, new(usageError)):
		a.notef("%v\nRun '%s --help' for usage.", err, cmd.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		a.notef("interrupted")
	default:
		a.notef("%v%s", err, a.ulimitAdvice(err))
	}
	return exitFailure
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "planarz",
		Short: "Signed Pfaffians, and log Z and marginals of binary planar models",
		Long: `planarz computes signed Pfaffians and, with them, the partition function and the
marginals of binary planar graphical models.

Results go to standard output, warnings and progress to standard error. The exit
status is 0 for an answer, 1 for bad input or no answer, and 2 for bad usage.`,
		Example: `  planarz logz grid:1024,beta=1,theta=0.01
  planarz logz model.uai --evidence model.evid --json
  planarz marginals grid:64,theta=0.1 --png marginals.png
  planarz pf matrix.npy`,
		Version:           version.String(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return a.prepare(cmd) },
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)

	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object")
	flags.Var(atLeast(&a.threads, 0), "threads", "use at most `N` threads (default: all processors)")
	choiceFlag(root, flags, &a.kernel, "kernel", "micro-kernels",
		kernel.Auto, kernel.AVX512, kernel.AVX2, kernel.NEON, kernel.Go, kernel.OpenBLAS)
	flags.Var(value[int64]{&a.maxMemory, parseSize}, "max-memory", "refuse work that needs more than `SIZE`, such as 8GB (default: what the machine, the cgroup and ulimit allow)")
	a.profiles.register(flags)

	root.AddCommand(
		a.logzCommand(),
		a.seriesCommand(),
		a.marginalsCommand(),
		a.groundCommand(),
		a.sampleCommand(),
		a.compareCommand(),
		a.pfCommand(),
		a.matchingsCommand(),
		a.convertCommand(),
		a.sweepCommand(),
		a.benchCommand(),
		a.infoCommand(),
	)
	return root
}

// prepare puts the shared flags into effect.
func (a *app) prepare(cmd *cobra.Command) (err error) {
	if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
		return err
	}
	a.started = true
	if a.kernel, err = a.kernel.Resolve(); err != nil {
		return err
	}
	if procs := runtime.GOMAXPROCS(0); a.threads > 0 && a.threads < procs {
		runtime.GOMAXPROCS(a.threads)
		a.cleanups = append(a.cleanups, func() error { runtime.GOMAXPROCS(procs); return nil })
	}
	// Garbage must not take a job that fits over the limit: collect sooner near it.
	soft := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(soft, a.memoryLimit()/10*9))
	a.cleanups = append(a.cleanups, func() error { debug.SetMemoryLimit(soft); return nil })
	if isTerminal(a.stderr) {
		var ctx context.Context
		ctx, a.meter = startMeter(cmd.Context(), a.stderr, quietFor)
		cmd.SetContext(ctx)
	}
	return a.startProfiles()
}

// memoryLimit returns the bytes that the work may use.
func (a *app) memoryLimit() int64 { return mem.Grant(a.maxMemory) }

// operands checks that a command has exactly the named arguments.
func operands(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing", names[len(args)])
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
