package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

// maxUnlisted bounds the variables that a count adds to those that the terms can name, where
// each takes memory.
const maxUnlisted = 1 << 22

// list reads any format whose rows are two variables and a value.
func (r *reader) list(t *table) *Model {
	switch r.source.Format {
	case COO:
		return r.coo(t)
	case QUBO:
		return r.qubo(t)
	}
	return r.sized(t)
}

func (r *reader) coo(t *table) *Model {
	counts := r.preamble(t, numberOfEither)
	l := r.terms(t, nil)
	if l.count == 0 {
		r.Failf("the file lists no terms, of two variables and a value each")
	}
	var b builder
	if l.build(r, &b); len(counts) == 1 && r.Err() == nil {
		r.applyCount(&b.m, counts[0], l.count)
	}
	bare := len(t.above) == 0
	if r.notes.vartype == "" && r.opts.Vartype == "" && (bare || b.m.Fields != nil) {
		r.warnf("the file does not say whether its variables are spins ±1, as was assumed, or 0 and 1 as in a QUBO: --vartype spin or binary settles it")
	}
	if r.opts.Convention == "" && r.opts.Vartype != Binary && r.notes.vartype == "" && (!bare || r.guessed) {
		what := "the list"
		if t.title != nil {
			what += " under the title " + scan.Quote(t.title)
		}
		r.warnf("%s does not give its sign: E = +ΣJss + Σhs was assumed, and physicists mean the opposite; --convention dimod or physics settles it", what)
	}
	if !bare && isMirrored(&b.m) {
		r.warnf(mirrorWarning)
	}
	return r.finishEnergy(&b, "")
}

// applyCount takes the number n above a list for that of its variables, or else of its terms.
func (r *reader) applyCount(m *Model, n, terms int) {
	first, fits := int64(0), m.NumVars <= n
	if labels := r.source.Labels; labels != nil {
		first = min(labels[0], 1)
		fits = labels[len(labels)-1] < first+int64(n)
	}
	switch unlisted := n - m.NumVars; {
	case unlisted == 0 || n == terms && !fits:
	case n == terms:
		r.warnf("the count %d was taken for that of the terms; if it is that of the variables, %d more are free, and each doubles Z", n, unlisted)
	case !fits:
		r.Fail(fmt.Errorf("the file starts with the count %d, but lists %d terms of %d variables that do not fit it", n, terms, m.NumVars))
	case unlisted > maxUnlisted:
		r.Fail(fmt.Errorf("%d of the variables are in no term, over the limit of %d", unlisted, maxUnlisted))
	default:
		r.warnf("%d of the %d variables are in no term, and each doubles Z; without the count, only those listed are read", unlisted, n)
		r.spread(m, n, first)
	}
}

// spread renumbers the variables of m as n with the labels first, first + 1, ...
func (r *reader) spread(m *Model, n int, first int64) {
	index := func(v int32) int32 { return v }
	if labels := r.source.Labels; labels != nil {
		index = func(v int32) int32 { return int32(labels[v] - first) }
	}
	for e, uv := range m.Edges {
		m.Edges[e] = [2]int32{index(uv[0]), index(uv[1])}
	}
	fields := mem.Make[float64](n)
	for v, h := range m.Fields {
		fields[index(int32(v))] = h
	}
	m.NumVars, m.Fields, r.source.Labels = n, fields, nil
	for v := int64(1); first == 1 && v <= int64(n); v++ {
		r.source.Labels = append(r.source.Labels, v)
	}
}

const mirrorWarning = "every edge is listed in both directions, and so counts twice"

// isMirrored tells, by a hash, whether the edges are the same when each is reversed.
func isMirrored(m *Model) bool {
	hash := func(u, v int32, j float64) uint64 {
		x := (uint64(u)<<32 | uint64(v)) * 0x9e3779b97f4a7c15
		x = (x ^ x>>29 ^ math.Float64bits(j)) * 0xbf58476d1ce4e5b9
		return x ^ x>>32
	}
	var sum uint64
	for e, uv := range m.Edges {
		sum += hash(uv[0], uv[1], m.Couplings[e]) - hash(uv[1], uv[0], m.Couplings[e])
	}
	return sum == 0 && len(m.Edges) > 0
}

// census checks the terms of a list against its counts, and notes what tells the formats apart.
type census struct {
	*reader
	low, high      int64 // the labels allowed
	announced      int
	terms, largest int64
	zero, diagonal int // the first line that has the label 0, and one label twice
}

func (c *census) see(i, j int64, line int) {
	switch c.terms++; {
	case c.Err() != nil:
	case c.terms > int64(c.announced):
		c.Fail(fmt.Errorf("line %d: unexpected term after the %d that the file announces", line, c.announced))
	case min(i, j) < c.low || max(i, j) > c.high:
		c.Fail(fmt.Errorf("line %d: the edge joins %d and %d, but the variables of this %s file run from %d to %d", line, i, j, c.source.Format, c.low, c.high))
	}
	if c.largest = max(c.largest, i, j); min(i, j) == 0 {
		c.zero = cmp.Or(c.zero, line)
	}
	if i == j {
		c.diagonal = cmp.Or(c.diagonal, line)
	}
}

func (c *census) read(t *table) *termReader {
	c.Reserve(c.announced, len("1 2 1 "), "terms")
	l := c.reader.terms(t, c.see)
	if l.count < c.announced {
		c.Failf("the file ends after %d of the %d terms that it announces", l.count, c.announced)
	}
	return l
}

func (r *reader) qubo(t *table) *Model {
	var b builder
	if counts := r.preamble(t, numberOfVariables, "the number of nodes", numberOfTerms); len(counts) == 3 {
		c := census{reader: r, high: int64(counts[0]) - 1, announced: counts[1] + counts[2]}
		c.read(t).build(r, &b)
		return r.finishEnergy(&b, Binary)
	}
	r.terms(t, nil).build(r, &b)
	if b.m.NumVars == 0 {
		r.Failf("the file has neither a line \"p qubo\" nor any term")
	}
	return r.finishEnergy(&b, cmp.Or(r.notes.vartype, Binary))
}

// sized reads the three formats that start with the numbers of variables and terms.
func (r *reader) sized(t *table) *Model {
	counts := r.preamble(t, numberOfVariables, numberOfTerms)
	if len(counts) < 2 {
		r.Failf("a %s file starts with the numbers of variables and terms; a list without them is coo", r.source.Format)
		return nil
	}
	n := counts[0]
	c := census{reader: r, low: 1, high: int64(n), announced: counts[1]}
	if r.guessed || r.source.Format == Qubist {
		c.low = 0
	}
	l := c.read(t)
	if c.zero > 0 && c.largest == int64(n) {
		r.Fail(fmt.Errorf("line %d: the variables run from 0 to %d, but the file announces %d", c.zero, n, n))
	}
	if r.Err() != nil {
		return nil
	}
	var b builder
	switch {
	case r.source.Format == BiqMac:
		return r.biqMac(l, n)
	case r.source.Format == Qubist || c.zero > 0:
		r.source.Format = Qubist
		if l.build(r, &b); r.guessed && (c.diagonal > 0 || b.m.NumVars < n) {
			r.warnf("the file counts from 0, so it was read as Qubist's: its spins are those listed, and \"i i h\" is a field; --format qubist confirms that")
		}
		return r.finishEnergy(&b, Spin)
	}
	unlisted := r.guessed && l.count > 0 && !l.lists(n)
	l.buildFromOne(&b, n, r.scale(), func(_ int32, x float64) { b.offset.Add(x) })
	if c.diagonal > 0 && r.opts.Format == "" {
		r.warnf("line %d: a term of one variable was read as rudy's, a constant; in Biq Mac's and Qubist's files it is not: "+
			"--format rudy, bq or qubist settles it", c.diagonal)
	} else if r.guessed {
		r.doubtRudy(&b.m, unlisted)
	}
	return r.finishEnergy(&b, Spin)
}

// doubtRudy warns of the other readings of a list without a diagonal that was taken for rudy's.
// Weights of ±1 and 0 alone are the mark of the Gset and its kin, and not of a matrix Q.
func (r *reader) doubtRudy(m *Model, unlisted bool) {
	unit, mirrored := math.Abs(r.scale()), isMirrored(m)
	matrix := !mirrored && r.opts.Vartype != Spin && r.notes.vartype != Spin &&
		slices.ContainsFunc(m.Couplings, func(j float64) bool { return j != 0 && math.Abs(j) != unit })
	switch {
	case unlisted && matrix:
		r.warnf("the file was read as rudy's, with %d spins ±1; in a Biq Mac file they are 0 and 1, and in a Qubist file only those listed: "+
			"--format rudy, bq or qubist settles it", m.NumVars)
	case unlisted:
		r.warnf("the file was read as rudy's, with %d spins; in a Qubist file they are only those listed: --format rudy or qubist settles it", m.NumVars)
	case matrix:
		r.warnf("the file was read as rudy's, a graph of spins ±1; in a Biq Mac file the variables are 0 and 1: --format rudy or bq settles it")
	}
	if mirrored {
		r.warnf(mirrorWarning)
	}
}

// biqMac builds xᵀQx from one triangle of Q.
func (r *reader) biqMac(l *termReader, n int) *Model {
	if n > 2*l.count+maxUnlisted {
		r.Fail(fmt.Errorf("of the %d variables, those in no term are over the limit of %d", n, maxUnlisted))
		return nil
	}
	var b builder
	l.buildFromOne(&b, n, 2*r.scale(), func(v int32, x float64) { b.addField(v, x/2) })
	lower := map[[2]int32]bool{}
	if slices.ContainsFunc(b.m.Edges, func(e [2]int32) bool { return e[0] < e[1] }) {
		for _, e := range b.m.Edges {
			if e[0] > e[1] {
				lower[e] = true
			}
		}
	}
	for _, e := range b.m.Edges {
		if e[0] < e[1] && lower[[2]int32{e[1], e[0]}] {
			r.Fail(fmt.Errorf("the entry %d %d is listed in both triangles, but a bq file holds one, which counts twice", e[0]+1, e[1]+1))
			break
		}
	}
	return r.finishEnergy(&b, Binary)
}
