package matfile

import (
	"context"
	"fmt"
	"strings"
)

// Triangle names the part of a matrix on one side of its diagonal.
type Triangle string

// The triangles, as LAPACK names them.
const (
	Both  Triangle = ""
	Upper Triangle = "U"
	Lower Triangle = "L"
)

// ParseTriangle reads U, L, upper or lower, in any case.
func ParseTriangle(name string) (Triangle, error) {
	switch strings.ToLower(name) {
	case "u", "upper":
		return Upper, nil
	case "l", "lower":
		return Lower, nil
	}
	return Both, fmt.Errorf("unknown triangle %q: use U or L", name)
}

// keep makes m skew by completing one triangle. It gives up when ctx ends.
func (m *Matrix) keep(ctx context.Context, t Triangle) {
	var kept, dropped bool
	switch {
	case m.Sparse:
		kept, dropped = m.keepSparse(t)
	case m.Complex != nil:
		kept, dropped = Complete(ctx, m.Complex, m.N, t)
	default:
		kept, dropped = Complete(ctx, m.Real, m.N, t)
	}
	if dropped && !kept {
		m.Warnings = append(m.Warnings, fmt.Sprintf("triangle %s holds only zeros, and the other does not: check --uplo", t))
	}
}

// Complete makes each n×n matrix of a skew, from its triangle t. It tells whether
// that triangle, and the other, held anything but zeros. It gives up when ctx ends.
func Complete[T float64 | complex128](ctx context.Context, a []T, n int, t Triangle) (kept, dropped bool) {
	const tile, rowsPerCheck = 16, 1 << 10
	for row := 0; row*n < len(a); row++ {
		if row%rowsPerCheck == 0 && ctx.Err() != nil {
			break
		}
		top := row % n
		matrix := a[(row-top)*n:]
		if matrix[top*n+top] = 0; top%tile != 0 {
			continue
		}
		for j := top; j < n; j++ {
			for i := top; i < min(top+tile, j); i++ {
				from, to := i*n+j, j*n+i
				if t == Lower {
					from, to = to, from
				}
				kept, dropped = kept || matrix[from] != 0, dropped || matrix[to] != 0
				matrix[to] = -matrix[from]
			}
		}
	}
	return kept, dropped
}

func (m *Matrix) keepSparse(t Triangle) (kept, dropped bool) {
	old := *m
	m.reserveSparse(old.len(), m.Complex != nil)
	for k := range old.len() {
		switch i, j, z := int(old.Row[k]), int(old.Col[k]), old.at(k); {
		case i == j || z == 0:
		case i < j == (t == Upper):
			m.add(i, j, z)
			m.add(j, i, -z)
			kept = true
		default:
			dropped = true
		}
	}
	return kept, dropped
}
