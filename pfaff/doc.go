// Package pfaff computes signed Pfaffians of skew-symmetric matrices.
//
// The Pfaffian of a matrix A of even order is the polynomial in its entries
// with Pf(A)² = det A and Pf([[0, a], [−a, 0]]) = a. It is 0 for odd order and
// 1 for order 0. Because it soon leaves the range of float64, it is returned as
// a sign or phase and a logarithm.
//
// # Choosing a call
//
//	dense     Dense, Matrix      one matrix in float64, in n³/3 operations
//	          Workspace          the same in memory that the caller keeps
//	          Guarded            with an error estimate, and more bits if needed
//	batch     Batch              many matrices of one order, shared among threads
//	sparse    Sparse             any pattern, guarded; O(n^3/2) if it is planar
//	          SparsePlan         one pattern with one set of values after another
//	          SparseFactor       solutions and chosen entries of the inverse
//	LTL       NewLTL             dense factors, solutions and the inverse
//	updater   NewUpdater         ratios of Pfaffians under changes of low rank
//
// [Dense], [Guarded], [Batch], [Workspace], [LTL] and [Updater] take row-major
// slices, [Matrix] takes a gonum matrix, and [Sparse] a list of entries. None
// changes its input. For complex matrices, LTL and Updater have a type parameter,
// the other dense calls have a twin whose name ends in Complex, and sparse ones go
// to [SparsePlan.PfaffianComplex].
//
// All take the same [Options] and honour every field, except that LTL and Updater
// ignore Precision. Errors wrap [ErrNotSquare], [ErrNotFinite], [ErrNotSkew],
// [ErrSingular] or [ErrMemory] where one of them is the cause.
package pfaff
