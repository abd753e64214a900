package model

import (
	"math/bits"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
)

// A libDAI file may leave entries out, so its tables can be far larger than it
// is. They may hold this many entries in all, plus some for each byte read.
const (
	freeEntries    = 1 << 22
	entriesPerByte = 16
)

// libDAIReader holds what the factors read so far say about the variables.
type libDAIReader struct {
	*scan.Scanner
	builder
	labelSet
	source  Source
	states  []int8 // of each variable, by provisional index
	entries int64  // in all tables so far
	scope   []int32
	listed  []listedEntry
	table   []float64
}

type listedEntry struct {
	index  int
	weight float64
}

// readLibDAI returns nil if it leaves an error in s.
func readLibDAI(s *scan.Scanner, keepTables bool) *Model {
	r := libDAIReader{Scanner: s, builder: builder{keepTables: keepTables}}
	r.source = Source{Format: LibDAI, NumTables: s.Count("the number of factors", maxTerms)}
	s.Reserve(r.source.NumTables, len("0 0 "), "factors")
	for f := range r.source.NumTables {
		r.readScope(f)
		if r.readTable(f); s.Err() != nil {
			return nil
		}
		r.add(r.scope, r.table)
	}
	if s.End("the last factor"); s.Err() != nil {
		return nil
	}
	r.sort(&r.m, &r.source)
	return r.finish(r.source)
}

// readScope sets r.scope to the binary variables of factor f.
func (r *libDAIReader) readScope(f int) {
	var labels [maxArity]int64
	arity := readArity(r.Scanner, f)
	for i := range arity {
		labels[i] = r.Int("the label of a variable")
	}
	r.scope = r.scope[:0]
	for _, label := range labels[:arity] {
		states := int8(readCardinality(r.Scanner, label))
		v := r.variable(r.Scanner, &r.m, label)
		if int(v) == len(r.states) {
			if r.states = append(r.states, states); states == 1 {
				r.source.OneState = append(r.source.OneState, v)
			}
		}
		if states != r.states[v] {
			r.Failf("variable %d has %d states in factor %d, but %d in an earlier one", label, states, f, r.states[v])
		}
		if states == 2 {
			r.scope = append(r.scope, v)
		}
	}
}

// readTable sets r.table. It reads the entries first, so that a false count
// allocates nothing.
func (r *libDAIReader) readTable(f int) {
	size := 1 << len(r.scope)
	count := r.Int("the number of entries")
	if count > int64(size) {
		r.Failf("factor %d lists %d entries, but its table has only %d", f, count, size)
	}
	for r.listed = r.listed[:0]; int64(len(r.listed)) < count && r.Err() == nil; {
		i := r.Int("the index of an entry")
		if i >= int64(size) {
			r.Failf("factor %d has no entry %d: its indices run from 0 to %d", f, i, size-1)
		}
		r.listed = append(r.listed, listedEntry{int(i), readWeight(r.Scanner, f)})
	}
	if r.entries += int64(size); r.entries > freeEntries+entriesPerByte*r.Offset() {
		r.Failf("factor %d takes the tables past the limit of %d entries plus %d for each byte of the file", f, freeEntries, entriesPerByte)
	}
	if r.Err() != nil {
		return
	}
	r.table = mem.Resize(r.table, size)
	clear(r.table)
	for _, e := range r.listed {
		r.table[reverseBits(e.index, len(r.scope))] = e.weight
	}
	for _, e := range r.listed {
		if r.table[reverseBits(e.index, len(r.scope))] != e.weight {
			r.Failf("factor %d gives entry %d two values", f, e.index)
			return
		}
	}
}

// reverseBits converts between the indices of a table of n variables in which
// the first varies fastest and one in which the last does.
func reverseBits(i, n int) int { return int(bits.Reverse32(uint32(i)) >> (32 - n)) }

func writeLibDAI(w *textWriter, m *Model, tables *tableList) {
	w.line(int64(tables.count))
	for vars, table := range tables.all {
		w.line()
		w.line(int64(len(vars)))
		for _, v := range vars {
			w.int(m.label(v))
		}
		w.line()
		for range vars {
			w.int(2)
		}
		w.line()
		w.line(int64(len(table)))
		for i := range table {
			w.int(int64(i))
			w.float(table[reverseBits(i, len(vars))])
			w.line()
		}
		if w.err != nil {
			return
		}
	}
}
