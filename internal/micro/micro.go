// Package micro is the contract between the micro-kernels of package kernel
// and the algorithms that call them, which users of neither should see.
//
// Matrices are column-major. A panel is a tall matrix stored in slivers of
// Lanes rows, so that one vector load takes one column of a sliver: its entry
// (i, c) is
//
//	p[i/Lanes*sliver + c*Lanes + i%Lanes].
//
// The columns of a panel come in pairs (u, y). The wedge of panels a and b is
//
//	(a∧b)(i, j) = Σ a(i, c)·b(j, c+1) − a(i, c+1)·b(j, c),  c = 0, 2, … < width.
//
// Eliminating a pair of variables adds its wedge with itself to the matrix.
//
// Kernels work on whole slivers. Rows that share one with a wanted row may hold
// anything, NaN too, and end up holding anything. No kernel checks its bounds,
// and callers keep each call to a few milliseconds, as assembly is not preempted.
package micro

// Table is one set of micro-kernels.
type Table struct {
	Lanes int // rows in a sliver: 4 or 8

	Fronts

	Script  ScriptKernel
	Formula FormulaKernel

	// Batch and ComplexBatch beat a blocked elimination up to the order BatchUpTo.
	Batch, ComplexBatch BatchKernel
	BatchUpTo           int

	// Log sets dst to ln |x| for each normal number x of src, within a unit in the last
	// place. It works on whole groups of four, so both need room for those.
	Log func(dst, src []float64)

	Convolve Convolver

	Plain, Double Small // in float64, and in double-double

	// Update adds a∧b to the first blocks·Lanes rows and cols columns of c. If
	// lower, it skips the Lanes×Lanes blocks above the diagonal, and cols is at
	// most blocks·Lanes. All of width, blocks and cols are positive.
	Update func(c []float64, stride int, a, b []float64, sliver, width, blocks, cols int, lower bool)

	// Pair writes the columns j and j+1 of a + p∧p, from row j+1 to row n−1, as
	// the first two columns of the panel dst. The width may be 0, and j+1 < n.
	Pair func(dst []float64, dstSliver int, a []float64, stride int, p []float64, sliver, width, j, n int)

	// Panel eliminates up to len(pivots) > 0 pairs of variables from k on, out of
	// the skew matrix a + p∧p of order n, and returns how many. Only the strict
	// lower triangle of a counts. The caller keeps k + 2·len(pivots) ≤ summed.
	//
	// Column number width of p holds x, the column k of that matrix. A step takes
	// the first largest entry of x in the rows (k, summed) as its pivot, and stops
	// instead if that is 0 or less than threshold times a later entry. Sizes may be
	// compared without their last 20 bits. It notes the pivot and its row, exchanges
	// that variable with k+1 in p and in a from column k+1 on, and leaves x/pivot,
	// column k+1 and the next x in the columns width, width+1 and width+2 of p.
	Panel func(a []float64, stride int, p []float64, sliver, width, k, summed, n int, threshold float64, pivots []float64, rows []int) int

	// Exchange swaps the variables q < r as Panel does: in a from column q on,
	// and in the first width+1 columns of p.
	Exchange func(a []float64, stride int, p []float64, sliver, width, q, r, n int)

	// ComplexStep works on the rows [k, n) of sums, a panel of SumColumns columns.
	// With u = x·inverse, it writes (Re u, Re y, Im y, Im u) to the panel re and
	// (Re u, Im y, Im u, Re y) to the panel im, and sets x to z + u·y(k) − y·u(k).
	// It returns the first row after k with the largest part of that x, or 0 if
	// all are zero.
	ComplexStep func(sums, re, im []float64, sliver, k, n int, inverse complex128) int

	// Load copies the strict lower triangle of the columns [lo, hi) of src, which
	// has n rows, to dst; lo < hi. If mirror, it takes the entry (i, j) from
	// (n−1−i, n−1−j). It may also copy other entries of the same columns.
	Load func(dst []float64, stride int, src []float64, srcStride, n, lo, hi int, mirror bool)

	// Asymmetry returns the largest |a(i, j)| or |a(j, i)|, and the largest
	// |a(i, j) + a(j, i)|, over j in [lo, hi) and i in [j, n). It may include other
	// entries of the n×n matrix. If one is not finite, then neither is the defect.
	// It needs lo < hi and, except in plain Go, n ≥ 4.
	Asymmetry func(a []float64, stride, n, lo, hi int) (largest, defect float64)

	// ComplexAsymmetry is Asymmetry on the real and imaginary parts.
	ComplexAsymmetry func(a []complex128, stride, n, lo, hi int) (largest, defect float64)

	// Axpy adds alpha·src to dst, which is as long.
	Axpy func(dst, src []float64, alpha float64)

	// AddColumns adds alpha·x[l*step] times column l of a to y, for l < k. y is not empty.
	AddColumns        func(y, a []float64, stride int, x []float64, step, k int, alpha float64)
	ComplexAddColumns func(y, a []complex128, stride int, x []complex128, step, k int, alpha float64)

	// Dot returns the inner product of two vectors of one length.
	Dot func(x, y []float64) float64

	// Tanh sets dst to the tanh of at most 512 numbers x, to an absolute error of a few
	// roundings. Σ ln cosh x is sum + ln product.
	Tanh func(dst, x []float64) (sum, product float64)

	// OddsCell multiplies messages and sends x as (x + w)/(xw + 1). LinearCell adds
	// them and sends a LinearMessage.
	OddsCell, LinearCell CellKernel

	// Peak, if not nil, runs independent fused multiply-adds on registers, PeakFlops
	// in a round. It computes nothing, and so has no twin.
	Peak      func(rounds int)
	PeakFlops float64

	// Gemm, if not nil, replaces Update in eliminations and products. It adds
	// alpha·op(a)·op(b) to the m×n matrix c, as dgemm does with beta = 1.
	Gemm func(transA, transB bool, m, n, k int, alpha float64, a []float64, aStride int, b []float64, bStride int, c []float64, cStride int)
}

// The columns of the sums of a complex step. Pair writes y and the column after
// it, z, side by side, for one part at a time.
const (
	YRe = iota
	ZRe
	YIm
	ZIm
	XRe
	XIm
	SumColumns
)

// Tables holds the sets that can run here by the name of their kind. Package
// kernel fills it while it is initialised.
var Tables = map[string]*Table{}
