package kernel

import "github.com/planarz/planarz/internal/sys/mem"

// addColumnsGo takes four columns a pass.
func addColumnsGo[T float64 | complex128](y, a []T, stride int, x []T, step, k int, factor float64) {
	var parts [1]T
	mem.Floats(parts[:])[0] = factor
	alpha, l := parts[0], 0
	for ; l+4 <= k; l += 4 {
		x0, x1, x2, x3 := alpha*x[l*step], alpha*x[(l+1)*step], alpha*x[(l+2)*step], alpha*x[(l+3)*step]
		a0, a1, a2, a3 := a[l*stride:][:len(y)], a[(l+1)*stride:][:len(y)], a[(l+2)*stride:][:len(y)], a[(l+3)*stride:][:len(y)]
		for i := range y {
			y[i] += x0*a0[i] + x1*a1[i] + (x2*a2[i] + x3*a3[i])
		}
	}
	for ; l < k; l++ {
		scale := alpha * x[l*step]
		for i, v := range a[l*stride:][:len(y)] {
			y[i] += scale * v
		}
	}
}
