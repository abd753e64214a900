package kernel

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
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
	for l := range p.Product {
		p.Product[l], p.Least[l], p.Largest[l] = 1, 1, 1
	}
	for {
		adds := script[1:][:3*script[0]]
		for script = script[1+len(adds):]; len(adds) > 0; adds = adds[3:] {
			for l, a := range weights[adds[1]/unit] {
				matrix[adds[0]/unit][l] += sign(adds[0]) * a * weights[adds[2]/unit][l]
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
			size := math.Abs(x)
			p.Product[l], p.Least[l], p.Largest[l] = p.Product[l]*size, min(p.Least[l], size), max(p.Largest[l], size)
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
