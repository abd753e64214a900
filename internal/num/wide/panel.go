package wide

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

const (
	sliverRows = micro.LimbRows
	empty      = math.MinInt32 // the exponent of a row of zeros

	// mostTerms keeps a sliver of a panel in the first cache.
	mostTerms = 32
)

// Panel holds a few columns of numbers of limbs for the kernel. Each row is in fixed
// point, so a sum of products is rounded once, beside the largest term of its row times
// the largest factor. Numbers come and go as their words.
type Panel struct {
	format
	a            []float64
	exps         []int // of each row
	terms, width int   // real columns: those that are there, and that there is room for
}

// Reset empties p, for up to so many rows and columns. It may hold fewer columns.
func (p *Panel) Reset(rows, columns int) {
	pair := 2 * p.parts
	p.terms, p.width = 0, min((columns+1)&^1*p.parts, mostTerms, micro.MostLimbProducts/p.limbs/pair*pair)
	rows = (rows + sliverRows - 1) &^ (sliverRows - 1)
	mem.Reserve(&p.a, rows*p.width*p.limbs)
	p.exps = mem.Resize(p.exps, rows)
	for i := range p.exps {
		p.exps[i] = empty
	}
}

// Full tells whether there is no room for another column. Their number is then even.
func (p *Panel) Full() bool { return p.terms == p.width }

// row returns the limbs of the terms of row i, which are sliverRows apart.
func (p *Panel) row(i int) []float64 {
	return p.a[i&^(sliverRows-1)*p.width*p.limbs+i&(sliverRows-1):]
}

// Append adds a column, of which x has the rows from first on. The others are not to be used.
func (p *Panel) Append(x []float64, first int) {
	for i := range len(x) / p.words {
		row := p.row(first + i)
		for part := range p.parts {
			number, term := p.part(x, i, part), p.terms+part
			below := p.limbs
			if exp := int(number[0]); number[1] != 0 {
				if old := p.exps[first+i]; exp > old {
					if p.exps[first+i] = exp; old != empty {
						p.lower(row, term, exp-old)
					}
				}
				below = min(below, p.exps[first+i]-exp)
			}
			limbs := row[term*p.limbs*sliverRows:]
			for l := range below {
				limbs[l*sliverRows] = 0
			}
			for l, d := range number[1 : len(number)-below] {
				limbs[(below+l)*sliverRows] = d
			}
		}
	}
	p.terms += p.parts
}

// lower moves the first terms of a row down by some limbs.
func (p *Panel) lower(row []float64, terms, by int) {
	for k := range terms {
		limbs := row[k*p.limbs*sliverRows:]
		for l := p.limbs - 1; l >= 0; l-- {
			if limbs[l*sliverRows] = 0; l >= by {
				limbs[l*sliverRows] = limbs[(l-by)*sliverRows]
			}
		}
	}
}

// Swap exchanges two rows.
func (p *Panel) Swap(i, j int) {
	x, y := p.row(i), p.row(j)
	for at := 0; at < p.terms*p.limbs*sliverRows; at += sliverRows {
		x[at], y[at] = y[at], x[at]
	}
	p.exps[i], p.exps[j] = p.exps[j], p.exps[i]
}

// Coarsest returns log₂ of the size beside which the rows [lo, hi) have been rounded.
func (p *Panel) Coarsest(lo, hi int) float64 {
	top := empty
	for _, exp := range p.exps[lo:hi] {
		top = max(top, exp)
	}
	return float64(top) * micro.LimbBits
}

// Multiplier is the scratch space in which one goroutine uses a Panel.
type Multiplier struct {
	format
	convolve     micro.Convolver
	sum          adder
	factors, mix []float64
	digits       []float64
}

func newMultiplier(f format, kernels *micro.Table) Multiplier {
	size := mostTerms * f.limbs
	return Multiplier{f, kernels.Convolve, newAdder(f.limbs), make([]float64, size), make([]float64, size), make([]float64, (f.limbs+1)*sliverRows)}
}

// AddWedge adds Σ u(i)·y(j) − y(i)·u(j) over the pairs (u, y) of p's columns to the rows i > j, which z holds.
func (m *Multiplier) AddWedge(z []float64, p *Panel, j int) {
	if p.exps[j] == empty {
		return
	}
	row, size := p.row(j), m.parts*m.limbs
	for at := 0; at < p.terms*m.limbs; at += 2 * size {
		u, y := row[at*sliverRows:], row[(at+size)*sliverRows:]
		for l := range size {
			m.factors[at+l], m.factors[at+size+l] = y[l*sliverRows], -u[l*sliverRows]
		}
	}
	m.apply(z, p, j+1, p.exps[j])
}

// AddProduct adds sign·p·factors to z.
func (m *Multiplier) AddProduct(z []float64, p *Panel, factors []float64, sign float64) {
	top := empty
	for k := range p.terms {
		if number := m.part(factors, k/m.parts, k%m.parts); number[1] != 0 {
			top = max(top, int(number[0]))
		}
	}
	if top == empty {
		return
	}
	clear(m.factors[:(p.terms+1)&^1*m.limbs])
	for k := range p.terms {
		if number := m.part(factors, k/m.parts, k%m.parts); number[1] != 0 {
			for l, below := 0, top-int(number[0]); below+l < m.limbs; l++ {
				m.factors[k*m.limbs+below+l] = sign * number[1+l]
			}
		}
	}
	m.apply(z, p, 0, top)
}

// apply adds the product with m.factors to z, which has the rows from first on.
func (m *Multiplier) apply(z []float64, p *Panel, first, exp int) {
	end := first + len(z)/m.words
	for part := range m.parts {
		factors := m.factorsOf(part, p.terms)
		for i, ready := first, -1; i < end; i++ {
			if p.exps[i] == empty {
				continue
			}
			if top := i &^ (sliverRows - 1); top != ready {
				m.convolve(m.digits, p.row(top), factors, m.limbs, (p.terms+1)&^1)
				ready = top
			}
			m.sum.add(m.part(z, i-first, part), m.digits[i-ready:], sliverRows, m.limbs+1, p.exps[i]+exp+1)
		}
	}
}

// factorsOf returns what multiplies the real columns for one part of the result.
func (m *Multiplier) factorsOf(part, terms int) []float64 {
	if m.parts == 1 {
		return m.factors
	}
	for at := 0; at < terms*m.limbs; at += 2 * m.limbs {
		for l := at; l < at+m.limbs; l++ {
			if re, im := m.factors[l], m.factors[l+m.limbs]; part == 0 {
				m.mix[l], m.mix[l+m.limbs] = re, -im
			} else {
				m.mix[l], m.mix[l+m.limbs] = im, re
			}
		}
	}
	return m.mix
}
