package micro

// ScriptLanes is how many matrices a script works on at once, one to a lane.
const ScriptLanes = 4

// Vector holds one entry of each of those matrices.
type Vector [ScriptLanes]float64

// VectorBytes is the unit of a script's offsets.
const VectorBytes = 8 * ScriptLanes

// A script eliminates sparse skew-symmetric matrices of one pattern, with pivots that
// were chosen beforehand. It is a list of steps, each of which is
//
//	n, and n times (entry, a, b): add weights[a]·weights[b] to an entry;
//	n, an even number of rows, or −1 for the last step;
//	the pivot's entry;
//	n times (x, y): the entries of a row in the pivot's two columns;
//	n times (row, column): entry (i, j), i > j, is at the row of i plus the column of j.
//
// The step adds (y(i)·x(j) − x(i)·y(j))/pivot to each such entry. The last step has, in
// place of the pivot and the rest, a count and so many entries to copy out.
//
// All are offsets in bytes. An entry that is read is negated if its offset has 1
// added. Reading an entry clears it, so that a script leaves its matrix zero.

// Pivots describes pivots, without their signs. A kernel adds its own to those there.
type Pivots struct {
	Product, Least, Largest Vector
	Strain                  Vector // Σ 1/pivot²
}

// ScriptKernel runs a script. out has room for what it copies out, and for two vectors
// for each row of a step.
type ScriptKernel func(matrix, weights, out []Vector, script []int32, p *Pivots)

// A formula is straight-line code on slots, each of which holds FormulaCopies vectors.
// An operation is (z, a, b, c), all offsets in bytes, with its kind added to z.
const (
	FormulaCopies = 4

	Plus    = 0 // z = c + a·b
	Minus   = 1 // z = c − a·b
	Inverse = 2 // z = 1/a, and a is a pivot
)

// FormulaKernel runs a formula.
type FormulaKernel func(slots []Vector, formula []int32, p *Pivots)
