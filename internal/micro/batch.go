package micro

// Limits of the kernels for batches.
const (
	BatchOrder  = 32 // of a matrix
	BatchChunk  = 64 // matrices in a call
	BatchProbes = 4

	// BatchWork is the length of the scratch space: a complex triangle and a spare
	// entry, for four lanes.
	BatchWork = 8 * ((BatchOrder+BatchProbes)*(BatchOrder+BatchProbes-1)/2 + 1)
)

// Batch describes Count > 0 skew matrices of one even Order > 0, in units of float64.
// The entry (i, j) of matrix k starts at First + k·Next + i·Down + j·Across.
type Batch struct {
	Count, Order              int
	First, Next, Down, Across int
	Whole                     int // 1 to read the diagonal and the lower triangle too, else 0
	Probes                    int // BatchProbes or 0
}

// BatchResults has a place for each matrix. Those after Count may be overwritten.
type BatchResults struct {
	Re, Im  [BatchChunk]float64 // the Pfaffian, as a plain product of pivots
	Squares [BatchChunk]float64 // Σ |a(i, j)|² over i < j
	Defect  [BatchChunk]float64 // Σ |a(i, j) + a(j, i)|² over i ≤ j if Whole, else 0
	Least   [BatchChunk]float64 // the larger part of the smallest pivot, less its last 6 bits
	Inverse [BatchChunk]float64 // with Probes R, the sum of squares of a triangle of R·A⁻¹·Rᵀ
}

// BatchKernel eliminates matrices side by side, from the last pair of variables to the
// first, each with its own partial pivoting. The results for a matrix depend on no other,
// and but for Inverse not on the probes. After a zero pivot only Least means something.
// probes has BatchProbes numbers for each variable.
type BatchKernel func(out *BatchResults, a, probes, work []float64, b *Batch)
