package micro

// Fronts is the kernels that move and invert the fronts of a sparse elimination.
// Bit i of a mask stands for row i of a sliver.
type Fronts struct {
	// Merge sets the first cols columns of the strict lower triangle of dst, which
	// has n rows, 0 < cols < n, to the sum of two matrices that each have some of
	// its rows and columns, in the same order.
	// Column j takes the column that starts at a[aColumns[j]], unless that index
	// is negative. In sliver s, the rows of the mask aRows[2s+1] take its rows from
	// aRows[2s] on. It reads whole slivers, even for an empty mask.
	Merge func(dst []float64, stride, n, cols int, a []float64, aColumns []int, aRows []int32, b []float64, bColumns []int, bRows []int32)

	// Compress copies the given columns of src to dst. Each three values of rows,
	// which is not empty, are the first row of a sliver of src, the row of dst
	// where its masked rows go, and the mask. It may spoil a sliver's length after
	// the rows that it has written so far.
	Compress func(dst []float64, dstStride int, src []float64, srcStride int, columns, rows []int32)

	// Unpack sets dst to scale times the first column of blocks slivers of a panel.
	Unpack func(dst, p []float64, sliver, blocks int, scale float64)

	// Recur subtracts Σ a(i, k)·l(index[k], j) from the entries (i, j) of c, which
	// count as zero unless add. Both a and c have blocks > 0 slivers and the given
	// stride, and c has an even number of cols, from 2 to Lanes. Then, unless
	// diagonal is negative, each column j from the last loses c(i, k)·l(diagonal+k, j)
	// for every column k of a later pair.
	Recur func(c []float64, stride int, a, l []float64, lStride int, index []int32, blocks, cols int, add bool, diagonal int)

	// Mirror sets dst to −srcᵀ, where src has blocks slivers and Lanes columns.
	Mirror func(dst, src []float64, stride, blocks int)

	// AddDouble adds a·x + b·y to z in double-double arithmetic. A number is its
	// high part followed by its low part.
	AddDouble func(z, x, y []float64, aHi, aLo, bHi, bLo float64)
}
