package model

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// How far a gzipped file may expand however small it is. A list of terms or of
// evidence names other variables in each line, so it never shrinks much.
const (
	modelAllowance    = 64 << 20
	termsAllowance    = 16 << 20
	evidenceAllowance = 1 << 20
)

// ReadOptions adjusts how a model is read. The zero value suits most files.
type ReadOptions struct {
	// Format, if not zero, overrides the file's name and content.
	Format Format

	// Beta, if not nil, replaces 1 as the β in the weight exp(−βE) of a file of
	// energies. UAI, LG and LibDAI hold weights, and refuse any β but 1.
	Beta *float64

	// Vartype and Convention settle what a file of energies leaves open, and
	// so spare it a warning. A vartype that the file contradicts is refused.
	Vartype    Vartype
	Convention Convention

	// KeepTables makes table i of a file of weights Factors[i], with its
	// variables in the file's order. Otherwise positive tables of up to two
	// variables go into the compact form, which is far smaller; the edges, and
	// the factors that remain, keep the order of the file.
	KeepTables bool
}

// ReadFile is [Read] on the named file, whose extension may tell the format.
func ReadFile(ctx context.Context, path string, opts ReadOptions) (*Model, error) {
	return scan.File(path, func(r io.Reader) (*Model, error) { return read(ctx, r, FormatOf(path), opts) })
}

// Read reads a valid model from r, gzipped or not, in one pass. An error names
// the line at fault, and [Source.Warnings] what had to be assumed. A long list of
// terms is parsed on GOMAXPROCS threads.
func Read(ctx context.Context, r io.Reader, opts ReadOptions) (*Model, error) {
	return read(ctx, r, "", opts)
}

// reader is a file on its way to a model. Its methods leave their errors in the scanner.
type reader struct {
	*scan.Scanner
	opts    ReadOptions
	notes   annotations
	source  Source
	guessed bool // whether only the shape of the lines tells the format
}

func (r *reader) warnf(format string, args ...any) {
	r.source.Warnings = append(r.source.Warnings, fmt.Sprintf(format, args...))
}

// normalize spells the options as the constants do, and sets Beta.
func (o *ReadOptions) normalize() error {
	var errs [4]error
	o.Format, errs[0] = ParseFormat(string(o.Format))
	o.Vartype, errs[1] = ParseVartype(string(o.Vartype))
	o.Convention, errs[2] = ParseConvention(string(o.Convention))
	if o.Beta = cmp.Or(o.Beta, new(1.0)); !finite(*o.Beta) {
		errs[3] = fmt.Errorf("beta is %v, not a finite number", *o.Beta)
	}
	return cmp.Or(errs[:]...)
}

func read(ctx context.Context, from io.Reader, byName Format, opts ReadOptions) (*Model, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	allowance := int64(modelAllowance)
	if cmp.Or(opts.Format, byName).isList() {
		allowance = termsAllowance
	}
	in, err := openText(ctx, from, allowance)
	if err != nil {
		return nil, err
	}
	r := &reader{Scanner: scan.NewScanner(in), opts: opts}
	r.OnComment = r.notes.hear
	m := r.model(byName)
	if err = r.Err(); err == nil {
		return m, nil
	}
	if r.guessed && r.source.Format != "" && ctx.Err() == nil {
		err = fmt.Errorf("%w (the format was taken to be %s)", err, r.source.Format)
	}
	return nil, err
}

func (r *reader) model(byName Format) *Model {
	signed := signature(r.Ahead())
	if signed == UAI && byName == LG {
		signed = LG
	}
	if byName == BQM && signed != BQM && !bytes.HasPrefix(r.Peek(), []byte("[")) {
		byName = ""
	}
	format := cmp.Or(r.opts.Format, signed, byName)
	if format == UAI || format == LG || format == QUBO {
		r.CommentLetter = 'c'
	}
	if !r.More() {
		r.Fail(errors.New("the file is empty"))
		return nil
	}
	var t *table
	if r.guessed = format == ""; r.guessed || format.isList() {
		t = survey(r.Ahead(), r.notes.last)
	}
	if r.guessed {
		format = r.guess(t)
	}
	switch r.source.Format = format; {
	case format.holdsWeights() && (*r.opts.Beta != 1 || r.opts.Vartype == Binary || r.opts.Convention == Physics):
		r.Fail(fmt.Errorf("beta, vartype and convention apply to files of energies, but a %s file holds weights", format))
	case format == UAI || format == LG:
		return r.uai()
	case format == LibDAI:
		return readLibDAI(r.Scanner, r.opts.KeepTables)
	case format == BQM:
		return r.bqm()
	case format == IsingZ:
		return r.isingZ(t)
	case format != "":
		return r.list(t)
	}
	return nil
}

// signature returns the format that the text declares, below any comments.
func signature(text []byte) Format {
	for line := range bytes.FieldsFuncSeq(text, func(c rune) bool { return c == '\n' || c == '\r' }) {
		line, _, _ = bytes.Cut(line[:min(len(line), 256)], []byte("#"))
		switch words := bytes.FieldsFunc(line, scan.IsBlank); {
		case len(words) == 0 || words[0][0]|0x20 == 'c' || words[0][0] == '%' || words[0][0] == '/':
		case isUAIHeader(words[0]):
			return UAI
		case isProgramLine(words):
			return QUBO
		case words[0][0] == '{':
			return BQM
		default:
			return ""
		}
	}
	return ""
}

// guess tells the format from the counts above the first term.
func (r *reader) guess(t *table) Format {
	switch {
	case r.notes.matrix:
		r.Token("")
		r.Failf("this is a Matrix Market file, which holds a matrix and not a model")
	case t.counts == 2 && len(t.data) > 0 && isBond(t.data[0]):
		return IsingZ
	case t.counts > 0 && len(t.above[0]) == 1 && isWhole(t.above[0][0]) && !t.followsOneCount():
		return LibDAI
	case t.counts == 2:
		return Rudy // or Qubist, as its terms will show
	case len(t.data) > 0:
		return COO
	default:
		r.Failf("cannot tell the format of a model that starts with %s: a UAI file starts with MARKOV or BAYES, "+
			"and a list has two variables and a value in each row", scan.Quote(r.Token("")))
	}
	return ""
}

func openText(ctx context.Context, r io.Reader, allowance int64) (*scan.Input, error) {
	in, err := scan.Open(ctx, r, allowance)
	if err != nil {
		return nil, err
	}
	return in.Text()
}
