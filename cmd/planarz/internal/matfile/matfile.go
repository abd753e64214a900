// Package matfile reads square matrices from NumPy, SciPy, Matrix Market and
// text files, gzipped or not. docs/formats.md describes what it accepts.
//
// A stored number becomes a float64 in three places only: entryParser.real for
// text, market.readEntry for Matrix Market and npyHeader.decodeInto for NumPy.
// The rest moves values about and changes their signs. So for exact reading it is
// enough that those three give the tickets of a [scan.Exact].
package matfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// The limits that docs/formats.md states.
const (
	maxEntries       = 1<<31 - 1 // in a dense matrix or batch
	maxDenseOrder    = 46340     // ⌊√maxEntries⌋
	maxSparseOrder   = 1 << 28
	maxSparseEntries = maxEntries / 2
	maxBatch         = 1 << 28
	maxEmptyBatch    = 1 << 20 // no bytes back up a count of empty matrices
	maxAxes          = 64      // as in NumPy
	maxRepeated      = 1 << 24 // entries that Fortran's counts add to a table
	maxPasted        = 2 << 30 // bytes

	// Arrays of zeros shrink a thousandfold. These admit the orders 4096 and 16384.
	gzipAllowance = 144 << 20
	zipAllowance  = 2 << 30
)

// The formats, by their usual extensions.
const (
	npyFormat    = "npy"
	npzFormat    = "npz"
	marketFormat = "mtx"
	textFormat   = "txt"
)

// ParseFormat returns npy, npz, mtx or txt for any name of those formats, and ""
// for auto or no name.
func ParseFormat(name string) (string, error) {
	switch strings.ToLower(name) {
	case "", "auto":
		return "", nil
	case npyFormat, "numpy":
		return npyFormat, nil
	case npzFormat:
		return npzFormat, nil
	case marketFormat, "mm", "matrixmarket":
		return marketFormat, nil
	case textFormat, "text", "csv", "tsv":
		return textFormat, nil
	}
	return "", fmt.Errorf("unknown matrix format %q: use npy, npz, mtx, txt or csv", name)
}

// Options say how to read a file.
type Options struct {
	Format   string   // a name that ParseFormat knows; without one, the content tells
	Triangle Triangle // the only one that counts, if not Both
	Exact    bool     // whether the values are for [Matrix.Integers] alone
}

// Read reads a matrix or a batch.
func Read(ctx context.Context, r io.Reader, opts Options) (*Matrix, error) {
	format, err := ParseFormat(opts.Format)
	if err != nil {
		return nil, err
	}
	in, isZip, err := scan.OpenOrZip(ctx, r, gzipAllowance)
	if err != nil {
		return nil, err
	}
	var m *Matrix
	var exact *scan.Exact
	if opts.Exact {
		exact = new(scan.Exact)
	}
	if format == npzFormat || format == "" && isZip {
		m, err = readNPZ(ctx, in, exact)
	} else if isZip {
		err = fmt.Errorf("the file is a zip archive, as .npz files are, and not %s", format)
	} else {
		m, err = readPlain(ctx, in, format, opts.Triangle, exact)
	}
	if err != nil {
		return nil, err
	}
	if m.exact = exact; opts.Triangle != Both {
		m.keep(ctx, opts.Triangle)
	}
	if err := errors.Join(ctx.Err(), m.checkFinite()); err != nil {
		return nil, err
	}
	return m, nil
}

// readPlain reads any format but npz. Those that are not bare text start with a signature.
func readPlain(ctx context.Context, in *scan.Input, format string, t Triangle, exact *scan.Exact) (*Matrix, error) {
	head, err := in.Head()
	switch {
	case err != nil:
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case format == npyFormat || format == "" && bytes.HasPrefix(head, []byte(npyMagic)):
		return readNPY(ctx, in, in.Size, exact)
	}
	if err := refuseForeign(head); err != nil {
		return nil, err
	}
	if in, err = in.Text(); err != nil {
		return nil, err
	}
	if head, err = in.Head(); err != nil {
		return nil, err
	}
	if bytes.IndexByte(head, '\x1b') >= 0 && findBanner(colourCode.ReplaceAll(head, nil)) != nil {
		return nil, errors.New(`this Matrix Market file has a terminal's colour codes in it: save it without colours, or remove them with sed 's/\x1b\[[0-9;]*[mK]//g'`)
	}
	if banner := findBanner(head); format == marketFormat || format == "" && banner != nil {
		return readMarket(ctx, in, banner, exact)
	}
	return readText(ctx, in, head, t, exact)
}

// colourCode matches what grep and the like put round their text for a terminal.
var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*[mK]`)

// refuseForeign names the way out of binary formats that are not read.
func refuseForeign(head []byte) error {
	has := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case has("MATLAB 5.0 MAT-file") || has("MATLAB 7.3 MAT-file") || has("Octave-1-") || isOldMATLAB(head):
		return errors.New("MATLAB's .mat files are not read: in MATLAB or Octave, write the matrix with " +
			"dlmwrite('A.csv', full(A), 'precision', 17), or in Python with numpy.save('A.npy', scipy.io.loadmat(FILE)['A'])")
	case has("\x89HDF"):
		return errors.New("HDF5 files are not read: in Python, write the matrix with numpy.save('A.npy', h5py.File(FILE)['A'])")
	case has("\x80\x03") || has("\x80\x04") || has("\x80\x05"):
		return errors.New("pickles are not read: write the matrix with numpy.save or scipy.sparse.save_npz")
	}
	return nil
}

// isOldMATLAB recognises version 4, which has no signature, but five words: a
// type, the rows, the columns, whether it is complex, and the length of a name.
func isOldMATLAB(head []byte) bool {
	if len(head) < 20 {
		return false
	}
	name := le.Uint32(head[16:])
	return le.Uint32(head) <= 52 && le.Uint32(head[12:]) <= 1 && name >= 2 && name <= 64
}

// readAll returns the rest of in, which is called what in a refusal.
func readAll(in *scan.Input, limit int64, what string) ([]byte, error) {
	const step = 1 << 20
	var all bytes.Buffer
	if in.Whole != nil && in.Size <= limit && checkMemory(int(in.Size), 1) == nil {
		all.Grow(int(in.Size) + bytes.MinRead)
	}
	for {
		if int64(all.Len()) > limit || in.Whole != nil && in.Size > limit {
			return nil, fmt.Errorf("%s is longer than the limit of %d GiB", what, limit>>30)
		}
		if err := checkMemory(all.Len(), 3); err != nil { // the buffer doubles as it grows
			return nil, err
		}
		if _, err := io.CopyN(&all, in, step); errors.Is(err, io.EOF) {
			return all.Bytes(), nil
		} else if err != nil {
			return nil, err
		}
	}
}
