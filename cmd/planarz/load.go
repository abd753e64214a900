package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

const modelHelp = `MODEL is a file in one of the formats of --format, gzipped or not, "-" for standard
input, or a generated Ising grid:

  grid:ROWS[xCOLS][,beta=1][,theta=0][,seed=1][,couplings=mixed][,periodic]

with couplings mixed, attractive, pm or uniform.`

// modelFlags say how to get a model from a command's MODEL argument.
type modelFlags struct {
	read     model.ReadOptions
	evidence string
}

func (f *modelFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.evidence, "evidence", "", "condition on the UAI evidence in `FILE`")
	formatFlag(cmd, &f.read.Format, "format", "format of MODEL")
	flags.Var(value[*float64]{&f.read.Beta, func(text string) (*float64, error) {
		beta, err := parseFinite(text)
		return &beta, err
	}}, "beta", "inverse temperature `B` for a file of energies (default 1)")
	flags.Var(value[model.Vartype]{&f.read.Vartype, model.ParseVartype}, "vartype",
		"values of a file's variables, by `NAME`: spin (±1) or binary (0 and 1) (default: told from the file, or spin)")
	complete(cmd, "vartype", string(model.Spin), string(model.Binary))
	flags.Var(value[model.Convention]{&f.read.Convention, model.ParseConvention}, "convention",
		"sign of a file's terms, by `NAME`: dimod (E = +ΣJss + Σhs) or physics (E = −ΣJss − Σhs) (default dimod, except for isingz)")
	complete(cmd, "convention", string(model.Dimod), string(model.Physics))
}

func formatFlag(cmd *cobra.Command, to *model.Format, name, usage string) {
	names := []string{"uai", "lg", "fg", "coo", "bqm", "qubo", "bq", "qubist", "rudy", "isingz"}
	cmd.Flags().Var(value[model.Format]{to, model.ParseFormat}, name,
		usage+", by `NAME`: "+strings.Join(names, ", ")+" (default: told from the file)")
	complete(cmd, name, names...)
}

// origin is what the output says of the file that a model came from.
type origin struct {
	format   model.Format // zero for a grid
	warnings []string     // they have gone to standard error already
}

// rows names the format for a person.
func (o origin) rows() table {
	if o.format == "" {
		return nil
	}
	return table{{"format", string(o.format)}}
}

// noteFormat names the format on standard error, for output that has no place for it.
func (a *app) noteFormat() {
	if a.origin.format != "" {
		a.notef("the model was read as %s", a.origin.format)
	}
}

// work is what a command will do with its model; the zero value is nothing.
type work struct {
	task planarz.Task
	opts planarz.Options
}

// load reads or generates a model and conditions it on the evidence. A grid is
// refused at once if it, or the work on it, cannot fit. The paths of the outputs
// are checked first.
func (a *app) load(ctx context.Context, source string, f modelFlags, w work, outputs ...string) (m *model.Model, err error) {
	defer func() { a.read = time.Since(a.start) }()
	if err := a.checkOutputs(outputs...); err != nil {
		return nil, err
	}
	if f.evidence == "-" && source == "-" {
		return nil, usagef("MODEL and --evidence cannot both be standard input")
	}
	var evidence model.Evidence
	if f.evidence != "" {
		evidence, err = readInput(a, f.evidence, func(r io.Reader) (model.Evidence, error) { return model.ReadEvidence(ctx, r) })
		if err != nil {
			return nil, err
		}
	}
	switch {
	case strings.HasPrefix(strings.ToLower(source), "grid:"):
		m, err = a.generate(ctx, source, f, w)
	case source == "-":
		m, err = readInput(a, source, func(r io.Reader) (*model.Model, error) { return model.Read(ctx, r, f.read) })
	default:
		m, err = model.ReadFile(ctx, source, f.read)
	}
	if err == nil && m.Source != nil {
		a.origin, m.Source.Warnings = origin{m.Source.Format, m.Source.Warnings}, nil // told now, and not by each result
		if a.warn(a.origin.warnings...); a.replaced {
			a.noteFormat()
		}
	}
	if err != nil || len(evidence) == 0 {
		return m, err
	}
	return m.Condition(evidence)
}

func (a *app) generate(ctx context.Context, spec string, f modelFlags, w work) (*model.Model, error) {
	switch {
	case f.read.Beta != nil:
		return nil, usagef("--beta is for files of energies; for a grid write grid:SIZE,beta=%v", *f.read.Beta)
	case f.read.Format != "" || f.read.Vartype != "" || f.read.Convention != "":
		return nil, usagef("--format, --vartype and --convention are for files, and %s is generated", spec)
	}
	g, err := model.ParseGrid(spec)
	if err != nil {
		return nil, err
	}
	if f.evidence != "" { // it changes the graph, so only a hopeless grid can be told yet
		w.opts.MaxMemory = max(w.opts.MaxMemory, mem.Limit())
	}
	if w.task != 0 {
		if err := planarz.CheckGrid(g, w.task, w.opts); err != nil {
			return nil, err
		}
	}
	const edgeBytes, fieldBytes = 16, 8
	need := edgeBytes*int64(g.NumEdges()) + fieldBytes*int64(g.NumVars())
	if err := a.checkMemory(fmt.Sprintf("a %d×%d grid", g.Rows, g.Cols), need); err != nil {
		return nil, err
	}
	return g.Generate(ctx, a.threads)
}

func (a *app) checkMemory(what string, need int64) error {
	if limit := a.memoryLimit(); need > limit {
		return fmt.Errorf("%w (--max-memory sets it)", &mem.LimitError{What: what, Need: need, Limit: limit})
	}
	return nil
}

// readInput reads the file at path, or standard input for "-", and names it in an error.
func readInput[T any](a *app, path string, read func(io.Reader) (T, error)) (T, error) {
	if path != "-" {
		return scan.File(path, read)
	}
	x, err := read(a.stdin)
	if err != nil {
		err = fmt.Errorf("standard input: %w", err)
	}
	return x, err
}
