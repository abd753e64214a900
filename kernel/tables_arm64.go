//go:build !noasm

package kernel

// assemblySets returns NEON, which is part of every arm64 CPU. It replaces the twins
// that do nearly all the arithmetic, and keeps their pivot search and copies.
func assemblySets() []set {
	t := twins(neonLanes)
	t.Update, t.Pair, t.Axpy, t.Dot = updateNEON, pairNEON, axpyNEON, dotNEON
	t.Peak, t.PeakFlops = peakNEON, 24*2*2
	return []set{{NEON, t}}
}

const neonLanes = 4

func peakNEON(rounds int)

// stripNEON adds a∧b to blocks > 0 slivers of c, in its first cols ≤ 4 columns.
// b is one sliver.
//
//go:noescape
func stripNEON(c *float64, stride int, a, b *float64, sliver, width, blocks, cols int)

// columnsNEON sets two columns of blocks > 0 slivers of dst to those of a, plus
// the wedge of p with the rows that start at b0 and b1.
//
//go:noescape
func columnsNEON(dst *float64, dstSliver int, a *float64, stride int, p, b0, b1 *float64, sliver, width, blocks int)

// axpyEightsNEON adds s times n values of src to dst. n is a positive multiple of 8.
//
//go:noescape
func axpyEightsNEON(dst, src *float64, s float64, n int)

// dotEightsNEON sums the products of as many values.
//
//go:noescape
func dotEightsNEON(x, y *float64, n int) float64

func updateNEON(c []float64, stride int, a, b []float64, sliver, width, blocks, cols int, lower bool) {
	for j := 0; j < cols; j += neonLanes {
		first := 0
		if lower {
			first = j / neonLanes
		}
		stripNEON(&c[first*neonLanes+j*stride], stride, &a[first*sliver], &b[j/neonLanes*sliver],
			sliver, width, blocks-first, min(neonLanes, cols-j))
	}
}

func pairNEON(dst []float64, dstSliver int, a []float64, stride int, p []float64, sliver, width, j, n int) {
	first := (j + 1) / neonLanes
	columnsNEON(&dst[first*dstSliver], dstSliver, &a[first*neonLanes+j*stride], stride, &p[first*sliver],
		&p[j/neonLanes*sliver+j%neonLanes], &p[first*sliver+(j+1)%neonLanes],
		sliver, width, (n+neonLanes-1)/neonLanes-first)
}

func axpyNEON(dst, src []float64, s float64) {
	dst = dst[:len(src)]
	whole := len(src) &^ 7
	if whole > 0 {
		axpyEightsNEON(&dst[0], &src[0], s, whole)
	}
	axpyGo(dst[whole:], src[whole:], s)
}

func dotNEON(x, y []float64) float64 {
	whole := min(len(x), len(y)) &^ 7
	sum := dotGo(x[whole:], y[whole:])
	if whole > 0 {
		sum += dotEightsNEON(&x[0], &y[0], whole)
	}
	return sum
}
