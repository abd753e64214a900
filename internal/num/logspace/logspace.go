// Package logspace adds numbers that are stored as their logarithms, several
// times faster than math.Exp and math.Log1p would. Errors are absolute: about
// one rounding of the larger of the result and 1.
package logspace

import (
	"math"
	"sync"
)

// ln(1 + e^−d) is tabulated as Taylor polynomials of degree 7 about the
// multiples of 1/16, which are right to 3e-17. From softEnd on it is below that.
const (
	softSteps = 16
	softEnd   = 38
)

var table = sync.OnceValue(func() *[softEnd*softSteps + 1][8]float64 {
	t := new([softEnd*softSteps + 1][8]float64)
	for i := range t {
		// The derivative is −q with q = 1/(1 + e^d), and q′ = q² − q gives q's series.
		e := math.Exp(-float64(i) / softSteps)
		q := [8]float64{e / (1 + e)}
		t[i][0] = math.Log1p(e)
		for k := range 7 {
			next := -q[k]
			for j := 0; j <= k; j++ {
				next += q[j] * q[k-j]
			}
			q[k+1] = next / float64(k+1)
			t[i][k+1] = -q[k] / float64(k+1) / math.Pow(softSteps, float64(k+1))
		}
	}
	return t
})

// taylor evaluates a row of the table at x steps from its centre.
func taylor(c *[8]float64, x float64) float64 {
	xx := x * x
	return c[0] + (c[1]*x + xx*(c[2]+c[3]*x+xx*(c[4]+c[5]*x+xx*(c[6]+c[7]*x))))
}

// Add returns ln(e^a + e^b). Either or both may be −Inf.
func Add(a, b float64) float64 {
	y := max(a, b)
	if x := math.Abs(a-b) * softSteps; x < softEnd*softSteps { // false for NaN
		i := int(x + 0.5)
		y += taylor(&table()[i], x-float64(i))
	}
	return y
}

// AddPairs sets out[j] = Add(w[j][0]+c0, w[j][1]+c1) and returns the largest.
func AddPairs(out []float64, w [][2]float64, c0, c1 float64) float64 {
	t, top := table(), math.Inf(-1)
	w = w[:len(out)]
	for j := range out {
		a, b := w[j][0]+c0, w[j][1]+c1
		y := max(a, b)
		if x := math.Abs(a-b) * softSteps; x < softEnd*softSteps {
			i := int(x + 0.5)
			y += taylor(&t[i], x-float64(i))
		}
		out[j] = y
		if y > top {
			top = y
		}
	}
	return top
}

// Cosh returns ln 2cosh x, the log partition function of a spin in the field x.
func Cosh(x float64) float64 { return Add(x, -x) }

// SumSpin sums out a spin in the field h that the coupling j joins to a spin s.
// What is left is exp(c + u·s).
func SumSpin(j, h float64) (c, u float64) {
	up, down := Cosh(h+j), Cosh(h-j)
	return (up + down) / 2, (up - down) / 2
}
