package ltl

import (
	"math"
	"math/cmplx"
	"unsafe"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

// shortest is the least length of a vector that repays calling a kernel.
const shortest = 8

// mostAtOnce is the most entries of a matrix that one call multiplies by a vector.
const mostAtOnce = 1 << 18

// Scalar is the type of an entry.
type Scalar interface{ float64 | complex128 }

// Parts returns the number of float64s in a T.
func Parts[T Scalar]() int {
	var x T
	return int(unsafe.Sizeof(x) / 8)
}

// Size returns |re x| + |im x|, which is within √2 of the modulus and cheaper.
func Size[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		p := (*[2]float64)(unsafe.Pointer(&x))
		return math.Abs(p[0]) + math.Abs(p[1])
	}
	return math.Abs(*(*float64)(unsafe.Pointer(&x)))
}

// Polar splits x into a sign or phase and a modulus. Both are 0 for 0.
func Polar[T Scalar](x T) (sign T, modulus float64) {
	modulus = Size(x)
	if z, ok := any(x).(complex128); ok {
		modulus = cmplx.Abs(z)
	}
	if modulus == 0 {
		return 0, 0
	}
	return x / Real[T](modulus), modulus
}

// Real converts r to T.
func Real[T Scalar](r float64) (x T) {
	*(*float64)(unsafe.Pointer(&x)) = r
	return x
}

// Complex converts x to a complex number.
func Complex[T Scalar](x T) (z complex128) {
	*(*T)(unsafe.Pointer(&z)) = x
	return z
}

// Conj returns the complex conjugate of x.
func Conj[T Scalar](x T) T {
	if unsafe.Sizeof(x) == 16 {
		p := (*[2]float64)(unsafe.Pointer(&x))
		p[1] = -p[1]
	}
	return x
}

// Multiplier forms real and complex matrix products on the real micro-kernels.
// It serves one goroutine at a time.
type Multiplier[T Scalar] struct {
	worker *dense.Worker
	table  *micro.Table
	a, b   []float64 // the real forms of complex operands
	block  []T       // scratch for the caller

	columns func(y, a []T, stride int, x []T, step, k int, alpha float64) // the table's, for T
}

// NewMultiplier returns a Multiplier on the given kernels.
func NewMultiplier[T Scalar](kind kernel.Kind) (*Multiplier[T], error) {
	kind, err := kind.Resolve()
	if err != nil {
		return nil, err
	}
	w, err := dense.NewWorker(kind)
	p := &Multiplier[T]{worker: w, table: micro.Tables[string(kind)]}
	switch columns := any(&p.columns).(type) {
	case *func(y, a []float64, stride int, x []float64, step, k int, alpha float64):
		*columns = p.table.AddColumns
	case *func(y, a []complex128, stride int, x []complex128, step, k int, alpha float64):
		*columns = p.table.ComplexAddColumns
	}
	return p, err
}

// View is a column-major operand: the entry (i, j) is A[i+j*Stride].
type View[T Scalar] struct {
	A      []T
	Stride int
}

// MulAdd adds alpha·a·b, or alpha·a·bᵀ if transposed, to the m×n matrix c. a has
// k columns.
func (p *Multiplier[T]) MulAdd(m, n, k int, alpha float64, a, b View[T], transposed bool, c View[T]) {
	if m == 0 || n == 0 || k == 0 {
		return
	}
	if n == 1 && m*k <= mostAtOnce {
		step := 1
		if transposed {
			step = b.Stride
		}
		p.addColumns(c.A[:m], a.A, a.Stride, b.A, step, k, alpha)
		return
	}
	if Parts[T]() == 1 {
		p.worker.MulAdd(m, n, k, alpha, dense.Block{A: mem.Floats(a.A), Stride: a.Stride},
			dense.Block{A: mem.Floats(b.A), Stride: b.Stride, Transposed: transposed}, mem.Floats(c.A), c.Stride)
		return
	}
	down, across := 1, b.Stride
	if transposed {
		down, across = across, down
	}
	const depth = 128 // bounds the scratch space
	for l := 0; l < k; l += depth {
		p.complexMulAdd(m, n, min(depth, k-l), alpha, View[T]{a.A[l*a.Stride:], a.Stride}, mem.Floats(b.A[l*down:]), down, across, c)
	}
}

// addColumns adds alpha·x[l*step] times column l of a to y, for l < k.
func (p *Multiplier[T]) addColumns(y, a []T, stride int, x []T, step, k int, alpha float64) {
	if len(y) == 0 || k == 0 {
		return
	}
	_, _ = a[(k-1)*stride+len(y)-1], x[(k-1)*step] // the kernels do not check
	p.columns(y, a, stride, x, step, k, alpha)
}

// complexMulAdd uses a·b = a·Re b + i·a·Im b, in which a and c are real matrices
// of 2m rows. The factor i goes to a or to the product, whichever is smaller.
// Entry (l, j) of b is the complex number l*down + j*across.
func (p *Multiplier[T]) complexMulAdd(m, n, k int, alpha float64, a View[T], b []float64, down, across int, c View[T]) {
	split := mem.Reserve(&p.b, 2*k*n)
	re, im := dense.Block{A: split, Stride: k}, dense.Block{A: split[k*n:], Stride: k}
	for j := range n {
		for l := range k {
			at := 2 * (l*down + j*across)
			re.A[l+j*k], im.A[l+j*k] = b[at], b[at+1]
		}
	}
	left := dense.Block{A: mem.Floats(a.A), Stride: 2 * a.Stride}
	p.worker.MulAdd(2*m, n, k, alpha, left, re, mem.Floats(c.A), 2*c.Stride)
	turned := mem.Reserve(&p.a, 2*m*min(n, k))
	clear(turned)
	if k <= n {
		addTimesI(m, k, turned, 2*m, left.A, left.Stride)
		p.worker.MulAdd(2*m, n, k, alpha, dense.Block{A: turned, Stride: 2 * m}, im, mem.Floats(c.A), 2*c.Stride)
	} else {
		p.worker.MulAdd(2*m, n, k, alpha, left, im, turned, 2*m)
		addTimesI(m, n, mem.Floats(c.A), 2*c.Stride, turned, 2*m)
	}
}

// addTimesI adds i·src to dst, both complex m×n with strides counted in parts.
func addTimesI(m, n int, dst []float64, dstStride int, src []float64, srcStride int) {
	for j := range n {
		d, s := dst[j*dstStride:][:2*m], src[j*srcStride:][:2*m]
		for i := 0; i < len(s)-1; i += 2 {
			d[i] -= s[i+1]
			d[i+1] += s[i]
		}
	}
}

// Dot returns Σ x[i]·y[i], with nothing conjugated.
func (p *Multiplier[T]) Dot(x, y []T) (sum T) {
	y = y[:len(x)]
	if Parts[T]() == 1 && len(x) >= shortest {
		return Real[T](p.table.Dot(mem.Floats(x), mem.Floats(y)))
	}
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// Terms returns that sum and the sum of the sizes of its terms, which bounds its
// rounding error.
func Terms[T Scalar](x, y []T) (sum T, size float64) {
	y = y[:len(x)]
	for i := range x {
		p := x[i] * y[i]
		sum += p
		size += Size(p)
	}
	return sum, size
}

// Axpy adds alpha·x to y.
func (p *Multiplier[T]) Axpy(alpha T, x, y []T) {
	y = y[:len(x)]
	if Parts[T]() == 1 && len(x) >= shortest {
		p.table.Axpy(mem.Floats(y), mem.Floats(x), *(*float64)(unsafe.Pointer(&alpha)))
		return
	}
	for i := range x {
		y[i] += alpha * x[i]
	}
}

// NotFinite returns the index of the first NaN or infinity in x, or −1.
func NotFinite[T Scalar](x []T) int {
	for i, v := range x {
		if v*0 != 0 {
			return i
		}
	}
	return -1
}

// divide divides x by d, through the reciprocal where that is a normal number.
func divide[T Scalar](x []T, d T) {
	if s := Size(d); s < 0x1p-1000 || s > 0x1p1000 {
		for i := range x {
			x[i] /= d
		}
		return
	}
	r := 1 / d
	for i := range x {
		x[i] *= r
	}
}
