package micro

// Small is the kernels for the matrices of a matrix product state, which have a
// few to a few hundred rows. They are row-major, without padding. A kernel may
// touch the Slack numbers that follow any operand, which must be finite, and leaves
// anything finite in those that follow a result.
//
// In double-double, the low part of x[i] is x[i+low]. In float64, low is 0.
type Small struct {
	// Mul sets c to a·b.
	Mul func(c, a, b []float64, p *Product)

	// Project sets the row r to qᵀ·m, takes q·r from m, and does Norms on what is
	// left. It changes nothing that follows m.
	Project func(m, q, r, norms []float64, rows, cols, low int)

	// Norms sets norms to the sum of the squares of each column, in float64.
	Norms func(m, norms []float64, rows, cols int)
}

// Slack is how far a small kernel may run over the end of an operand.
const Slack = 4

// Product is the shape of a Mul. All sizes are positive.
type Product struct {
	Rows, Cols, Depth int
	ARow, ACol        int // the strides of a, so that it may be transposed
	Batch             int // so many b lie end to end, and as many c; a is the same for all
	Low               int
}
