package matfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// isRagged tells whether the table lists one triangle alone, as its second row shows.
func (s *sheet) isRagged() bool {
	if step := len(s.row) - s.cols; s.rows == 1 && (step == -1 || step == 1 && s.cols == 1) {
		s.step = step
	}
	return s.step != 0
}

// narrows tells whether the second row makes the first, which has a label, that of an upper
// triangle. No title ends in so many numbers, and in just one more than the next line has.
func (s *sheet) narrows() bool { return s.triangle == Upper && s.cols > 2 && len(s.row) == s.cols-1 }

// skipLowerBlanks drops the empty cells that a spreadsheet has to the left of an upper triangle.
func (s *sheet) skipLowerBlanks() {
	filled := func(cell []byte) bool { return len(cell) > 0 }
	if s.triangle == Upper && s.label == nil && slices.IndexFunc(s.cells, filled) == s.rows {
		s.cells = slices.Delete(s.cells, 0, s.rows)
	}
}

// checkRagged checks the length of a row of such a table.
func (s *sheet) checkRagged() error {
	shape := Lower
	if s.step < 0 {
		shape = Upper
	}
	if s.triangle != shape {
		return fmt.Errorf("the row has %d entries, but that on line %d has %d: the matrix must be square, unless --uplo %s says that these are the rows of one triangle",
			len(s.row), s.firstLine, s.cols, shape)
	}
	if want := s.cols + s.step*s.rows; len(s.row) != want {
		return fmt.Errorf("the row has %d entries, but row %d of this triangle must have %d", len(s.row), s.rows+1, want)
	}
	return nil
}

// squareUp makes a square of the rows of a triangle.
func (s *sheet) squareUp() (err error) {
	if s.failed != nil { // a lower triangle is whole without its last row
		return errors.New("the triangle may lack a row")
	}
	if s.step < 0 && s.rows != s.cols {
		return fmt.Errorf("the triangle ends after %d of its %d rows", s.rows, s.cols)
	}
	n := 0
	if s.m.Complex != nil {
		s.m.Complex, n, err = square(s.m.Complex, s.rows, s.triangle, 16)
	} else {
		s.m.Real, n, err = square(s.m.Real, s.rows, s.triangle, 8)
	}
	if n%2 == 1 { // the other reading is then the likelier
		reading := "to hold the diagonal, since they have only zeros there"
		if n > s.rows {
			reading = "to lack the diagonal, since they have more than zeros there"
		}
		s.m.Warnings = append(s.m.Warnings, fmt.Sprintf("the rows were taken %s, which gives the odd order %d: a full square settles it", reading, n))
	}
	s.rows, s.cols = n, n
	return err
}

// square spreads the rows of triangle t over a matrix of order n. They hold the diagonal
// if they have only zeros in its place.
func square[T comparable](packed []T, rows int, t Triangle, size int) (a []T, n int, err error) {
	row := func(i int) []T {
		if t == Lower {
			return packed[i*(i+1)/2:][:i+1]
		}
		return packed[i*rows-i*(i-1)/2:][:rows-i]
	}
	var zero T
	shift := 0
	for i := range rows {
		if t == Lower && row(i)[i] != zero || t == Upper && row(i)[0] != zero {
			shift = 1
		}
	}
	if n = rows + shift; n > maxDenseOrder {
		return nil, 0, fmt.Errorf("the order %d is over the limit of %d", n, maxDenseOrder)
	}
	if err := checkMemory(len(packed)+n*n, size); err != nil {
		return nil, 0, err
	}
	a = mem.Make[T](n * n)
	for i := range rows {
		if t == Lower {
			copy(a[(i+shift)*n:], row(i))
		} else {
			copy(a[i*n+i+shift:], row(i))
		}
	}
	return a, n, nil
}
