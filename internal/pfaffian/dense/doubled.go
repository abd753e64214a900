package dense

import (
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	// doubledOrder is the largest order at which a lost Pfaffian is tried again here.
	// Beyond it the caller's guard costs little more than its arithmetic.
	doubledOrder = 128

	// doubledGain is how much less double-double rounds than float64, put cautiously.
	doubledGain = 0x1p48
)

// doubled is a skew matrix with its probes in double-double, by the columns of its
// lower triangle. It settles the small matrices that are singular up to rounding,
// which come by the million as amplitudes that vanish.
type doubled struct {
	wide.DoubleField
	entries []wide.Double
	planes  [][]wide.Double // the real parts, and the imaginary ones if there are any
	n       int
}

// load copies m, probes included, and returns the size of its largest entry.
func (d *doubled) load(m *square) (largest float64) {
	n := m.n + Probes
	d.n, d.planes, d.entries = n, d.planes[:0], mem.Resize(d.entries, 2*n*n)
	for part, from := range [...][]float64{m.re, m.im} {
		if from == nil {
			break
		}
		to := d.entries[part*n*n:][:n*n]
		for j := range n {
			for i := j + 1; i < n; i++ {
				x := from[i+j*m.stride]
				if to[i+j*n] = wide.Of(x); i < m.n {
					largest = max(largest, math.Abs(x))
				}
			}
		}
		d.planes = append(d.planes, to)
	}
	return largest
}

// at returns the entry (i, j), rounded.
func (d *doubled) at(i, j int) complex128 {
	var parts [2]float64
	for part, a := range d.planes {
		parts[part] = a[i+j*d.n].Rounded()
	}
	return complex(parts[0], parts[1])
}

// exchange swaps the variables q < r, from column q−1 on.
func (d *doubled) exchange(q, r int) {
	for _, a := range d.planes {
		x, y, z := a[(q-1)*d.n:], a[q*d.n:], a[r*d.n:]
		x[q], x[r], y[r] = x[r], x[q], y[r].Negated()
		for i := q + 1; i < r; i++ {
			y[i], a[r+i*d.n] = a[r+i*d.n].Negated(), y[i].Negated()
		}
		for i := r + 1; i < d.n; i++ {
			y[i], z[i] = z[i], y[i]
		}
	}
}

// eliminateReal divides the column x = k by its pivot, and adds its wedge with y = k+1.
func (d *doubled) eliminateReal(k int) {
	n, a := d.n, d.planes[0]
	x, y := a[k*n:][:n], a[(k+1)*n:][:n]
	var inverse wide.Double
	d.Inv(&inverse, &x[k+1])
	for i := k + 2; i < n; i++ {
		x[i] = x[i].Times(inverse)
	}
	for j := k + 2; j < n; j++ {
		minus := x[j].Negated()
		d.AddMuls(a[j*n:][j+1:n], x[j+1:], y[j+1:], &y[j], &minus)
	}
}

func (d *doubled) eliminateComplex(k int) {
	n, re, im := d.n, d.planes[0], d.planes[1]
	xRe, xIm, yRe, yIm := re[k*n:][:n], im[k*n:][:n], re[(k+1)*n:][:n], im[(k+1)*n:][:n]
	scale := xRe[k+1].Times(xRe[k+1]).Plus(xIm[k+1].Times(xIm[k+1]))
	d.Inv(&scale, &scale)
	c, s := xRe[k+1].Times(scale), xIm[k+1].Times(scale) // the pivot's inverse is c − i·s
	for i := k + 2; i < n; i++ {
		xRe[i], xIm[i] = xRe[i].Times(c).Plus(xIm[i].Times(s)), xIm[i].Times(c).Plus(xRe[i].Times(s).Negated())
	}
	for j := k + 2; j < n; j++ {
		i := j + 1
		minusXRe, minusXIm, minusYIm := xRe[j].Negated(), xIm[j].Negated(), yIm[j].Negated()
		d.AddMuls(re[j*n:][i:n], xRe[i:], xIm[i:], &yRe[j], &minusYIm)
		d.AddMuls(re[j*n:][i:n], yRe[i:], yIm[i:], &minusXRe, &xIm[j])
		d.AddMuls(im[j*n:][i:n], xRe[i:], xIm[i:], &yIm[j], &yRe[j])
		d.AddMuls(im[j*n:][i:n], yRe[i:], yIm[i:], &minusXIm, &minusXRe)
	}
}

// pfaffian returns that of m, and whether it passes the test of a first attempt with
// the rounding of double-double. It spoils only the probes of m.
func (d *doubled) pfaffian(m *square) (pf scaled.Complex, ok bool) {
	largest, least := d.load(m), math.Inf(1)
	pf.Frac = 1
	for k := 0; k < m.n; k += 2 {
		row, top := k+1, 0.0
		for i := k + 1; i < m.n; i++ {
			if s := size(d.at(i, k)); s > top {
				row, top = i, s
			}
		}
		if largest, least = max(largest, top), min(least, top); !(least > 1/pivotRange && largest < pivotRange) {
			return pf, false
		}
		if row != k+1 {
			d.exchange(k+1, row)
			pf.Frac = 0 - pf.Frac
		}
		if pf = pf.Mul(scaled.Complex{Frac: 0 - d.at(k+1, k)}); m.im == nil {
			d.eliminateReal(k)
		} else {
			d.eliminateComplex(k)
		}
	}
	for j := m.n; j < d.n; j++ {
		for i := j + 1; i < d.n; i++ {
			m.re[i+j*m.stride] = size(d.at(i, j))
		}
	}
	return pf, largest*max(m.inverseNorm(), 1/least) < doubledGain*worstCondition(m.n)
}
