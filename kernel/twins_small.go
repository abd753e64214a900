package kernel

import (
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
)

func mulGo(c, a, b []float64, p *micro.Product) {
	for range p.Batch {
		for i := range p.Rows {
			clear(c[:p.Cols])
			for k := range p.Depth {
				axpyGo(c[:p.Cols], b[k*p.Cols:][:p.Cols], a[i*p.ARow+k*p.ACol])
			}
			c = c[p.Cols:]
		}
		b = b[p.Depth*p.Cols:]
	}
}

func projectGo(m, q, r, norms []float64, rows, cols, _ int) {
	mulGo(r, q, m, &micro.Product{Rows: 1, Cols: cols, Depth: rows, ACol: 1, Batch: 1})
	for i, x := range q[:rows] {
		axpyGo(m[i*cols:][:cols], r[:cols], -x)
	}
	normsGo(m, norms, rows, cols)
}

func normsGo(m, norms []float64, rows, cols int) {
	clear(norms[:cols])
	for i := range rows {
		for j, x := range m[i*cols:][:cols] {
			norms[j] += x * x
		}
	}
}

func mulDoubleGo(c, a, b []float64, p *micro.Product) {
	for range p.Batch {
		for i := range p.Rows {
			for j := range p.Cols {
				var sum wide.Double
				for k := range p.Depth {
					sum = sum.Plus(wide.At(a, i*p.ARow+k*p.ACol, p.Low).Times(wide.At(b, k*p.Cols+j, p.Low)))
				}
				sum.Put(c, j, p.Low)
			}
			c = c[p.Cols:]
		}
		b = b[p.Depth*p.Cols:]
	}
}

func projectDoubleGo(m, q, r, norms []float64, rows, cols, low int) {
	mulDoubleGo(r, q, m, &micro.Product{Rows: 1, Cols: cols, Depth: rows, ACol: 1, Batch: 1, Low: low})
	for i := range rows {
		x := wide.At(q, i, low).Times(wide.Of(-1))
		for j := range cols {
			wide.At(m, i*cols+j, low).Plus(x.Times(wide.At(r, j, low))).Put(m, i*cols+j, low)
		}
	}
	normsGo(m, norms, rows, cols)
}
