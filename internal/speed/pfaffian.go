package speed

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/pfaffian/sqrtdet"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

// Cholesky is the baseline that does the work of a Pfaffian with no pivoting:
// OpenBLAS's dpotrf or zpotrf, on the lower and on the upper triangle.
var Cholesky = []string{"potrf-l", "potrf-u"}

// gonumOrder is the largest matrix for gonum's LU, which is slow and cannot be stopped.
const gonumOrder = 2048

// Set in builds with OpenBLAS.
var (
	realCholesky    func(upper bool, n int, a []float64, stride int) bool
	complexCholesky func(upper bool, n int, a []complex128, stride int) bool

	// OpenBLASCore names the kernels that OpenBLAS runs on.
	OpenBLASCore string

	// ErrOpenBLAS is why the build's OpenBLAS is refused, if it is.
	ErrOpenBLAS error
)

// Pfaffians lists, for each even order, the real Pfaffian on each kind of
// kernel and the baselines that this build has; then the same for complex input.
func Pfaffians(kinds []kernel.Kind, orders []int, threads int) []Case {
	var reals, complexes []Case
	for _, n := range orders {
		re := Case{Op: "Pfaffian", N: n, Flops: float64(n) * float64(n) * float64(n) / 3}
		z := Case{Op: "ComplexPfaffian", N: n, Flops: 4 * re.Flops}
		for _, kind := range kinds {
			opts := pfaff.Options{Kernel: kind, Threads: threads}
			reals = append(reals, pfaffian(re, opts, (*pfaff.Workspace).Dense))
			complexes = append(complexes, pfaffian(z, opts, (*pfaff.Workspace).DenseComplex))
		}
		if n <= gonumOrder {
			reals = append(reals, lu(re, "gonum-lu", kernel.Go))
		}
		if realCholesky != nil {
			reals = append(reals, lu(re, "getrf", kernel.OpenBLAS))
			reals = append(reals, cholesky(re, realCholesky)...)
			complexes = append(complexes, cholesky(z, complexCholesky)...)
		}
	}
	return append(reals, complexes...)
}

// Bytes bounds the memory that Measure takes for the Pfaffians of order n.
func Bytes(kinds, n int) float64 { return 32 * float64(kinds+3) * float64(n) * float64(n) }

// matrices returns random skew matrices of order n: one, or as many as fill
// 128 kB, so that the processor cannot learn the pivots of a small one.
func matrices[T float64 | complex128](n int) (a []T, count int) {
	count = max(1, 1<<14/(n*n))
	a = mem.Aligned[T](count * n * n)
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	for at := 0; at < len(a); at += n * n {
		for i := range n {
			for j := range i {
				switch p := any(&a[at+i*n+j]).(type) {
				case *float64:
					*p = 2*rng.Float64() - 1
				case *complex128:
					*p = complex(2*rng.Float64()-1, 2*rng.Float64()-1)
				}
				a[at+j*n+i] = -a[at+i*n+j]
			}
		}
	}
	return a, count
}

// pfaffian times the public call on a reused workspace, with its check and copy
// of the input.
func pfaffian[T float64 | complex128, V any](c Case, opts pfaff.Options,
	call func(*pfaff.Workspace, context.Context, int, []T, int) (V, error),
) Case {
	n := c.N
	c.Impl = string(opts.Kernel)
	c.Prepare = func() (*Trial, error) {
		w, err := pfaff.NewWorkspace(opts)
		a, count := matrices[T](n)
		return &Trial{reps: count, run: func(ctx context.Context) error {
			for i := range count {
				if _, err := call(w, ctx, n, a[i*n*n:], n); err != nil {
					return err
				}
			}
			return nil
		}}, err
	}
	return c
}

// inPlace times a routine that destroys its input. The copy is not timed.
func inPlace[T float64 | complex128](c Case, impl string, shape func([]T), call func([]T) error) Case {
	size := c.N * c.N
	c.Impl = impl
	c.Prepare = func() (*Trial, error) {
		source, count := matrices[T](c.N)
		for i := range count {
			shape(source[i*size:])
		}
		a := mem.Aligned[T](len(source))
		return &Trial{reps: count, reset: func() { copy(a, source) }, run: func(context.Context) error {
			for i := range count {
				if err := call(a[i*size:]); err != nil {
					return err
				}
			}
			return nil
		}}, nil
	}
	return c
}

func lu(c Case, impl string, kind kernel.Kind) Case {
	return inPlace(c, impl, func([]float64) {}, func(a []float64) error {
		sqrtdet.LogAbs(kind, c.N, a, c.N)
		return nil
	})
}

var errIndefinite = errors.New("the matrix is not positive definite")

func cholesky[T float64 | complex128](c Case, potrf func(bool, int, []T, int) bool) (cases []Case) {
	n := c.N
	// Either triangle is that of a positive definite matrix once the diagonal dominates.
	dominant := func(a []T) {
		for i := range n {
			a[i*n+i] = ltl.Real[T](float64(2 * n))
		}
	}
	for side, impl := range Cholesky {
		cases = append(cases, inPlace(c, impl, dominant, func(a []T) error {
			if !potrf(side == 1, n, a, n) {
				return errIndefinite
			}
			return nil
		}))
	}
	return cases
}
