package dense

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/mem"
	"github.com/planarz/planarz/internal/scaled"
)

// Triangle names the half of a matrix that is read.
type Triangle bool

// The strict triangles.
const (
	Lower Triangle = false
	Upper Triangle = true
)

// ErrNotFinite reports NaN or an infinity in the triangle that was read.
var ErrNotFinite = errors.New("matrix is not finite")

// Complex is the number Frac · 2^Exp. Its zero value is 0.
type Complex struct {
	Frac complex128
	Exp  int
}

// Pfaffian returns the Pfaffian of the skew matrix whose entry (i, j) is
// a[i+j*stride] in the given triangle. It reads nothing else and writes nothing.
func (w *Worker) Pfaffian(ctx context.Context, n int, a []float64, stride int, t Triangle, threads int) (scaled.Real, error) {
	f := Front{N: n, Summed: n, Stride: StrideFor(n)}
	if len(w.matrix) < n*f.Stride {
		w.matrix = mem.Aligned[float64](n * f.Stride)
	}
	f.A = w.matrix
	for j := range n {
		for i := j + 1; i < n; i++ {
			x := a[i+j*stride]
			if t == Upper {
				x = -a[j+i*stride]
			}
			if x-x != 0 {
				return scaled.Real{}, ErrNotFinite
			}
			f.A[i+j*f.Stride] = x
		}
	}
	out, err := w.Eliminate(ctx, &f, threads)
	if err != nil || out.Done < n {
		return scaled.Real{}, err
	}
	return out.Product, nil
}

// ComplexPfaffian is Pfaffian for a complex matrix.
func (w *Worker) ComplexPfaffian(ctx context.Context, n int, src []complex128, stride int, t Triangle, _ int) (Complex, error) {
	if n%2 == 1 {
		return Complex{}, nil
	}
	a := make([]complex128, n*n)
	for j := range n {
		for i := j + 1; i < n; i++ {
			x := src[i+j*stride]
			if t == Upper {
				x = -src[j+i*stride]
			}
			if x-x != 0 {
				return Complex{}, ErrNotFinite
			}
			a[i+j*n], a[j+i*n] = x, -x
		}
	}
	pf := Complex{Frac: 1}
	for k := 0; k < n; k += 2 {
		r := k + 1
		for i := r; i < n; i++ {
			if size(a[i+k*n]) > size(a[r+k*n]) {
				r = i
			}
		}
		p := a[r+k*n]
		if err := ctx.Err(); p == 0 || err != nil {
			return Complex{}, err
		}
		if r != k+1 {
			pf.Frac = -pf.Frac
			for i := range n {
				a[i+r*n], a[i+(k+1)*n] = a[i+(k+1)*n], a[i+r*n]
			}
			for j := range n {
				a[r+j*n], a[k+1+j*n] = a[k+1+j*n], a[r+j*n]
			}
		}
		pf.Frac *= -p
		_, e := math.Frexp(size(pf.Frac))
		pf = Complex{complex(math.Ldexp(real(pf.Frac), -e), math.Ldexp(imag(pf.Frac), -e)), pf.Exp + e}
		x, y := a[k*n:][:n], a[(k+1)*n:][:n]
		for i := range x {
			x[i] /= p
		}
		for j := k + 2; j < n; j++ {
			for i := k + 2; i < n; i++ {
				a[i+j*n] += x[i]*y[j] - y[i]*x[j]
			}
		}
	}
	return pf, nil
}

func size(z complex128) float64 { return max(math.Abs(real(z)), math.Abs(imag(z))) }

// Asymmetry returns the largest |a(i,j)| and the largest |a(i,j) + a(j,i)| of a
// square matrix. If an entry is not finite, one of the two is not either.
func (w *Worker) Asymmetry(ctx context.Context, n int, a []float64, stride int) (largest, defect float64, err error) {
	for i := range n {
		for j := range n {
			largest = max(largest, math.Abs(a[i*stride+j]))
			defect = max(defect, math.Abs(a[i*stride+j]+a[j*stride+i]))
		}
	}
	return largest, defect, ctx.Err()
}

// ComplexAsymmetry is Asymmetry for a complex matrix, part by part.
func ComplexAsymmetry(ctx context.Context, n int, a []complex128, stride int) (largest, defect float64, err error) {
	for i := range n {
		for j := range n {
			largest = max(largest, size(a[i*stride+j]))
			defect = max(defect, size(a[i*stride+j]+a[j*stride+i]))
		}
	}
	return largest, defect, ctx.Err()
}

// Block is a column-major view: the entry (i, j) is A[i+j*Stride], or
// A[j+i*Stride] if Transposed.
type Block struct {
	A          []float64
	Stride     int
	Transposed bool
}

// MulAdd adds alpha·a·b to the m×n column-major matrix c, where a is m×k and b
// is k×n. Nothing needs to be aligned, and nothing outside c is written.
func (w *Worker) MulAdd(m, n, k int, alpha float64, a, b Block, c []float64, stride int) {
	at := func(b Block, i, j int) float64 {
		if b.Transposed {
			i, j = j, i
		}
		return b.A[i+j*b.Stride]
	}
	for j := range n {
		for l := range k {
			s := alpha * at(b, l, j)
			for i := range m {
				c[i+j*stride] += s * at(a, i, l)
			}
		}
	}
}

// Add adds src to the start of dst, entry by entry.
func (w *Worker) Add(dst, src []float64) {
	for i, x := range src {
		dst[i] += x
	}
}
