package frontal

import (
	"context"
	"math/big"

	"github.com/planarz/planarz/internal/mem"
)

// Factor is a stored factorisation P A Pᵀ = L D Lᵀ of a real matrix, where D has
// 2×2 blocks. It stays in the arithmetic that its Pfaffian needed, and serves one
// goroutine at a time. Solve and Block are not for matrices with variants.
type Factor interface {
	// Solve replaces x by A⁻¹ x.
	Solve(ctx context.Context, x []float64) error

	// Block sets dst[i*len(vars)+j] to A⁻¹(vars[i], vars[j]). It works only on
	// the fronts between those variables and the root.
	Block(ctx context.Context, dst []float64, vars []int32) error

	// Invert computes A⁻¹ on every front, and calls visit for those that have
	// elements: once for each variant, and from several goroutines at once.
	Invert(ctx context.Context, visit func(*View)) error
}

// panel is what one front keeps: the columns of L for its eliminated variables,
// without the probes. Below the diagonal of a 2×2 block, where L has a zero,
// stands the inverse of the pivot.
type panel[T any] struct {
	l       []T // n × done, by columns
	n, done int
	delayed int     // how many of its variables came from the children
	place   []int32 // where the exchanges took each summed variable
}

func (p *panel[T]) column(k int) []T { return p.l[k*p.n:][:p.n] }

// final returns the row in L of the variable that was assembled at position i.
func (p *panel[T]) final(i int32) int32 {
	if int(i) < len(p.place) {
		return p.place[i]
	}
	return i
}

// factor is a Factor in one arithmetic.
type factor[T any] struct {
	plan          *Plan
	bits, threads int
	newArithmetic func() arithmetic[T]
	ar            arithmetic[T]
	panels        []panel[T]   // one for each node
	roots         []panel[T]   // one for each variant
	shares        []*big.Float // of the variants in the sum
	scratch       []T
}

// rows appends the rows in node's L of the block that each child left, and
// calls each with them, the last child first.
func (f *factor[T]) rows(node int, p *panel[T], to []int32, each func(child int, rows []int32)) []int32 {
	offset := p.delayed
	for c := range f.plan.childrenOf(node) {
		count := len(f.panels[c].place) - f.panels[c].done
		offset -= count
		to = f.plan.positions(to[:0], c, count, offset, p.delayed)
		to = to[:len(to)-probes]
		for i := range to {
			to[i] = p.final(to[i])
		}
		each(c, to)
	}
	return to
}

// arena hands out slices that live as long as a factor.
type arena[T any] struct {
	free []T
	next int
}

func (a *arena[T]) take(n int, book func(int) error) ([]T, error) {
	if len(a.free) < n {
		a.next = min(max(2*a.next, 1<<10), 1<<22)
		size := a.next
		if n > size/8 {
			size = n
		}
		if err := book(size); err != nil {
			return nil, err
		}
		if size == n {
			return mem.Make[T](n), nil
		}
		a.free = mem.Make[T](size)
	}
	s := a.free[:n:n]
	a.free = a.free[n:]
	return s, nil
}

// keep moves the eliminated columns of w.front to a panel. With the columns x
// and y and the pivot p, L has the columns −y/p and x/p.
func (w *worker[T]) keep(done int) (p panel[T], err error) {
	f := &w.front
	p = panel[T]{n: f.n - probes, done: done, delayed: f.delayed}
	if p.l, err = w.columns.take(p.n*done, w.budget.lend); err != nil {
		return p, err
	}
	p.place, _ = w.places.take(f.summed, func(int) error { return nil })
	for k, from := range f.perm {
		p.place[from] = int32(k)
	}
	for k := 0; k < done; k += 2 {
		x, y := f.a[k*f.stride:][:p.n], f.a[(k+1)*f.stride:][:p.n]
		inverse := &p.column(k)[k+1]
		w.ar.inv(inverse, &x[k+1])
		w.ar.scale(p.column(k + 1)[k+2:], x[k+2:], inverse, 1)
		w.ar.scale(p.column(k)[k+2:], y[k+2:], inverse, -1)
	}
	return p, nil
}

// matrix is a view of values by columns, like dense.Block.
type matrix[T any] struct {
	a          []T
	stride     int
	transposed bool
}

func (m matrix[T]) at(i, j int) *T {
	if m.transposed {
		i, j = j, i
	}
	return &m.a[i+j*m.stride]
}

// from returns the part of m that starts at (i, j). It is not transposed.
func (m matrix[T]) from(i, j int) matrix[T] {
	return matrix[T]{a: m.a[min(i+j*m.stride, len(m.a)):], stride: m.stride}
}

func (m matrix[T]) transpose() matrix[T] { return matrix[T]{m.a, m.stride, !m.transposed} }
