// Package model holds binary graphical models, their evidence, a generator of
// grids and the file formats.
package model

// Model is a distribution over binary variables. State 0 of a variable is the
// spin s = −1 and state 1 is s = +1. The weight of a joint state is
//
//	exp(Offset + Σ Fields[v]·s_v + Σ Couplings[e]·s_u·s_v) · Π Factors[f].Table
//
// with {u, v} = Edges[e], and Z is the sum of all weights. The exponential is
// the compact form, at 16 bytes an edge; Factors takes what it cannot express:
// zeros, and terms of more than two variables.
type Model struct {
	NumVars   int
	Offset    float64
	Fields    []float64  // one for each variable, or nil for none
	Edges     [][2]int32 // pairs of distinct variables; a pair may repeat
	Couplings []float64  // one for each edge
	Factors   []Factor

	// Lattice, if not nil, states that Edges is exactly Lattice.Edges(). The
	// solvers then skip the planarity test and the search for separators.
	Lattice *Lattice

	// Source, if not nil, relates the model to the file it was read from.
	Source *Source
}

// Source is what a file says about a model beyond its weights.
type Source struct {
	Format Format

	// Labels holds the file's name for each variable, in increasing order, or
	// is nil if the names are 0, 1, 2, ...
	Labels []int64

	// Names holds the text by which the file calls each variable, or is nil if it
	// uses whole numbers. It stops short of variables that are only counted.
	Names []string

	// OneState lists, in increasing order, the variables of cardinality 1. Each
	// is held in state 0 by a factor [1, 0] and is left out of other scopes.
	OneState []int32

	// NumTables is the number of factors in a file of weights. With
	// ReadOptions.KeepTables they are Factors[:NumTables], in file order.
	NumTables int

	// Warnings says where the file has another plausible reading, and what
	// settles it. The solvers repeat them in their results.
	Warnings []string
}

// Factor is a table of finite, non-negative weights over distinct variables.
// The last variable varies fastest, so Table has 2^len(Vars) entries and the
// state of Vars[0] is the highest bit of the index.
type Factor struct {
	Vars  []int32
	Table []float64
}

// Lattice is a square grid whose variable r·Cols + c stands in row r and
// column c. A periodic lattice is a torus; both its sides are at least 3.
type Lattice struct {
	Rows, Cols int
	Periodic   bool
}
