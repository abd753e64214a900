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

	// Beta, if not nil, replaces 1 as the β in the weight exp(−βE) of the COO,
	// Rudy and IsingZ formats. The others hold weights, and refuse any β but 1.
	Beta *float64

	// KeepTables makes table i of a UAI or libDAI file Factors[i], with its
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
// the line at fault. A large COO file is parsed on GOMAXPROCS threads.
func Read(ctx context.Context, r io.Reader, opts ReadOptions) (*Model, error) {
	return read(ctx, r, "", opts)
}

func read(ctx context.Context, r io.Reader, byName Format, opts ReadOptions) (*Model, error) {
	format, err := ParseFormat(string(opts.Format))
	if err != nil {
		return nil, err
	}
	beta := 1.0
	if opts.Beta != nil {
		beta = *opts.Beta
	}
	if !finite(beta) {
		return nil, fmt.Errorf("beta is %v, not a finite number", beta)
	}
	allowance := int64(modelAllowance)
	if named := cmp.Or(format, byName); named == COO || named == Rudy || named == IsingZ {
		allowance = termsAllowance
	}
	in, err := openText(ctx, r, allowance)
	if err != nil {
		return nil, err
	}
	s := scan.NewScanner(in)
	var notes annotations
	s.OnComment = notes.hear
	if !s.More() {
		return nil, cmp.Or(s.Err(), errors.New("the file is empty"))
	}
	guessed := format == "" && byName == "" && !isUAIHeader(s.Peek())
	if format == "" {
		format = detect(s, byName, &notes)
	}

	var m *Model
	switch {
	case format == COO:
		m = readCOO(s, beta, &notes)
	case format == Rudy:
		m = readRudy(s, beta, &notes)
	case format == IsingZ:
		m = readIsingZ(s, beta, &notes)
	case format != "" && beta != 1:
		return nil, fmt.Errorf("beta applies to the energies of coo, rudy and isingz files, but a %s file holds weights", format)
	case format == UAI:
		m = readUAI(s, opts.KeepTables)
	case format == LibDAI:
		m = readLibDAI(s, opts.KeepTables)
	}
	if err = s.Err(); err != nil && guessed && format != "" && ctx.Err() == nil {
		err = fmt.Errorf("%w (the format was taken to be %s)", err, format)
	}
	return m, err
}

// detect tells the format from a UAI header, or else from the file's name, or
// else from the number of values on the first lines.
func detect(s *scan.Scanner, byName Format, notes *annotations) Format {
	switch {
	case isUAIHeader(s.Peek()):
		return UAI
	case byName != "":
		return byName
	case notes.matrix:
		s.Token("")
		s.Failf("this is a Matrix Market file, which holds a matrix and not a model")
		return ""
	case notes.vartype != "":
		return COO
	}
	cells := firstLineCells(s)
	if len(cells) == 2 && isBondLine(s.PeekSecondLine()) {
		return IsingZ
	}
	if len(cells) == 3 && bytes.ContainsAny(s.PeekLine(), ",;|\t") || len(cells) > 0 && len(cells) <= 3 && !startsWithLetter(cells[0]) {
		return [...]Format{LibDAI, Rudy, COO}[len(cells)-1]
	}
	s.Failf("cannot tell the format of a model that starts with %s: a UAI file starts with MARKOV or BAYES, and the others are fg, coo, rudy and isingz",
		scan.Quote(s.Token("")))
	return ""
}

func openText(ctx context.Context, r io.Reader, allowance int64) (*scan.Input, error) {
	in, err := scan.Open(ctx, r, allowance)
	if err != nil {
		return nil, err
	}
	return in.Text()
}
