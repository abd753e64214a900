package matfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// findBanner returns the words after %%MatrixMarket, in lower case, if that is
// among the comments that head starts with, and otherwise nil.
func findBanner(head []byte) []string {
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = bytes.TrimFunc(line, scan.IsBlank)
		if len(line) > 0 && line[0] != '%' && line[0] != '#' {
			break
		}
		if words := strings.Fields(strings.ToLower(strings.TrimLeft(string(line), "%"))); len(words) > 0 && words[0] == "matrixmarket" {
			return words[1:]
		}
	}
	return nil
}

// market reads the body of a Matrix Market file.
type market struct {
	*scan.Scanner
	m      *Matrix
	parts  [2]float64                  // of the entry just read
	value  []float64                   // those of the parts that the file has
	skew   bool                        // whether the file leaves out a diagonal of zeros
	mirror func(complex128) complex128 // gives a(j, i) from a(i, j); nil if the file has both
}

func readMarket(ctx context.Context, in *scan.Input, banner []string, exact *scan.Exact) (*Matrix, error) {
	r := &market{Scanner: scan.NewScanner(in), m: &Matrix{Count: 1, Format: marketFormat}}
	r.KeepExact(exact)
	if err := r.takeBanner(banner); err != nil {
		return nil, err
	}
	limit, readEntries := maxDenseOrder, r.readArray
	if r.m.Sparse {
		limit, readEntries = maxSparseOrder, r.readCoordinates
	}
	r.m.N = r.Count("the number of rows", limit)
	if cols := r.Int("the number of columns"); cols != int64(r.m.N) {
		r.Failf("%w", notSquare(int64(r.m.N), cols))
	}
	readEntries()
	if r.End("the last entry"); r.Err() != nil {
		return nil, r.Err()
	}
	if r.m.Sparse {
		return r.m, nil
	}
	return r.unpack(ctx)
}

func (r *market) takeBanner(words []string) error {
	if len(words) < 4 || words[0] != "matrix" || words[1] != "coordinate" && words[1] != "array" {
		return errors.New(`line 1: expected a banner such as "%%MatrixMarket matrix coordinate real skew-symmetric"`)
	}
	r.m.Sparse = words[1] == "coordinate"
	switch words[2] {
	case "real", "double", "integer":
		r.value = r.parts[:1]
	case "complex":
		r.value = r.parts[:2]
	default:
		return fmt.Errorf("line 1: the entries must be real, integer or complex, not %s", scan.Quote([]byte(words[2])))
	}
	switch words[3] {
	case "general":
	case "skew-symmetric":
		r.skew, r.mirror = true, func(z complex128) complex128 { return -z }
	case "symmetric":
		r.mirror = func(z complex128) complex128 { return z }
	case "hermitian":
		r.mirror = cmplx.Conj
	default:
		return fmt.Errorf("line 1: the symmetry must be general or skew-symmetric, not %s", scan.Quote([]byte(words[3])))
	}
	return nil
}

// readEntry reads the next value, after its indices if the file lists them.
func (r *market) readEntry() (i, j int64, z complex128) {
	if r.m.Sparse {
		i, j = r.Entry(r.value)
	} else {
		for k := range r.value {
			r.value[k] = r.Float("an entry")
		}
	}
	return i, j, complex(r.parts[0], r.parts[1])
}

// checkStored refuses more entries than a sparse matrix of order n has any use
// for, even if it is assembled from many that add up.
func checkStored(count int64, n int) error {
	const repeats, allowance = 16, 1 << 24
	if limit := min(maxSparseEntries, allowance+repeats*int64(n)*int64(n)); count > limit {
		return fmt.Errorf("the file announces %d entries, over the limit of %d for a sparse matrix of order %d", count, limit, n)
	}
	return nil
}

func (r *market) readCoordinates() {
	m := r.m
	announced := r.Int("the number of entries")
	if err := checkStored(announced, m.N); err != nil {
		r.Failf("%w", err)
		return
	}
	count, copies := int(announced), 1
	if r.mirror != nil {
		copies = 2
	}
	room := r.Reserve(count, 2*(2+len(r.value)), "entries")
	if err := checkMemory(copies*count, 8+8*len(r.value)); err != nil {
		r.Failf("%w", err)
		return
	}
	m.reserveSparse(copies*room, len(r.value) == 2)
	var lower, upper bool
	for k := 0; k < count && r.Err() == nil; k++ {
		i, j, z := r.readEntry()
		lower, upper = lower || i > j, upper || i < j
		switch {
		case min(i, j) < 1 || max(i, j) > int64(m.N):
			r.Failf("entry (%d, %d) is outside the matrix, whose indices run from 1 to %d", i, j, m.N)
		case r.skew && i == j && z != 0:
			r.Failf("entry (%d, %d) is on the diagonal of a skew-symmetric matrix, but is not zero", i, j)
		case r.mirror != nil && lower && upper:
			r.Failf("there are entries on both sides of the diagonal: list the lower triangle only, or declare the matrix general")
		case r.mirror != nil && i != j:
			m.add(int(j-1), int(i-1), r.mirror(z))
		}
		m.add(int(i-1), int(j-1), z)
	}
}

// readArray reads the stored entries, column by column.
func (r *market) readArray() {
	n := r.m.N
	count := n * n
	if r.skew {
		count = (count - n) / 2
	} else if r.mirror != nil {
		count = (count-n)/2 + n
	}
	room := r.Reserve(count, 2*len(r.value), "entries")
	if err := checkMemory(n*n, 8*len(r.value)); err != nil {
		r.Failf("%w", err)
		return
	}
	if room == count && r.Err() == nil {
		room = n * n
	}
	r.m.reserve(room, len(r.value) == 2)
	r.readValues(count)
	if r.skew && r.More() {
		r.acceptDiagonal()
	}
}

// acceptDiagonal reads on through a skew-symmetric array that has its diagonal
// too, as SciPy writes complex ones.
func (r *market) acceptDiagonal() {
	m := r.m
	for k := 0; k < m.N && r.More(); k++ {
		r.readValues(1)
	}
	sound := m.len() == (m.N*m.N-m.N)/2+m.N
	for j, at := 0, 0; j < m.N && sound; j, at = j+1, at+m.N-j {
		sound = m.at(at) == 0
	}
	if r.skew = false; !sound {
		r.Failf("there are more entries than the strict lower triangle has")
	}
}

func (r *market) readValues(count int) {
	for k := 0; k < count && r.Err() == nil; k++ {
		_, _, z := r.readEntry()
		r.m.push(z)
	}
}

// unpack turns the stored entries of an array into a full row-major matrix.
func (r *market) unpack(ctx context.Context) (*Matrix, error) {
	m := r.m
	switch {
	case r.mirror == nil:
	case m.Complex != nil:
		m.Complex = expandLower(ctx, m.Complex, m.N, r.skew, r.mirror)
	default:
		m.Real = expandLower(ctx, m.Real, m.N, r.skew, func(x float64) float64 { return real(r.mirror(complex(x, 0))) })
	}
	return m, m.fromColumnMajor(ctx)
}

// expandLower turns a lower triangle packed by columns, without its diagonal if
// strict, into a column-major matrix. It gives up when ctx ends.
func expandLower[T any](ctx context.Context, packed []T, n int, strict bool, mirror func(T) T) []T {
	end := len(packed)
	a := slices.Grow(packed, n*n-end)[:n*n]
	for j := n - 1; j >= 0 && ctx.Err() == nil; j-- {
		top := j
		if strict {
			top++
		}
		column := a[j*n : (j+1)*n]
		copy(column[top:], a[end-(n-top):end])
		end -= n - top
		clear(column[j:top])
		for i := j + 1; i < n; i++ {
			a[i*n+j] = mirror(column[i])
		}
	}
	return a
}
