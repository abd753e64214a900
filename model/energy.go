package model

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// Most formats list the terms of an energy E, and the weight of a state is exp(−βE).

// annotations is what the comments and titles of a file declare.
type annotations struct {
	vartype Vartype
	offset  float64 // the constant term of E
	matrix  bool    // whether there is a Matrix Market banner
	last    []byte  // the latest comment
	err     error
}

// A vartype is heard in more spellings than dimod's, since to pass over BINARY
// gives a wrong number.
var annotationPattern = regexp.MustCompile(`(?i)vartype["']?\s*[:=]\s*["']?([\w.]*)|^[#c]\s*offset\s*=\s*(\S*?)[\s,;]*$|^%%MatrixMarket` +
	`|(?:vartype\W+|^\W*)(spin|binary)\W*$`)

// hear takes note of a comment or a title.
func (a *annotations) hear(comment []byte) {
	a.last = append(a.last[:0], comment...)
	// The pattern is slow, and a file may have a comment in each line.
	lower := bytes.ToLower(comment)
	if a.err != nil || !slices.ContainsFunc([]string{"vartype", "offset", "%%", "spin", "binary"}, func(word string) bool { return bytes.Contains(lower, []byte(word)) }) {
		return
	}
	switch match := annotationPattern.FindSubmatch(comment); {
	case match == nil:
	case match[3] != nil:
		a.declare(match[3])
	case match[1] != nil:
		a.declare(match[1])
	case match[2] != nil:
		var numbers scan.Numbers
		offset, err := numbers.Parse(match[2], 0)
		if err != nil || numbers.Doubt() != nil {
			a.err = fmt.Errorf("the offset %s is not a plain finite number", scan.Quote(match[2]))
		}
		a.offset += offset
	default:
		a.matrix = true
	}
}

func (a *annotations) declare(name []byte) {
	vartype := Vartype(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(string(name))), "vartype."))
	if vartype != Spin && vartype != Binary {
		a.err = fmt.Errorf("the vartype must be SPIN or BINARY, not %s", scan.Quote(name))
	} else if a.vartype != "" && a.vartype != vartype {
		a.err = errors.New("the vartype is declared both SPIN and BINARY")
	}
	a.vartype = vartype
}

// scale returns the factor that turns a listed value into a term of the log-weight.
func (r *reader) scale() float64 {
	if r.opts.Convention == Physics || r.opts.Convention == "" && r.source.Format == IsingZ {
		return *r.opts.Beta
	}
	return -*r.opts.Beta
}

// finishEnergy returns the model of the terms in b. The format may fix their vartype.
func (r *reader) finishEnergy(b *builder, fixed Vartype) *Model {
	if r.End("the last term"); r.notes.err != nil {
		r.Fail(r.notes.err)
	}
	declared := cmp.Or(r.notes.vartype, r.opts.Vartype)
	switch {
	case r.opts.Vartype != "" && r.opts.Vartype != declared:
		r.Fail(fmt.Errorf("the vartype %s was asked for, but the file declares %s", r.opts.Vartype, declared))
	case fixed == Spin && declared == Binary:
		r.Fail(fmt.Errorf("the vartype is binary, but a %s file holds spins: the formats bq, qubo and coo hold 0 and 1", r.source.Format))
	case fixed == Binary && declared == Spin:
		r.Fail(fmt.Errorf("the vartype is spin, but the variables of a %s file are 0 and 1: the formats qubist and coo hold spins", r.source.Format))
	}
	if r.Err() != nil {
		return nil
	}
	if cmp.Or(fixed, declared) == Binary {
		b.fromBinary()
	}
	b.offset.Add(-*r.opts.Beta * r.notes.offset)
	return r.finish(b)
}

// finish returns the model in b, unless its sums have overflowed.
func (r *reader) finish(b *builder) *Model {
	m := b.finish(r.source)
	if err := m.Validate(); err != nil {
		r.Fail(fmt.Errorf("the energies are too large: %w", err))
	}
	return m
}

// fromBinary substitutes x = (1 + s)/2 in terms that were meant for x ∈ {0, 1}.
func (b *builder) fromBinary() {
	for v, h := range b.m.Fields {
		b.m.Fields[v] = h / 2
		b.offset.Add(h / 2)
	}
	for e, uv := range b.m.Edges {
		j := b.m.Couplings[e] / 4
		b.m.Couplings[e] = j
		b.offset.Add(j)
		b.addField(uv[0], j)
		b.addField(uv[1], j)
	}
}
