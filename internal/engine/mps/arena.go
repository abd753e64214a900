package mps

import (
	"math"
	"sync/atomic"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/sys/mem"
)

// arena is the memory of all the tensors, and the arithmetic on them. In
// double-double its second half holds the low parts, so a tensor is a slice that
// runs on to the arena's end.
type arena struct {
	micro.Small
	free    []float64
	low     int
	noise   float64 // the square of what rounding leaves of a column that cancels
	product micro.Product

	calls, flops int // of the kernels

	// Stop may be set from any goroutine. All steps then end soon, and mean nothing.
	Stop atomic.Bool
}

// padding follows each tensor. It holds the kernels' slack and keeps the alignment.
const padding = 4 * micro.Slack

func newArena(z Shape, size float64, kernels *micro.Table) *arena {
	if n := int(size+padding) &^ 7; z.Double {
		return &arena{Small: kernels.Double, free: mem.Aligned[float64](2 * n), low: n, noise: 0x1p-196}
	}
	return &arena{Small: kernels.Plain, free: mem.Aligned[float64](int(size)), noise: 0x1p-96}
}

func (a *arena) take(size float64) []float64 {
	s := a.free
	a.free = s[(int(size)+padding)&^7:]
	return s
}

// The price of the kernels on one core, from BenchmarkBonds in package contraction.
const (
	secondsPerCall = 60e-9
	secondsPerFlop = 0.05e-9
	doubleFactor   = 5
)

// Seconds returns the price of the work so far. It is counted, not timed.
func (a *arena) Seconds() float64 {
	calls, flops := secondsPerCall*float64(a.calls), secondsPerFlop*float64(a.flops)
	if a.low > 0 {
		return 2*calls + doubleFactor*flops
	}
	return calls + flops
}

// Flops returns the number of operations so far.
func (a *arena) Flops() float64 { return float64(a.flops) }

// mul sets c to x·y, where x has rows×depth entries and y has depth×cols.
func (a *arena) mul(c, x, y []float64, rows, cols, depth int) {
	const strip = 64 // keeps a kernel's call short
	for i := 0; i < rows && !a.Stop.Load(); i += strip {
		a.multiply(c[i*cols:], x[i*depth:], y, micro.Product{Rows: min(strip, rows-i), Cols: cols, Depth: depth, ARow: depth, ACol: 1, Batch: 1})
	}
}

func (a *arena) multiply(c, x, y []float64, p micro.Product) {
	a.product, a.product.Low = p, a.low
	a.Mul(c, x, y, &a.product)
	a.calls, a.flops = a.calls+1, a.flops+2*p.Rows*p.Cols*p.Depth*p.Batch
}

func (a *arena) project(m, q, r, norms []float64, rows, cols int) {
	a.Project(m, q, r, norms, rows, cols, a.low)
	a.calls, a.flops = a.calls+1, a.flops+6*rows*cols
}

func (a *arena) zero(x []float64, n int) {
	clear(x[:n])
	clear(x[a.low:][:n])
}

func (a *arena) copy(dst, src []float64, n int) {
	if copy(dst, src[:n]); a.low > 0 {
		copy(dst[a.low:], src[a.low:a.low+n])
	}
}

// gather fills dst, which has three indices of the sizes n0, n1 and n2, from src,
// in which they have the strides s0, s1 and s2.
func (a *arena) gather(dst, src []float64, n0, s0, n1, s1, n2, s2 int) {
	gather(dst, src, n0, s0, n1, s1, n2, s2)
	if a.low > 0 {
		gather(dst[a.low:], src[a.low:], n0, s0, n1, s1, n2, s2)
	}
}

func gather(dst, src []float64, n0, s0, n1, s1, n2, s2 int) {
	for i := range n0 {
		for j := range n1 {
			from := i*s0 + j*s1
			for k := range dst[:n2] {
				dst[k] = src[from]
				from += s2
			}
			dst = dst[n2:]
		}
	}
}

func (a *arena) transpose(dst, src []float64, rows, cols int) {
	a.gather(dst, src, 1, 0, cols, 1, rows, cols)
}

// unit sets q to the direction of a column, whose squares add up to norm.
func (a *arena) unit(q, column []float64, rows, stride int, norm float64) {
	if a.low == 0 {
		scale := 1 / math.Sqrt(norm)
		for i := range q[:rows] {
			q[i] = scale * column[i*stride]
		}
		return
	}
	var sum wide.Double
	for i := range rows {
		x := wide.At(column, i*stride, a.low)
		sum = sum.Plus(x.Times(x))
	}
	scale := sum.InvSqrt()
	for i := range rows {
		wide.At(column, i*stride, a.low).Times(scale).Put(q, i, a.low)
	}
}

// normalise divides n numbers of about the given size by a power of two if they
// are far from 1, and returns its exponent.
func (a *arena) normalise(x []float64, n int, size float64) int {
	if size > 0x1p-16 && size < 0x1p16 || !(size > 0x1p-1000) {
		return 0
	}
	_, exponent := math.Frexp(size)
	scale := math.Ldexp(1, -exponent)
	for i := range n {
		if x[i] *= scale; a.low > 0 {
			x[i+a.low] *= scale
		}
	}
	return exponent
}

func largest(x []float64) (size float64) {
	for _, v := range x {
		if v = math.Abs(v); v > size {
			size = v
		}
	}
	return size
}
