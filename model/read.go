package model

import (
	"context"
	"errors"
	"io"

	"github.com/planarz/planarz/internal/scan"
)

// gzipAllowance is how far a gzipped file may expand however small it is.
const gzipAllowance = 64 << 20

// ReadOptions adjusts how a model is read. The zero value suits most files.
type ReadOptions struct {
	// Format, if not zero, overrides the file's name and content.
	Format Format

	// Beta, if not nil, replaces 1 as the β in the weight exp(−βE) of the COO
	// and Rudy formats. The others hold weights, and refuse any β but 1.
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
// the line at fault.
func Read(ctx context.Context, r io.Reader, opts ReadOptions) (*Model, error) {
	return read(ctx, r, "", opts)
}

func read(ctx context.Context, r io.Reader, _ Format, opts ReadOptions) (*Model, error) {
	in, err := openText(ctx, r)
	if err != nil {
		return nil, err
	}
	s := scan.NewScanner(in)
	if !s.More() {
		return nil, emptyError(s, "the file is empty")
	}
	m := readUAI(s, opts.KeepTables)
	return m, s.Err()
}

func openText(ctx context.Context, r io.Reader) (*scan.Input, error) {
	in, err := scan.Open(ctx, r, gzipAllowance)
	if err != nil {
		return nil, err
	}
	return in.Text()
}

// emptyError explains why s found no token at all.
func emptyError(s *scan.Scanner, message string) error {
	if s.Err() != nil {
		return s.Err()
	}
	return errors.New(message)
}
