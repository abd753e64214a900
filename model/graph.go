package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Graph is a list of edges whose values are weights as they stand, and not energies.
type Graph struct {
	NumVertices int
	Edges       [][2]int32 // without the file's self-loops
	Weights     []float64  // rounded; an integer that is too large is infinite
	Integers    []*big.Int // the weights exactly, or nil if one is a fraction
	Source      Source
}

// ReadGraph reads a [Rudy] or [COO] file as a weighted graph; the zero format is told
// from the content. A rudy file has as many vertices as it announces, and a coo file
// those that it names.
func ReadGraph(ctx context.Context, from io.Reader, format Format) (*Graph, error) {
	opts := ReadOptions{Format: format, Convention: Physics} // which leaves the values as they are
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	in, err := openText(ctx, from, termsAllowance)
	if err != nil {
		return nil, err
	}
	var exact scan.Exact
	r := &reader{Scanner: scan.NewScanner(in), opts: opts, guessed: opts.Format == ""}
	r.OnComment = r.notes.hear
	r.KeepExact(&exact)
	m := r.graph()
	r.End("the last edge")
	if err := cmp.Or(r.Err(), r.notes.err); err != nil {
		return nil, err
	}
	if isMirrored(&m) {
		r.warnf(mirrorWarning)
	}
	g := &Graph{m.NumVars, m.Edges, mem.Make[float64](len(m.Edges)), mem.Make[*big.Int](len(m.Edges)), r.source}
	for e, x := range m.Couplings {
		g.Weights[e] = exact.Float(x)
		if g.Integers != nil {
			if g.Integers[e] = exact.Integer(x); g.Integers[e] == nil {
				g.Integers = nil
			}
		}
	}
	return g, nil
}

// graph returns the edges as those of a model, with their weights as its couplings.
func (r *reader) graph() Model {
	signed := signature(r.Ahead())
	if !r.More() {
		r.Fail(errors.New("the file is empty"))
		return Model{}
	}
	t := survey(r.Ahead(), r.notes.last)
	if r.source.Format = cmp.Or(r.opts.Format, signed); r.source.Format == "" {
		r.source.Format = r.guess(t)
	}
	switch r.source.Format {
	case Rudy:
		return r.rudyGraph(t)
	case COO:
		return r.cooGraph(t)
	}
	r.Fail(fmt.Errorf("a graph is a list of two vertices and a weight in each row, as in rudy and coo files, but this is %s", r.source.Format))
	return Model{}
}

func (r *reader) rudyGraph(t *table) (m Model) {
	counts := r.preamble(t, numberOfVariables, numberOfTerms)
	if len(counts) < 2 {
		r.Failf("a rudy file starts with the numbers of vertices and edges; a list without them is coo")
		return m
	}
	c := census{reader: r, low: 1, high: int64(counts[0]), announced: counts[1]}
	if r.guessed {
		c.low = 0
	}
	l := c.read(t)
	if c.zero > 0 && c.largest == c.high {
		r.Fail(fmt.Errorf("line %d: the vertices run from 0 to %d, but the file announces %d", c.zero, c.high, c.high))
	}
	var b builder
	if l.buildFromOne(&b, counts[0], 1, func(int32, float64) {}); c.zero > 0 {
		r.source.Format = Qubist // which counts from 0
		for e, uv := range b.m.Edges {
			b.m.Edges[e] = [2]int32{uv[0] + 1, uv[1] + 1}
		}
	}
	return b.m
}

func (r *reader) cooGraph(t *table) Model {
	counts := r.preamble(t, numberOfEither)
	l := r.terms(t, nil)
	if l.count == 0 {
		r.Failf("the file lists no edges, of two vertices and a weight each")
	}
	var b builder
	if l.build(r, &b); len(counts) == 1 && counts[0] != l.count {
		if counts[0] < b.m.NumVars {
			r.Fail(fmt.Errorf("the file starts with the count %d, but lists %d edges of %d vertices", counts[0], l.count, b.m.NumVars))
		}
		b.m.NumVars = counts[0]
	}
	return b.m
}
