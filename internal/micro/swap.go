package micro

import "math/bits"

// SwapRows exchanges the rows i and j in the first width columns of a panel.
func SwapRows(p []float64, lanes, sliver, width, i, j int) {
	shift := bits.TrailingZeros(uint(lanes))
	i, j = i>>shift*sliver+i&(lanes-1), j>>shift*sliver+j&(lanes-1)
	for range width {
		p[i], p[j] = p[j], p[i]
		i, j = i+lanes, j+lanes
	}
}

// SwapVariables exchanges the variables i < j of a skew matrix of order n, in
// the strict lower triangle of its columns from first ≤ i on.
func SwapVariables(a []float64, stride, n, first, i, j int) {
	for c := first * stride; c < i*stride; c += stride {
		a[i+c], a[j+c] = a[j+c], a[i+c]
	}
	left, right := a[i*stride:][:n], a[j*stride:][:n]
	for c, at := i+1, j+(i+1)*stride; c < j; c, at = c+1, at+stride {
		left[c], a[at] = -a[at], -left[c]
	}
	left[j] = -left[j]
	for r := j + 1; r < n; r++ {
		left[r], right[r] = right[r], left[r]
	}
}
