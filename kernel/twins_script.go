package kernel

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
)

func scriptGo(matrix, weights, out []micro.Vector, script []int32, p *micro.Pivots) {
	const unit = micro.VectorBytes
	sign := func(offset int32) float64 { return float64(1 - 2*(offset&1)) }
	read := func(offset int32) (x micro.Vector) {
		for l, v := range matrix[offset/unit] {
			x[l] = sign(offset) * v
		}
		matrix[offset/unit] = micro.Vector{}
		return x
	}
	for {
		adds := script[1:][:3*script[0]]
		for script = script[1+len(adds):]; len(adds) > 0; adds = adds[3:] {
			for l, a := range weights[adds[1]/unit] {
				matrix[adds[0]/unit][l] += a * weights[adds[2]/unit][l]
			}
		}
		n := int(script[0])
		if n < 0 {
			for k, offset := range script[2:][:script[1]] {
				out[k] = read(offset)
			}
			return
		}
		pivot, places := read(script[1]), script[2+2*n:][:2*n]
		for k, offset := range script[2:][:2*n] {
			out[k] = read(offset)
		}
		for l, x := range pivot {
			notePivot(p, l, x)
			for i := range n {
				out[2*i][l] *= 1 / x
			}
		}
		for j := range n {
			uj, yj := &out[2*j], &out[2*j+1]
			for i := j + 1; i < n; i++ {
				to, u, y := &matrix[(places[2*i]+places[2*j+1])/unit], &out[2*i], &out[2*i+1]
				to[0], to[1] = to[0]+y[0]*uj[0]-u[0]*yj[0], to[1]+y[1]*uj[1]-u[1]*yj[1]
				to[2], to[3] = to[2]+y[2]*uj[2]-u[2]*yj[2], to[3]+y[3]*uj[3]-u[3]*yj[3]
			}
		}
		script = script[2+4*n:]
	}
}

func notePivot(p *micro.Pivots, lane int, x float64) {
	size := math.Abs(x)
	p.Product[lane], p.Least[lane], p.Largest[lane] = p.Product[lane]*size, min(p.Least[lane], size), max(p.Largest[lane], size)
	p.Strain[lane] += 1 / (x * x)
}

func formulaGo(slots []micro.Vector, formula []int32, p *micro.Pivots) {
	const size = micro.FormulaCopies * micro.ScriptLanes
	values := mem.Floats(slots)
	slot := func(offset int32) *[size]float64 { return (*[size]float64)(values[offset/8:]) }
	for ; len(formula) > 0; formula = formula[4:] {
		z, a, b, c := slot(formula[0]), slot(formula[1]), slot(formula[2]), slot(formula[3])
		switch formula[0] % 8 {
		case micro.Plus:
			for k := range z {
				z[k] = c[k] + a[k]*b[k]
			}
		case micro.Minus:
			for k := range z {
				z[k] = c[k] - a[k]*b[k]
			}
		default:
			for k, x := range a {
				notePivot(p, k%micro.ScriptLanes, x)
				z[k] = 1 / x
			}
		}
	}
}
