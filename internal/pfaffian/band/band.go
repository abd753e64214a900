// Package band finds the Pfaffian and the tridiagonal form of real and complex
// skew-symmetric band matrices, in memory of the size of the band.
package band

import (
	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// Matrix is a band matrix with the scratch space to work on it. It serves one
// goroutine at a time.
type Matrix[T ltl.Scalar] struct {
	n, width int

	// a[i+j*(width+1)] is the entry (i, j) for 0 < i−j ≤ width+1. The last of these
	// diagonals is room for the bulge that a rotation makes.
	a []T

	mul   *ltl.Multiplier[T]
	front front[T]
}

// New returns an empty matrix that will work with the given kernels.
func New[T ltl.Scalar](kind kernel.Kind) (*Matrix[T], error) {
	mul, err := ltl.NewMultiplier[T](kind)
	return &Matrix[T]{mul: mul}, err
}

// Reset makes m the zero matrix of order n with width diagonals below the main one.
func (m *Matrix[T]) Reset(n, width int) {
	m.n, m.width = n, max(0, min(width, n-1))
	clear(mem.Reserve(&m.a, n*(m.width+2)))
}

// Column returns the entries of column j that lie in the band below the diagonal.
func (m *Matrix[T]) Column(j int) []T {
	return m.a[j*(m.width+2)+1:][:min(m.width, m.n-1-j)]
}

// Entries lists the nonzero entries below the diagonal, each with its row and column.
func (m *Matrix[T]) Entries() (places [][2]int32, values []T) {
	for j := range m.n {
		for i, x := range m.Column(j) {
			if x != 0 {
				places, values = append(places, [2]int32{int32(j + 1 + i), int32(j)}), append(values, x)
			}
		}
	}
	return places, values
}
