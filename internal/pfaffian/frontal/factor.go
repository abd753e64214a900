package frontal

import "context"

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
	l       []T // n × done, by columns; scratch from the diagonal up
	n, done int
	delayed int     // how many of its variables came from the children
	passed  int     // how many summed ones it left to its parent
	place   []int32 // where the exchanges took each summed variable
}

// describe notes how the elimination of f ended. It fills place, if there is one.
func (p *panel[T]) describe(f *front[T], done int) {
	p.n, p.done, p.delayed, p.passed = f.n-probes, done, f.delayed, f.summed-done
	for k, from := range f.perm {
		p.place[from] = int32(k)
	}
}

// cheap tells whether eliminating a node again costs less than storing its
// panel. On a grid such leaves have half of the factor.
func (nd *node) cheap() bool { return nd.children == 0 && nd.size() <= 96 }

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
	plan *Plan
	bits int
	ar   arithmetic[T]

	// Invert runs on engine, which still has the values, if the panels of cheap
	// nodes were left out, and otherwise on a new one from crew.
	engine *engine[T]
	crew   func() *engine[T]

	panels  []panel[T] // one for each node
	roots   []panel[T] // one for each variant
	scratch []T
}

// rows appends the rows in node's L of the block that each child left, and
// calls each with them, the last child first.
func (f *factor[T]) rows(node int, p *panel[T], to []int32, each func(child int, rows []int32)) []int32 {
	offset := p.delayed
	for c := range f.plan.childrenOf(node) {
		count := f.panels[c].passed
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

// keep returns the panel of w.front, whose elimination has written f.l.
func (w *worker[T]) keep(done int) (p panel[T]) {
	f := &w.front
	if f.l != nil {
		p.l = w.columns.take(done * (f.n - probes))
		_, _ = w.places.offer(f.summed, &budget{}) // which has no limit
		p.place = w.places.take(f.summed)
	}
	p.describe(f, done)
	return p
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
