package reduce

import (
	"math"
	"slices"
)

// table is a factor in logarithms, so that products neither overflow nor
// underflow into false zeros. A zero weight is −Inf.
type table struct {
	vars   []int32
	logs   []float64 // nil once the table has been merged into something else
	queued bool
}

var impossible = math.Inf(-1)

// bit returns the bit that holds the state of vars[i] in an index of logs.
func (t *table) bit(i int) int { return 1 << (len(t.vars) - 1 - i) }

// restrict keeps the entries in which vars[i] has the given state, and drops
// that variable.
func (t *table) restrict(i, state int) {
	bit, kept := t.bit(i), t.logs[:0]
	for x, l := range t.logs {
		if x&bit == state*bit {
			kept = append(kept, l)
		}
	}
	t.vars, t.logs = slices.Delete(t.vars, i, i+1), kept
}

// ignores tells whether the table is the same in both states of vars[i].
func (t *table) ignores(i int) bool {
	bit := t.bit(i)
	for x, l := range t.logs {
		if l != t.logs[x^bit] {
			return false
		}
	}
	return true
}

// support returns the bits that are 0 in some possible entry and those that are
// 1 in some, or false if no entry is possible.
func (t *table) support() (zeros, ones int, ok bool) {
	for x, l := range t.logs {
		if l != impossible {
			zeros, ones, ok = zeros|^x, ones|x, true
		}
	}
	return zeros, ones, ok
}

func (t *table) covers(vars []int32) bool {
	for _, v := range vars {
		if !slices.Contains(t.vars, v) {
			return false
		}
	}
	return true
}

// multiply multiplies t by a table over some of its variables.
func (t *table) multiply(vars []int32, logs []float64) {
	bits := make([]int, 0, 32)
	for _, v := range vars {
		bits = append(bits, t.bit(slices.Index(t.vars, v)))
	}
	for x := range t.logs {
		y := 0
		for _, bit := range bits {
			y = y<<1 | min(x&bit, 1)
		}
		t.logs[x] += logs[y]
	}
}
