package matfile

import (
	"fmt"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Matrix is a square matrix of finite entries, or a batch of them. Whether it
// is skew-symmetric has not been checked.
type Matrix struct {
	N     int   // the order
	Count int   // the number of matrices
	Shape []int // the axes of a batch; none for one matrix

	// The values are in Complex if that is not nil, and otherwise in Real.
	// Dense matrices follow one another, each N×N and row by row.
	Real    []float64
	Complex []complex128

	// If Sparse, value k stands in row Row[k] and column Col[k], from 0. Both
	// triangles are present, and values at one place add up.
	Sparse   bool
	Row, Col []int32

	Single   bool     // whether the values were rounded to float32
	Format   string   // that of the file, as ParseFormat names it
	Warnings []string // doubts about the reading

	exact     *scan.Exact // if not nil, the values may be its tickets
	unchecked bool        // whether a value may be NaN or infinite
}

// IsBatch tells whether the file held an array of more than two axes.
func (m *Matrix) IsBatch() bool { return len(m.Shape) > 0 }

// checkMemory refuses a number of values that this machine cannot hold.
func checkMemory(values, bytesEach int) error {
	const small = 64 << 20
	if need := int64(values) * int64(bytesEach); need > small && need > mem.Limit() {
		return mem.Errorf("the matrix needs %s, over the memory limit of %s", mem.Format(need), mem.Format(mem.Limit()))
	}
	return nil
}

func notSquare(rows, cols int64) error {
	return fmt.Errorf("the matrix is not square: it has %d rows and %d columns", rows, cols)
}

// push appends a value to m, which is complex if m.Complex is not nil.
func (m *Matrix) push(z complex128) {
	if m.Complex != nil {
		m.Complex = append(m.Complex, z)
	} else {
		m.Real = append(m.Real, real(z))
	}
}

// reserve makes m empty, with room for n values.
func (m *Matrix) reserve(n int, isComplex bool) {
	if isComplex {
		m.Complex = mem.Make[complex128](n)[:0]
	} else {
		m.Real = mem.Make[float64](n)[:0]
	}
}

// grow moves the values to slices with room for n.
func (m *Matrix) grow(n int) {
	old := *m
	m.reserve(n, m.Complex != nil)
	m.Real, m.Complex = append(m.Real, old.Real...), append(m.Complex, old.Complex...)
}

// len returns the number of values.
func (m *Matrix) len() int { return len(m.Real) + len(m.Complex) }

// at returns value k.
func (m *Matrix) at(k int) complex128 {
	if m.Complex != nil {
		return m.Complex[k]
	}
	return complex(m.Real[k], 0)
}

// floats views the values as real numbers, two for each that is complex.
func (m *Matrix) floats() []float64 {
	if m.Complex != nil {
		return mem.Floats(m.Complex)
	}
	return m.Real
}

// extend is push for text, which does not announce its entries: m turns complex
// at the first that is, and grows within the memory limit.
func (m *Matrix) extend(z complex128) error {
	if n := len(m.Real); n < cap(m.Real) && imag(z) == 0 {
		m.Real = append(m.Real, real(z))
		return nil
	}
	if imag(z) != 0 && m.Complex == nil {
		if err := checkMemory(cap(m.Real), 8+16); err != nil {
			return err
		}
		m.reserve(max(1, cap(m.Real)), true)
		for _, x := range m.Real {
			m.push(complex(x, 0))
		}
		m.Real = nil
	}
	if n := m.len(); n == cap(m.Real)+cap(m.Complex) {
		if err := checkMemory(len(m.floats()), 3*8); err != nil {
			return err
		}
		m.grow(2*n + 16)
	}
	m.push(z)
	return nil
}

// reserveSparse makes m sparse and empty, with room for n values.
func (m *Matrix) reserveSparse(n int, isComplex bool) {
	m.reserve(n, isComplex)
	m.Sparse, m.Row, m.Col = true, mem.Make[int32](n)[:0], mem.Make[int32](n)[:0]
}

// add appends a value to a sparse matrix.
func (m *Matrix) add(i, j int, z complex128) {
	m.Row, m.Col = append(m.Row, int32(i)), append(m.Col, int32(j))
	m.push(z)
}

// setShape gives m the order and the batch axes of a dense array.
func (m *Matrix) setShape(shape []int) error {
	axes := len(shape) - 2
	if axes < 0 {
		return fmt.Errorf("the array has shape %v: a square matrix has 2 dimensions and a batch has more", shape)
	}
	if shape[axes] != shape[axes+1] {
		return notSquare(int64(shape[axes]), int64(shape[axes+1]))
	}
	m.N, m.Count, m.Shape = shape[axes], product(shape[:axes]), shape[:axes]
	limit := maxBatch
	if m.N == 0 {
		limit = maxEmptyBatch
	}
	switch {
	case m.N > maxDenseOrder || product(shape) > maxEntries:
		return fmt.Errorf("the array of shape %v is too large: the limit is %d entries", shape, maxEntries)
	case m.Count > limit:
		return fmt.Errorf("the batch of shape %v is too large: the limit is %d matrices", shape, limit)
	}
	return nil
}

// product multiplies lengths. Any result above maxEntries stands for a larger one too.
func product(shape []int) int {
	p := 1
	for _, n := range shape {
		p = min(p*min(n, maxEntries+1), maxEntries+1)
	}
	return p
}

// Index returns the index of entry k of an array whose last index varies fastest.
func Index(k int, shape []int) []int {
	index := make([]int, len(shape))
	for axis, n := range slices.Backward(shape) {
		index[axis], k = k%n, k/n
	}
	return index
}

// checkFinite names the first value that is NaN or infinite.
func (m *Matrix) checkFinite() error {
	if !m.unchecked {
		return nil
	}
	for k := range m.len() {
		if z := m.at(k); real(z)*0+imag(z)*0 == 0 {
			continue
		}
		var index []int
		if m.Sparse {
			index = []int{int(m.Row[k]), int(m.Col[k])}
		} else {
			index = Index(k, slices.Concat(m.Shape, []int{m.N, m.N}))
		}
		return fmt.Errorf("entry %v is NaN or infinite: every entry must be finite", index)
	}
	return nil
}
