package integer

import (
	"context"
	"math/bits"
	"slices"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
)

// worker eliminates a matrix modulo one prime at a time.
type worker struct {
	*matrix
	modulus
	kernels *micro.Table
	room    int64 // the most values that it may hold

	pf      float64   // the product of the pivots so far, with its sign
	powers  []uint    // of the size of a word, modulo the prime
	stack   []float64 // what nodes have left to their parents: lower triangles by columns
	waiting []remainder
	rows    []int32
	buffers struct{ front, panel []float64 }
}

// remainder is what a node leaves: its delayed variables and its boundary.
type remainder struct {
	*node
	delayed, from int // it starts at stack[from]
}

// pfaffian returns the Pfaffian modulo p. It fails if ctx ends or room runs out.
func (w *worker) pfaffian(ctx context.Context, p int64) (int64, error) {
	w.modulus, w.pf, w.stack, w.waiting = modulus{float64(p), 1 / float64(p)}, 1, w.stack[:0], w.waiting[:0]
	if w.odd {
		w.pf = -1
	}
	w.powers = append(w.powers[:0], 1)
	for k := 1; k < w.words; k++ {
		w.powers = append(w.powers, bits.Rem(w.powers[k-1], 0, uint(p)))
	}
	for i := range w.nodes {
		nd := &w.nodes[i]
		f, err := w.assemble(nd)
		if err != nil {
			return 0, err
		}
		done, err := w.eliminate(ctx, f, f.n-nd.boundary)
		// Delayed variables have no entries among themselves, so each needs its own
		// partner on the boundary.
		delayed := f.n - nd.boundary - done
		if err != nil || delayed > nd.boundary {
			return 0, err
		}
		w.waiting = append(w.waiting, remainder{nd, delayed, len(w.stack)})
		w.push(f, done)
	}
	return int64(w.pf), nil
}

// assemble adds up the entries of a node and what its children have left.
func (w *worker) assemble(nd *node) (front, error) {
	children, delayed := w.waiting[len(w.waiting)-nd.children:], 0
	for _, c := range children {
		delayed += c.delayed
	}
	n := delayed + nd.own + nd.boundary
	if frontValues(n)+int64(len(w.stack)) > w.room {
		return front{}, mem.ErrLimit
	}
	f := front{n: n, stride: dense.StrideFor(n)}
	f.a, f.panel = mem.Reserve(&w.buffers.front, n*f.stride), mem.Reserve(&w.buffers.panel, panelWidth*f.stride)
	clear(f.a)
	for _, e := range nd.entries {
		f.a[delayed+int(e.row)+(delayed+int(e.col))*f.stride] = w.residue(e)
	}
	next := int32(0)
	for _, c := range children {
		rows, values := w.rows[:0], w.stack[c.from:]
		for range c.delayed {
			rows, next = append(rows, next), next+1
		}
		for _, place := range c.places {
			rows = append(rows, int32(delayed)+place)
		}
		for j, col := range rows {
			column, below := f.a[int(col)*f.stride:], rows[j+1:]
			for i, x := range values[:len(below)] {
				column[below[i]] += x
			}
			values = values[len(below):]
		}
		w.rows = rows
	}
	if len(children) > 0 {
		w.stack, w.waiting = w.stack[:children[0].from], w.waiting[:len(w.waiting)-len(children)]
	}
	return f, nil
}

// push saves the rows and columns of f from k on.
func (w *worker) push(f front, k int) {
	from, size := len(w.stack), triangle(f.n-k)
	w.stack = slices.Grow(w.stack, size)[:from+size]
	for to := w.stack[from:]; k < f.n; k++ {
		w.reduceAll(to, f.below(k))
		to = to[f.n-k-1:]
	}
}

func (w *worker) residue(e entry) float64 {
	if e.index < 0 {
		return w.reduce(e.value)
	}
	var hi, lo uint
	for k, word := range w.large[e.index].Bits() {
		h, l := bits.Mul(uint(word), w.powers[k])
		lo, l = bits.Add(lo, l, 0)
		if hi += h + l; hi >= 1<<31 { // a word may have 32 bits
			hi %= uint(w.p)
		}
	}
	return w.reduce(e.value * float64(bits.Rem(hi, lo, uint(w.p))))
}
