package model

import (
	"fmt"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// Format names a file format for models. The zero value leaves it to be told
// from the file's name or content.
type Format string

// The formats. docs/formats.md describes them.
const (
	UAI    Format = "uai"    // MARKOV and BAYES files of the UAI competitions
	LG     Format = "lg"     // toulbar2's UAI files with logarithms in the tables
	LibDAI Format = "fg"     // libDAI's factor graphs
	COO    Format = "coo"    // dimod's lists of biases, and any other edge list
	BQM    Format = "bqm"    // dimod's JSON
	QUBO   Format = "qubo"   // qbsolv's lists
	BiqMac Format = "bq"     // the Biq Mac library's sparse matrices
	Qubist Format = "qubist" // D-Wave's lists of fields and couplings
	Rudy   Format = "rudy"   // weighted graphs of rudy and the Gset
	IsingZ Format = "isingz" // the tori of the program isingZ
)

const formatNames = "uai, lg, fg, coo, bqm, qubo, bq, qubist, rudy or isingz"

var formatAliases = map[Format]Format{
	"auto": "", "libdai": LibDAI, "dimod": COO, "json": BQM, "qbsolv": QUBO, "sparse": BiqMac, "qh": Qubist, "gset": Rudy,
}

// ParseFormat reads the name of a format in any letter case. It also takes libdai, dimod,
// json, qbsolv, sparse, qh and gset, and gives the zero Format for auto or no name.
func ParseFormat(name string) (Format, error) {
	f := Format(strings.ToLower(name))
	if alias, ok := formatAliases[f]; ok {
		return alias, nil
	}
	if f == "" || f == BQM || f.holdsWeights() || f.isList() {
		return f, nil
	}
	return "", fmt.Errorf("unknown model format %q: use %s", name, formatNames)
}

func (f Format) holdsWeights() bool { return f == UAI || f == LG || f == LibDAI }

func (f Format) isList() bool { return f == COO || f == QUBO || f.isSized() }

// isSized tells the lists that start with two counts.
func (f Format) isSized() bool { return f == BiqMac || f == Qubist || f == Rudy || f == IsingZ }

// FormatOf returns the format that the extension of path stands for, before any
// ".gz", or the zero Format.
func FormatOf(path string) Format {
	f, _ := ParseFormat(scan.Extension(path)) // zero if it is unknown
	return f
}

// Vartype says which values the variables of an energy take. The zero value leaves it
// to the file.
type Vartype string

// The vartypes, with the values of the states 0 and 1.
const (
	Spin   Vartype = "spin"   // −1 and +1
	Binary Vartype = "binary" // 0 and 1
)

// ParseVartype reads spin or binary in any letter case, and gives zero for auto or no name.
func ParseVartype(name string) (Vartype, error) { return parseChoice("vartype", name, Spin, Binary) }

// Convention is the sign with which the listed terms enter the energy E. The zero value
// is that of the format: Physics for IsingZ, and else Dimod.
type Convention string

// The conventions.
const (
	Dimod   Convention = "dimod"   // E = +Σ J s s + Σ h s
	Physics Convention = "physics" // E = −Σ J s s − Σ h s
)

// ParseConvention reads dimod or physics in any letter case, and gives zero for auto or no name.
func ParseConvention(name string) (Convention, error) {
	return parseChoice("convention", name, Dimod, Physics)
}

func parseChoice[T ~string](what, name string, a, b T) (T, error) {
	switch choice := T(strings.ToLower(name)); choice {
	case "", "auto":
		return "", nil
	case a, b:
		return choice, nil
	}
	return "", fmt.Errorf("unknown %s %q: use %s or %s", what, name, a, b)
}
