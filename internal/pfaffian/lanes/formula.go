package lanes

import (
	"cmp"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/micro"
)

// Formula is an elimination as straight-line code, without the work on the entries that
// are known to be 0 or ±1. It is never changed.
type Formula struct {
	code         []int32
	slots, pairs int
	entries      []result
}

// result is an entry of the Schur complement.
type result struct{ i, j, sign, slot int }

// term is ± a value: 0, 1, a weight or the outcome of an operation. Value 1+k is weight k.
type term int

const zeroTerm, oneTerm term = 0, 1 + One

func (t term) value() term { return max(t, -t) }

type operation struct {
	kind    int32
	a, b, c term // none negative
}

// tracer goes through an elimination with terms in place of numbers.
type tracer struct {
	weights    int
	operations []operation
	known      map[operation]term
	matrix     map[[2]Var]term
}

func (t *tracer) emit(op operation) term {
	if t.known[op] == 0 || op.kind == micro.Inverse { // a pivot counts each time
		t.operations = append(t.operations, op)
		t.known[op] = term(t.weights + len(t.operations))
	}
	return t.known[op]
}

// fused returns c + a·b.
func (t *tracer) fused(a, b, c term) term {
	sign := term(cmp.Compare(a*b, 0))
	a, b = min(a.value(), b.value()), max(a.value(), b.value())
	switch {
	case a == zeroTerm:
		return c
	case a == oneTerm && c == zeroTerm:
		return sign * b
	case a == oneTerm && c == -sign*b:
		return zeroTerm
	case sign*c >= 0:
		return sign * t.emit(operation{micro.Plus, a, b, c.value()})
	}
	return -sign * t.emit(operation{micro.Minus, a, b, c.value()})
}

func (t *tracer) inverse(a term) term {
	if a.value() == oneTerm {
		return a
	}
	return term(cmp.Compare(a, 0)|1) * t.emit(operation{kind: micro.Inverse, a: a.value()})
}

// add adds a·b to the entry (i, j).
func (t *tracer) add(i, j Var, a, b term) {
	sum := t.fused(a, b, t.matrix[[2]Var{i, j}])
	t.matrix[[2]Var{i, j}], t.matrix[[2]Var{j, i}] = sum, -sum
}

func (t *tracer) addAll(adds []add) {
	for _, x := range adds {
		a := oneTerm + term(x.a)
		if x.neg {
			a = -a
		}
		t.add(x.i, x.j, a, oneTerm+term(x.b))
	}
}

// take returns an entry and clears it.
func (t *tracer) take(i, j Var) term {
	x := t.matrix[[2]Var{i, j}]
	t.matrix[[2]Var{i, j}], t.matrix[[2]Var{j, i}] = zeroTerm, zeroTerm
	return x
}

func (t *tracer) step(s step) {
	t.addAll(s.adds)
	inverse := t.inverse(t.take(s.p, s.q))
	x, y := make([]term, len(s.rows)), make([]term, len(s.rows))
	for i, v := range s.rows {
		x[i], y[i] = t.fused(t.take(v, s.p), inverse, zeroTerm), t.take(v, s.q)
		for j, u := range s.rows[:i] {
			t.add(v, u, y[i], x[j])
			t.add(v, u, -x[i], y[j])
		}
	}
}

// Formula is Finish for a part that a Script can Include.
func (w *Writer) Formula(left []Var) *Formula {
	t := tracer{weights: w.Weights, known: map[operation]term{}, matrix: map[[2]Var]term{}}
	for _, s := range w.steps {
		t.step(s)
	}
	t.addAll(w.adds)
	var wanted []term
	f := &Formula{pairs: len(w.steps)}
	for i, v := range left {
		for j, u := range left[:i] {
			if x := t.take(v, u); x != zeroTerm {
				f.entries, wanted = append(f.entries, result{i: i, j: j, sign: cmp.Compare(x, 0)}), append(wanted, x.value())
			}
		}
	}
	slotOf := f.assemble(&t, wanted)
	for k, x := range wanted {
		f.entries[k].slot = slotOf[x]
	}
	return f
}

// assemble writes the code for the wanted values and the pivots, and returns the slot of
// each value. Weight k starts in slot k, and 0 follows them. Others share the slots.
func (f *Formula) assemble(t *tracer, wanted []term) (slotOf []int) {
	first, forever := t.weights+1, math.MaxInt
	lastUse := make([]int, first+len(t.operations)) // the value that needs each last
	for _, x := range append(wanted, zeroTerm, oneTerm) {
		lastUse[x] = forever
	}
	for k, op := range slices.Backward(t.operations) {
		if z := first + k; lastUse[z] != 0 || op.kind == micro.Inverse {
			for _, x := range [...]term{op.a, op.b, op.c, term(z)} {
				lastUse[x] = max(lastUse[x], z)
			}
		}
	}
	slotOf, f.slots = make([]int, len(lastUse)), first
	for x := range first {
		slotOf[x] = (x + first - 1) % first
	}
	var free []int
	offset := func(x term) int32 { return int32(slotOf[x] * CopyStride * micro.VectorBytes) }
	for k, op := range t.operations {
		z := first + k
		if lastUse[z] == 0 {
			continue
		}
		for _, x := range [...]term{op.a, op.b, op.c} {
			if lastUse[x] == z && !slices.Contains(free, slotOf[x]) {
				free = append(free, slotOf[x])
			}
		}
		if len(free) == 0 {
			free, f.slots = append(free, f.slots), f.slots+1
		}
		slotOf[z], free = free[len(free)-1], free[:len(free)-1]
		f.code = append(f.code, offset(term(z))+op.kind, offset(op.a), offset(op.b), offset(op.c))
	}
	return slotOf
}
