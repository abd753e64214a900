package matfile

import (
	"context"
	"fmt"
	"math/big"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// Integer is a value of a matrix that was read exactly, and its place.
type Integer struct {
	Row, Col int32
	Value    *big.Int
}

// Nonzeros counts the values that are not zero.
func (m *Matrix) Nonzeros() (count int) {
	for k := range m.len() {
		if m.at(k) != 0 {
			count++
		}
	}
	return count
}

// Integers lists the values that are not zero in one matrix of a file that was read
// with [Options.Exact]. It refuses any that is no integer.
func (m *Matrix) Integers(ctx context.Context, matrix int) (list []Integer, err error) {
	size := m.len() / m.Count
	for k := 0; k < size && ctx.Err() == nil; k++ {
		z := m.at(matrix*size + k)
		if z == 0 {
			continue
		}
		c := Integer{int32(k / m.N), int32(k % m.N), m.exact.Integer(real(z))}
		if m.Sparse {
			c.Row, c.Col = m.Row[k], m.Col[k]
		}
		if c.Value == nil || imag(z) != 0 {
			what := "a fraction"
			if imag(z) != 0 {
				what = "complex"
			} else if !scan.IsTicket(real(z)) {
				what = fmt.Sprint(real(z))
			}
			return nil, fmt.Errorf("entry [%d,%d] is %s, but --exact takes integers (counting from 0)", c.Row, c.Col, what)
		}
		list = append(list, c)
	}
	return list, ctx.Err()
}

// keepExact makes the decoder give tickets of e, unless that is nil.
func (h *npyHeader) keepExact(e *scan.Exact) error {
	if e == nil {
		return nil
	}
	switch rounded := h.decode; h.dtype {
	case "i8":
		h.decode = func(b []byte) float64 { return e.Keep(big.NewInt(int64(le.Uint64(b)))) }
	case "u8":
		h.decode = func(b []byte) float64 { return e.Keep(new(big.Int).SetUint64(le.Uint64(b))) }
	default:
		h.decode = func(b []byte) float64 { return e.KeepFloat(rounded(b)) }
	}
	const keptBytes = 80
	return checkMemory(product(h.shape), keptBytes)
}
