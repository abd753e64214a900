package dense

import (
	"context"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// source is the caller's triangle, real or complex. The upper one is read as
// the lower one of the matrix with its variables reversed, which needs no
// transposition.
type source struct {
	reals     []float64
	complexes []complex128
	n, stride int
	mirror    bool
}

// huge tells whether an entry is beyond the ordinary sizes.
func (s *source) huge() bool {
	a, parts := s.reals, 1
	if s.complexes != nil {
		a, parts = mem.Floats(s.complexes), 2
	}
	for j := range s.n {
		lo, hi := j+1, s.n
		if s.mirror {
			lo, hi = 0, j
		}
		for _, x := range a[(j*s.stride+lo)*parts : (j*s.stride+hi)*parts] {
			if math.Abs(x) > micro.OrdinarySize {
				return true
			}
		}
	}
	return false
}

// square is a whole skew matrix laid out as a Front, with the imaginary parts,
// if it has them, in a second plane. It has room for the probes.
type square struct {
	re, im    []float64
	n, stride int
}

// at returns the entry (i, j), for i > j.
func (m *square) at(i, j int) complex128 {
	if m.im == nil {
		return complex(m.re[i+j*m.stride], 0)
	}
	return complex(m.re[i+j*m.stride], m.im[i+j*m.stride])
}

func (m *square) finite(ctx context.Context) bool {
	for j := 0; j < m.n && ctx.Err() == nil; j++ {
		for i := j + 1; i < m.n; i++ {
			if m.at(i, j)*0 != 0 {
				return false
			}
		}
	}
	return true
}

// loadColumns is how many columns are copied at a time.
const loadColumns = 32

// loading is the job of copying a triangle.
type loading struct {
	kernels *micro.Table
	dst     square
	src     source
}

func (l *loading) Do(part int) {
	lo := part * loadColumns
	l.src.copyColumns(l.kernels, &l.dst, lo, min(lo+loadColumns, l.src.n))
}

func (s *source) copyColumns(t *micro.Table, m *square, lo, hi int) {
	n := s.n
	if s.complexes == nil {
		_ = s.reals[(n-1)*s.stride+n-1] // the kernels do not check
		t.Load(m.re, m.stride, s.reals, s.stride, n, lo, hi, s.mirror)
		return
	}
	for j := lo; j < hi; j++ {
		re, im := m.re[j*m.stride:][j+1:n], m.im[j*m.stride:][j+1:n]
		at, step := j*s.stride+j+1, 1
		if s.mirror {
			at, step = (n-1-j)*s.stride+n-2-j, -1
		}
		for i := range re {
			z := s.complexes[at+i*step]
			re[i], im[i] = real(z), imag(z)
		}
	}
}

// load makes m a copy of src in the memory of w.
func (w *Worker) load(ctx context.Context, m *square, src *source, threads int) error {
	n := src.n
	m.n, m.stride = n, StrideFor(n+Probes)
	plane, planes := (n+Probes)*m.stride, 1
	if src.complexes != nil {
		planes = 2
	}
	// The caller's matrix is as large as the copy, and has to fit beside it.
	if bytes := 8 * int64(planes) * int64(plane); n >= sharedOrder && bytes > mem.Limit()/2 {
		return &mem.LimitError{What: fmt.Sprintf("a dense matrix of order %d with its working copy", n), Need: 2 * bytes, Limit: mem.Limit()}
	}
	all := mem.Reserve(&w.matrix, planes*plane)
	if m.re = all[:plane]; planes == 2 {
		m.im = all[plane:]
	}
	if n < sharedOrder {
		src.copyColumns(w.kernels, m, 0, n)
		return nil
	}
	w.loading = loading{w.kernels, *m, *src}
	err := w.crew.Run(ctx, threads, (n+loadColumns-1)/loadColumns, &w.loading)
	w.loading = loading{} // lets go of the caller's matrix
	return err
}
