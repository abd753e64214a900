// Package pfaff computes signed Pfaffians of skew-symmetric matrices.
//
// The Pfaffian of a matrix A of even order is the polynomial in its entries
// with Pf(A)² = det A and Pf([[0, a], [−a, 0]]) = a. It is 0 for odd order and
// 1 for order 0. Because it soon leaves the range of float64, it is returned as
// a sign or phase and a logarithm.
//
// Dense matrices are reduced by Parlett–Reid steps with partial pivoting, in
// n³/3 floating-point operations. [Dense] and [DenseComplex] take row-major
// slices, [Matrix] and [MatrixComplex] take gonum matrices, and a [Workspace]
// does the same without allocating. None of them changes its input.
//
// Sparse matrices go to [Sparse], or to a [SparsePlan] if one pattern gets many
// sets of values. These and [Guarded] also estimate their rounding error, and use
// more bits when float64 has too few.
package pfaff
