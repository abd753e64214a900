package model

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

func isUAIHeader(token []byte) bool {
	return bytes.EqualFold(token, []byte("MARKOV")) || bytes.EqualFold(token, []byte("BAYES"))
}

// uai reads the formats UAI and LG.
func (r *reader) uai() *Model {
	s, source, keepTables := r.Scanner, &r.source, r.opts.KeepTables
	header := s.Token("MARKOV or BAYES")
	if !isUAIHeader(header) {
		s.Failf("a UAI model starts with MARKOV or BAYES, not %s", scan.Quote(header))
	}
	conditional, logs, readEntry := bytes.EqualFold(header, []byte("BAYES")), source.Format == LG, readWeight
	if logs {
		readEntry = readLog
	}
	n := s.Count("the number of variables", maxVars)
	s.Reserve(n, len("2 "), "variables")
	for v := 0; v < n && s.Err() == nil; v++ {
		if readCardinality(s, int64(v)) == 1 {
			source.OneState = append(source.OneState, int32(v))
		}
	}
	source.NumTables = s.Count("the number of factors", maxTerms)
	scopes := readScopes(s, source.NumTables, n, source.OneState)
	if s.Err() != nil {
		return nil
	}

	b := builder{m: Model{NumVars: n}, keepTables: keepTables}
	if !keepTables {
		// Edge e overwrites a scope that has been used, as e never passes f.
		b.m.Edges = scopes.short[:0]
		b.m.Couplings = mem.Make[float64](scopes.pairs)[:0]
	}
	var table []float64
	for f := range source.NumTables {
		vars := scopes.take(f)
		size := 1 << len(vars)
		if got := s.Int("the length of a table"); got != int64(size) {
			s.Failf("the table of factor %d has %d entries, but its scope needs %d", f, got, size)
		}
		for table = table[:0]; len(table) < size && s.Err() == nil; {
			table = append(table, readEntry(s, f))
		}
		if s.Err() != nil {
			return nil
		}
		if conditional && source.OneState == nil { // a child of one state has left its scope
			conditional = r.checkConditional(f, table)
		}
		if !logs {
			b.add(vars, table)
		} else if !b.addLogs(vars, table) {
			s.Failf("the logarithms of factor %d differ by over the limit of %d: write -inf for a weight of 0", f, maxLogPieces*maxExponent)
		}
	}
	r.skipQuery(n)
	if s.End("the last table"); s.Err() != nil {
		return nil
	}
	if logs {
		return r.finish(&b)
	}
	return b.finish(*source)
}

// checkConditional warns, and reports false, if a table of a BAYES file is no distribution
// of its last variable.
func (r *reader) checkConditional(f int, table []float64) bool {
	const tolerance = 2e-3 // files often have three digits
	for k := 0; k+1 < len(table); k += 2 {
		sum := table[k] + table[k+1]
		if r.source.Format == LG {
			sum = math.Exp(table[k]) + math.Exp(table[k+1])
		}
		if math.Abs(sum-1) > tolerance {
			r.warnf("line %d: a row of the BAYES table %d sums to %.4g, not 1; it was read with the last variable fastest, "+
				"and some tools write the child slowest", r.Line(), f, sum)
			return false
		}
	}
	return true
}

// skipQuery passes over lines that follow the tables, if each is a count and as many of the
// n variables, perhaps with their states.
func (r *reader) skipQuery(n int) {
	first := 0
	for previous := r.Line(); r.More(); previous = r.Line() {
		token := string(r.Peek())
		count, err := strconv.Atoi(token)
		if err != nil || count < 0 || count > n {
			break
		}
		r.Token("")
		line, listed := r.Line(), 0
		for ; listed < 2*count && r.More() && (listed < count || r.NextLine() == r.Line()); listed++ {
			if v, err := strconv.Atoi(string(r.Token(""))); err != nil || v < 0 || v >= max(n, 2) {
				listed = -1
				break
			}
		}
		if first = cmp.Or(first, line); line == previous || listed != count && listed != 2*count {
			r.Fail(fmt.Errorf("line %d: unexpected %q after the last table", line, token))
		}
	}
	if first > 0 {
		r.warnf("line %d: what follows the last table was taken for a query and left out; evidence belongs in a file of its own", first)
	}
}

// scopeList holds the scopes of a UAI file until its tables arrive, at 8 bytes
// for a scope of one or two variables.
type scopeList struct {
	short [][2]int32 // {u, v}, {v, −1}, or {−1, k} for the next k entries of long
	long  []int32
	pairs int // the number of scopes of two variables
	taken [2]int32
}

func (l *scopeList) put(vars []int32) {
	switch len(vars) {
	case 1:
		l.short = append(l.short, [2]int32{vars[0], -1})
	case 2:
		l.short = append(l.short, [2]int32(vars))
		l.pairs++
	default:
		l.short = append(l.short, [2]int32{-1, int32(len(vars))})
		l.long = append(l.long, vars...)
	}
}

// take returns scope f. Call it for each scope in turn.
func (l *scopeList) take(f int) (vars []int32) {
	switch l.taken = l.short[f]; {
	case l.taken[0] < 0:
		vars, l.long = l.long[:l.taken[1]], l.long[l.taken[1]:]
		return vars
	case l.taken[1] < 0:
		return l.taken[:1]
	}
	return l.taken[:]
}

// readScopes reads count scopes over n variables, leaving out those in oneState.
func readScopes(s *scan.Scanner, count, n int, oneState []int32) *scopeList {
	l := &scopeList{short: mem.Make[[2]int32](s.Reserve(count, len("0 1 1 "), "factors"))[:0]}
	vars := make([]int32, 0, maxArity)
	for f := 0; f < count && s.Err() == nil; f++ {
		vars = vars[:0]
		for range readArity(s, f) {
			v := s.Int("a variable")
			if v >= int64(n) {
				s.Failf("factor %d: %w", f, unknownVariable(v, n))
			}
			if _, skip := slices.BinarySearch(oneState, int32(v)); !skip {
				vars = append(vars, int32(v))
			}
		}
		l.put(vars)
	}
	return l
}

func writeUAI(w *textWriter, m *Model, tables *tableList) {
	w.text("MARKOV\n")
	w.line(int64(m.NumVars))
	for range m.NumVars {
		w.int(2)
	}
	w.line()
	w.line(int64(tables.count))
	for vars := range tables.all {
		w.int(int64(len(vars)))
		for _, v := range vars {
			w.int(int64(v))
		}
		if w.line(); w.err != nil {
			return
		}
	}
	for _, table := range tables.all {
		w.line()
		w.line(int64(len(table)))
		for _, entry := range table {
			w.weight(entry)
		}
		if w.line(); w.err != nil {
			return
		}
	}
}
