package kernel

import (
	"math"
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
)

// twins returns the plain Go kernels for slivers of 4 or 8 rows. Package micro
// says what each does. Panel calls the Pair of the table, so a set that
// replaces only Update and Pair has nearly all its arithmetic in those two.
func twins(lanes int) *micro.Table {
	t := &micro.Table{Lanes: lanes, Load: loadGo, Asymmetry: asymmetryGo, ComplexAsymmetry: complexAsymmetryGo, Axpy: axpyGo, Dot: dotGo}
	g := twin{table: t, lanes: lanes, shift: bits.TrailingZeros(uint(lanes))}
	t.Update, t.Pair, t.Panel, t.Exchange, t.ComplexStep = g.update, g.pair, g.panel, g.exchange, g.complexStep
	t.Fronts = micro.Fronts{Merge: g.merge, Compress: compressGo, Unpack: g.unpack, Recur: g.recur, Mirror: g.mirror, AddDouble: addDoubleGo}
	t.Plain = micro.Small{Mul: mulGo, Project: projectGo, Norms: normsGo}
	t.Double = micro.Small{Mul: mulDoubleGo, Project: projectDoubleGo, Norms: normsGo}
	t.AddColumns, t.ComplexAddColumns = addColumnsGo[float64], addColumnsGo[complex128]
	t.Script, t.Formula, t.Tanh, t.Log, t.Convolve = scriptGo, formulaGo, tanhGo, logGo, convolveGo
	t.Batch, t.ComplexBatch, t.BatchUpTo = batchGo, complexBatchGo, 12
	t.OddsCell, t.LinearCell = oddsCellGo, linearCellGo
	return t
}

type twin struct {
	table        *micro.Table
	lanes, shift int
}

// row returns where row i of a panel starts.
func (g twin) row(i, sliver int) int { return i>>g.shift*sliver + i&(g.lanes-1) }

// wedge returns the wedge of the four rows that start at a with the rows that
// start at b0 and at b1.
func (g twin) wedge(a, b0, b1 []float64, width int) (s, t [4]float64) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for c, lanes := 0, g.lanes; c < width*lanes; c += 2 * lanes {
		u, f, h := a[c:c+4:c+4], b0[c+lanes], b1[c+lanes]
		s0, s1, s2, s3 = s0+u[0]*f, s1+u[1]*f, s2+u[2]*f, s3+u[3]*f
		t0, t1, t2, t3 = t0+u[0]*h, t1+u[1]*h, t2+u[2]*h, t3+u[3]*h
		y, f, h := a[c+lanes:c+lanes+4:c+lanes+4], b0[c], b1[c]
		s0, s1, s2, s3 = s0-y[0]*f, s1-y[1]*f, s2-y[2]*f, s3-y[3]*f
		t0, t1, t2, t3 = t0-y[0]*h, t1-y[1]*h, t2-y[2]*h, t3-y[3]*h
	}
	return [4]float64{s0, s1, s2, s3}, [4]float64{t0, t1, t2, t3}
}

func sum4(dst, a []float64, s *[4]float64) {
	dst, a = dst[:4], a[:4]
	dst[0], dst[1], dst[2], dst[3] = a[0]+s[0], a[1]+s[1], a[2]+s[2], a[3]+s[3]
}

func (g twin) update(c []float64, stride int, a, b []float64, sliver, width, blocks, cols int, lower bool) {
	for j := 0; j < cols; j += 2 {
		first := 0
		if lower {
			first = j &^ (g.lanes - 1)
		}
		bj := b[g.row(j, sliver):]
		for i := first; i < blocks*g.lanes; i += 4 {
			s, t := g.wedge(a[g.row(i, sliver):], bj, bj[1:], width)
			cij := c[i+j*stride:]
			sum4(cij, cij, &s)
			if j+1 < cols {
				sum4(cij[stride:], cij[stride:], &t)
			}
		}
	}
}

func (g twin) pair(dst []float64, dstSliver int, a []float64, stride int, p []float64, sliver, width, j, n int) {
	b0, b1 := p[g.row(j, sliver):], p[g.row(j+1, sliver):]
	for i := (j + 1) &^ 3; i < n; i += 4 {
		s, t := g.wedge(p[g.row(i, sliver):], b0, b1, width)
		out := dst[g.row(i, dstSliver):]
		sum4(out, a[i+j*stride:], &s)
		sum4(out[g.lanes:], a[i+(j+1)*stride:], &t)
	}
}

func (g twin) panel(a []float64, stride int, p []float64, sliver, width, k, summed, n int, threshold float64, pivots []float64, rows []int) int {
	for step := range pivots {
		x := p[width*g.lanes:]
		r, best := g.largest(x, sliver, k+1, summed)
		if _, rest := g.largest(x, sliver, summed, n); best == 0 || best < threshold*rest {
			return step
		}
		pivot := x[g.row(r, sliver)]
		pivots[step], rows[step] = pivot, r
		if r != k+1 {
			g.exchange(a, stride, p, sliver, width, k+1, r, n)
		}
		if k+2 < n {
			y, next := x[g.lanes:], x[2*g.lanes:]
			g.table.Pair(y, sliver, a, stride, p, sliver, width, k+1, n)
			top := g.row(k+2, sliver)
			uTop, yTop := x[top]/pivot, y[top]
			for i := k + 2; i < n; i++ {
				at := g.row(i, sliver)
				x[at] /= pivot
				next[at] += x[at]*yTop - y[at]*uTop
			}
		}
		k, width = k+2, width+2
	}
	return len(pivots)
}

// largest finds the first largest entry in the rows [lo, hi) of the first
// column of a panel.
func (g twin) largest(x []float64, sliver, lo, hi int) (row int, size float64) {
	for i := lo; i < hi; i++ {
		if s := math.Abs(x[g.row(i, sliver)]); s > size {
			row, size = i, s
		}
	}
	return row, size
}

func (g twin) exchange(a []float64, stride int, p []float64, sliver, width, q, r, n int) {
	for c, i, j := 0, g.row(q, sliver), g.row(r, sliver); c <= width; c, i, j = c+1, i+g.lanes, j+g.lanes {
		p[i], p[j] = p[j], p[i]
	}
	left, right := a[q*stride:][:n], a[r*stride:][:n]
	for c, at := q+1, r+(q+1)*stride; c < r; c, at = c+1, at+stride {
		left[c], a[at] = -a[at], -left[c]
	}
	left[r] = -left[r]
	for i := r + 1; i < n; i++ {
		left[i], right[i] = right[i], left[i]
	}
}

func (g twin) complexStep(sums, re, im []float64, sliver, k, n int, inverse complex128) (row int) {
	var uTop, yTop complex128
	lanes, best := g.lanes, uint64(0)
	for i := k; i < n; i++ {
		s, at := sums[g.row(i, micro.SumColumns*lanes):], g.row(i, sliver)
		u := complex(s[micro.XRe*lanes], s[micro.XIm*lanes]) * inverse
		y := complex(s[micro.YRe*lanes], s[micro.YIm*lanes])
		re[at], re[at+lanes], re[at+2*lanes], re[at+3*lanes] = real(u), real(y), imag(y), imag(u)
		im[at], im[at+lanes], im[at+2*lanes], im[at+3*lanes] = real(u), imag(y), imag(u), real(y)
		if i == k {
			uTop, yTop = u, y
			continue
		}
		x := complex(s[micro.ZRe*lanes], s[micro.ZIm*lanes]) + (u*yTop - y*uTop)
		s[micro.XRe*lanes], s[micro.XIm*lanes] = real(x), imag(x)
		if size := partBits(x); size > best {
			row, best = i, size
		}
	}
	return row
}

// sizeBits is |x| as an integer, which keeps the order and puts NaN last.
func sizeBits(x float64) uint64 { return math.Float64bits(x) &^ (1 << 63) }

// partBits is the sizeBits of the larger part of z.
func partBits(z complex128) uint64 { return max(sizeBits(real(z)), sizeBits(imag(z))) }

func loadGo(dst []float64, stride int, src []float64, srcStride, n, lo, hi int, mirror bool) {
	for j := lo; j < hi; j++ {
		to := dst[j*stride+j+1 : j*stride+n]
		if !mirror {
			copy(to, src[j*srcStride+j+1:])
			continue
		}
		from := src[(n-1-j)*srcStride:][:len(to)]
		for i, x := range from {
			to[len(to)-1-i] = x
		}
	}
}

func asymmetryGo(a []float64, stride, n, lo, hi int) (largest, defect float64) {
	var entry, sum uint64
	for i := lo; i < n; i++ {
		for j := lo; j < min(hi, i+1); j++ {
			x, y := a[i+j*stride], a[j+i*stride]
			entry, sum = max(entry, sizeBits(x), sizeBits(y)), max(sum, sizeBits(x+y))
		}
	}
	return math.Float64frombits(entry), math.Float64frombits(sum)
}

func complexAsymmetryGo(a []complex128, stride, n, lo, hi int) (largest, defect float64) {
	var entry, sum uint64
	for i := lo; i < n; i++ {
		for j := lo; j < min(hi, i+1); j++ {
			x, y := a[i+j*stride], a[j+i*stride]
			entry, sum = max(entry, partBits(x), partBits(y)), max(sum, partBits(x+y))
		}
	}
	return math.Float64frombits(entry), math.Float64frombits(sum)
}

func axpyGo(dst, src []float64, alpha float64) {
	dst = dst[:len(src)]
	for i, x := range src {
		dst[i] += alpha * x
	}
}

func dotGo(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func tanhGo(dst, src []float64) (sum, product float64) {
	product = 1
	for k, x := range src {
		t := math.Exp(-2 * math.Abs(x))
		dst[k] = math.Copysign((1-t)/(1+t), x)
		sum, product = sum+math.Abs(x), product*(1+t)/2
	}
	return sum, product
}
