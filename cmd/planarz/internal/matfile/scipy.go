package matfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// sciPy reads the arrays of scipy.sparse.save_npz.
type sciPy struct {
	archive
	ctx  context.Context
	m    *Matrix
	data *array
}

func readSciPy(ctx context.Context, a archive, exact *scan.Exact) (*Matrix, error) {
	format, err := a.word("format")
	if err != nil {
		return nil, err
	}
	s := &sciPy{archive: a, ctx: ctx}
	layout, known := map[string]struct {
		axes  int // of the data
		place func() error
	}{
		"coo": {1, s.coordinates}, "csr": {1, s.compressed}, "csc": {1, s.compressed}, "bsr": {3, s.compressed}, "dia": {2, s.diagonals},
	}[format]
	if !known {
		return nil, fmt.Errorf("the sparse format %s is none of csr, csc, coo, bsr and dia", scan.Quote([]byte(format)))
	}
	shape, err := a.integers(ctx, "shape", 0, maxSparseOrder, 2)
	if err != nil {
		return nil, err
	}
	if shape(0) != shape(1) {
		return nil, notSquare(int64(shape(0)), int64(shape(1)))
	}
	s.data, err = a.numbers(ctx, "data", func(h *npyHeader) error {
		if len(h.shape) != layout.axes {
			return fmt.Errorf("the shape %v does not suit the format %s", h.shape, format)
		}
		count := product(h.shape)
		// Each value is held as read and in the matrix, and so are its two indices.
		return cmp.Or(checkStored(int64(count), shape(0)), checkMemory(count, 2*8*h.parts+2*(8+4)), h.keepExact(exact))
	})
	if err != nil {
		return nil, err
	}
	s.m = &Matrix{N: shape(0), Count: 1, Single: s.data.Single, unchecked: s.data.unchecked}
	s.m.reserveSparse(s.data.len(), s.data.Complex != nil)
	if err := layout.place(); err != nil {
		return nil, err
	}
	if format == "csc" {
		s.m.Row, s.m.Col = s.m.Col, s.m.Row
	}
	return s.m, nil
}

// coordinates places the values of coo, whose indices are in two arrays or in one.
func (s *sciPy) coordinates() error {
	count, last := s.data.len(), s.m.N-1
	var row, col func(int) int
	var errRow, errCol error
	if s.archive["coords"] != nil {
		row, errRow = s.integers(s.ctx, "coords", 0, last, 2, count)
		col = func(k int) int { return row(count + k) }
	} else {
		row, errRow = s.integers(s.ctx, "row", 0, last, count)
		col, errCol = s.integers(s.ctx, "col", 0, last, count)
	}
	if err := cmp.Or(errRow, errCol); err != nil {
		return err
	}
	for k := range count {
		s.m.add(row(k), col(k), s.data.at(k))
	}
	return nil
}

// compressed places the blocks of bsr, or the single values of csr, row by row.
func (s *sciPy) compressed() error {
	count, height, width, n := s.data.shape[0], 1, 1, s.m.N
	if len(s.data.shape) == 3 {
		height, width = s.data.shape[1], s.data.shape[2]
	}
	if height == 0 || width == 0 || n%height != 0 || n%width != 0 {
		return fmt.Errorf("blocks of %d×%d do not tile a matrix of order %d", height, width, n)
	}
	start, errStart := s.integers(s.ctx, "indptr", 0, count, n/height+1)
	col, errCol := s.integers(s.ctx, "indices", 0, n/width-1, count)
	if err := cmp.Or(errStart, errCol); err != nil {
		return err
	}
	for row := range n / height {
		if start(0) != 0 || start(row) > start(row+1) {
			return errors.New(`array "indptr" must rise from 0`)
		}
		for b := start(row); b < start(row+1); b++ {
			for k := range height * width {
				s.m.add(row*height+k/width, col(b)*width+k%width, s.data.entry(b*height*width+k))
			}
		}
	}
	return nil
}

// diagonals places the values of dia, in which column j of the data is that of the matrix.
func (s *sciPy) diagonals() error {
	count, length := s.data.shape[0], s.data.shape[1]
	offset, err := s.integers(s.ctx, "offsets", -maxEntries, maxEntries, count)
	if err != nil {
		return err
	}
	for k := range s.data.len() {
		j := k % length
		if i, z := j-offset(k/length), s.data.entry(k); z != 0 && i >= 0 && max(i, j) < s.m.N {
			s.m.add(i, j, z)
		}
	}
	return nil
}
