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
	LibDAI Format = "fg"     // libDAI's factor graphs
	COO    Format = "coo"    // dimod's lists of linear and quadratic biases
	Rudy   Format = "rudy"   // weighted graphs of rudy and the Gset
	IsingZ Format = "isingz" // the tori of the program isingZ
)

// ParseFormat reads the name of a format in any letter case. It also takes
// libdai, dimod and gset, and gives the zero Format for auto or no name.
func ParseFormat(name string) (Format, error) {
	switch strings.ToLower(name) {
	case "", "auto":
		return "", nil
	case "uai":
		return UAI, nil
	case "fg", "libdai":
		return LibDAI, nil
	case "coo", "dimod":
		return COO, nil
	case "rudy", "gset":
		return Rudy, nil
	case "isingz":
		return IsingZ, nil
	}
	return "", fmt.Errorf("unknown model format %q: use uai, fg, coo, rudy or isingz", name)
}

// FormatOf returns the format that the extension of path stands for, before any
// ".gz", or the zero Format.
func FormatOf(path string) Format {
	f, _ := ParseFormat(scan.Extension(path)) // zero if it is unknown
	return f
}
