package kernel

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

// packed returns where column j starts in an upper triangle without gaps.
func packed(j int) int { return j * (j - 1) / 2 }

func batchGo(out *micro.BatchResults, a, probes, work []float64, b *micro.Batch) {
	for k := range b.Count {
		out.Re[k] = eliminateOne(out, k, work, probes, b, math.Abs,
			func(at int) float64 { return a[at] }, func(x float64) float64 { return x }, func(x float64) float64 { return x * x })
	}
}

func complexBatchGo(out *micro.BatchResults, a, probes, work []float64, b *micro.Batch) {
	for k := range b.Count {
		pf := eliminateOne(out, k, mem.Complexes(work), probes, b,
			func(z complex128) float64 { return max(math.Abs(real(z)), math.Abs(imag(z))) },
			func(at int) complex128 { return complex(a[at], a[at+1]) },
			func(x float64) complex128 { return complex(x, 0) },
			func(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) })
		out.Re[k], out.Im[k] = real(pf), imag(pf)
	}
}

// eliminateOne works on matrix k in the packed triangle t, whose first variables are the probes.
func eliminateOne[T float64 | complex128](out *micro.BatchResults, k int, t []T, probes []float64, b *micro.Batch,
	size func(T) float64, entry func(at int) T, number func(float64) T, square func(T) float64) T {
	first, p, squares, defect := b.First+k*b.Next, b.Probes, 0.0, 0.0
	clear(t[:packed(p)])
	for j := range b.Order {
		column := t[packed(p+j):][:p+j]
		for r := range p {
			column[r] = number(probes[j*p+r])
		}
		for i := range j {
			column[p+i] = entry(first + i*b.Down + j*b.Across)
			squares += square(column[p+i])
		}
		for i := range b.Whole * (j + 1) {
			defect += square(entry(first+i*b.Down+j*b.Across) + entry(first+j*b.Down+i*b.Across))
		}
	}

	product, least := T(1), math.Inf(1)
	for q := p + b.Order - 2; q >= p; q -= 2 {
		x, y, r, largest := t[packed(q+1):][:q+1], t[packed(q):][:q], q, -1.0
		for i := p; i <= q; i++ {
			if s := size(x[i]); s >= largest {
				r, largest = i, s
			}
		}
		if r != q {
			x[r], x[q], y[r], product = x[q], x[r], -y[r], -product
			for i := range r {
				y[i], t[packed(r)+i] = t[packed(r)+i], y[i]
			}
			for i := r + 1; i < q; i++ {
				y[i], t[packed(i)+r] = -t[packed(i)+r], -y[i]
			}
		}
		product, least = product*x[q], min(least, largest)
		for j := range q {
			x[j] /= x[q]
			column, uj, yj := t[packed(j):][:j], x[j], y[j]
			for i := range column {
				column[i] += x[i]*yj - y[i]*uj
			}
		}
	}
	out.Squares[k], out.Defect[k], out.Least[k], out.Inverse[k] = squares, defect, least, 0
	for _, x := range t[:packed(p)] {
		out.Inverse[k] += square(x)
	}
	return product
}

func logGo(dst, src []float64) {
	for k, x := range src {
		dst[k] = math.Log(math.Abs(x))
	}
}
