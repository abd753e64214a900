package ltl

import (
	"context"
	"sync/atomic"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

const (
	blockWidth = 96 // right-hand sides solved together
	leafOrder  = 64 // the order of the triangles that take no product
	thinWidth  = 4  // fewer right-hand sides than this go one at a time
)

// block holds m right-hand sides: x[r+i*m] is row i of the r-th.
type block[T Scalar] struct {
	*Factors[T]
	ctx context.Context
	p   *Multiplier[T]
	x   []T
	m   int

	diagonal int // row i needs only its first i − diagonal entries: all, until invert sets it
}

func (f *Factors[T]) block(ctx context.Context, p *Multiplier[T], x []T, m int) block[T] {
	return block[T]{f, ctx, p, x, m, -m}
}

func (b *block[T]) row(i int) []T      { return b.x[i*b.m:][:b.m] }
func (b *block[T]) from(i int) View[T] { return View[T]{b.x[i*b.m:], b.m} }

// wanted returns the part of row i that is needed.
func (b *block[T]) wanted(i int) []T { return b.x[i*b.m:][:min(b.m, i-b.diagonal)] }

// solve applies L⁻ᵀ·T⁻¹·L⁻¹. The rows before first must be zero, and are left
// unfinished.
func (b *block[T]) solve(first int) {
	defer micro.FlushIf(b.flush && allOrdinary(b.x)).Restore()
	first = max(first, 1)
	b.forward(first, b.N)
	b.tridiagonal()
	b.backward(first, b.N)
}

// forward solves with the rows and columns [lo, hi) of L.
func (b *block[T]) forward(lo, hi int) {
	switch mid := (lo + hi) / 2; {
	case b.m == 1:
		for j := lo; j < hi; j++ {
			b.p.Axpy(-b.x[j], b.column(j)[j+1:hi], b.x[j+1:])
		}
	case hi-lo <= leafOrder:
		for i := lo + 1; i < hi; i++ {
			b.p.addColumns(b.wanted(i), b.from(lo).A, b.m, b.view(i, lo).A, b.stride, i-lo, -1)
		}
	case b.ctx.Err() == nil:
		b.forward(lo, mid)
		b.p.MulAdd(b.m, hi-mid, mid-lo, -1, b.from(lo), b.view(mid, lo), true, b.from(mid))
		b.forward(mid, hi)
	}
}

// backward solves with the transpose of the same triangle.
func (b *block[T]) backward(lo, hi int) {
	switch mid := (lo + hi) / 2; {
	case b.m == 1:
		for j := hi - 1; j >= lo; j-- {
			b.x[j] -= b.p.Dot(b.column(j)[j+1:hi], b.x[j+1:])
		}
	case hi-lo <= leafOrder:
		for j := hi - 2; j >= lo; j-- {
			b.p.addColumns(b.wanted(j), b.from(j+1).A, b.m, b.Below(j), 1, hi-j-1, -1)
		}
	case b.ctx.Err() == nil:
		b.backward(mid, hi)
		b.p.MulAdd(b.m, mid-lo, hi-mid, -1, b.from(mid), b.view(mid, lo), false, b.from(lo))
		b.backward(lo, mid)
	}
}

// tridiagonal solves with T, whose row i reads tᵢ₋₁·xᵢ₋₁ − tᵢ·xᵢ₊₁. The even
// rows give the odd unknowns from the top and the odd rows the even ones from
// the bottom: two bidiagonal systems, which need no pivoting. Each unknown
// appears in its partner's row, so the pairs are exchanged at the end.
func (b *block[T]) tridiagonal() {
	n, t, first := b.N, b.Sub, max(b.diagonal, 0)&^1
	for i := first; i < n; i += 2 {
		x := b.row(i)[:len(b.wanted(i+1))]
		if i > first {
			b.p.Axpy(-t[i-1], b.row(i - 2)[:len(x)], x)
		}
		divide(x, -t[i])
	}
	for i := n - 1; i > first; i -= 2 {
		x, y := b.wanted(i), b.row(i-1)
		if i < n-1 {
			b.p.Axpy(t[i], b.row(i + 1)[:len(x)], x) // where row i+2 has gone
		}
		divide(x, t[i-1])
		for r := range x {
			x[r], y[r] = y[r], x[r]
		}
	}
}

// blocks runs body on blocks of the given width that cover count right-hand
// sides. body returns the entries that must be finite.
func (f *Factors[T]) blocks(ctx context.Context, count, width int, body func(b block[T], lo int) []T) error {
	var overflow atomic.Bool
	err := par.For(ctx, f.usefulThreads(), count, width, func(lo, hi int) {
		p := f.borrow()
		defer f.idle.Put(p)
		if NotFinite(body(f.block(ctx, p, mem.Reserve(&p.block, (hi-lo)*f.N), hi-lo), lo)) >= 0 {
			overflow.Store(true)
		}
	})
	if err == nil && overflow.Load() {
		return ErrOverflow
	}
	return err
}

// Solve sets x to A⁻¹·rhs, both row-major N×count without gaps. They may be the
// same slice. A must not be singular.
func (f *Factors[T]) Solve(ctx context.Context, x, rhs []T, count int) error {
	width := blockWidth
	if count < thinWidth {
		width = 1
	}
	return f.blocks(ctx, count, width, func(b block[T], lo int) []T {
		for i, at := range f.Perm {
			copy(b.row(i), rhs[at*count+lo:])
		}
		b.solve(0)
		for i, at := range f.Perm {
			copy(x[at*count+lo:], b.row(i))
		}
		return b.x
	})
}

// Inverse sets the row-major N×N matrix dst to A⁻¹, exactly skew. A must not be
// singular. Only one triangle is computed, in 2n³/3 operations.
func (f *Factors[T]) Inverse(ctx context.Context, dst []T) error {
	if f.N > blockWidth {
		return f.blocks(ctx, f.N, blockWidth, func(b block[T], lo int) []T { return b.invert(lo, dst) })
	}
	p := f.borrow() // one block, and no allocation
	defer f.idle.Put(p)
	b := f.block(ctx, p, mem.Reserve(&p.block, f.N*f.N), f.N)
	if NotFinite(b.invert(0, dst)) >= 0 && ctx.Err() == nil {
		return ErrOverflow
	}
	return ctx.Err()
}

// invert finds the block's columns of (P·A·Pᵀ)⁻¹, which start at lo, from the
// diagonal down. It stores them and their mirror image in dst, and returns them.
func (b *block[T]) invert(lo int, dst []T) []T {
	n := b.N
	clear(b.x)
	b.diagonal = lo
	for r := range b.m {
		b.row(lo + r)[r] = 1
	}
	b.solve(lo)
	for i := lo; i < n; i++ {
		at, row := b.Perm[i], b.wanted(i)
		for r, to := range b.Perm[lo:][:len(row)] {
			dst[at*n+to], dst[to*n+at] = row[r]+0, 0-row[r]
		}
		if i < lo+b.m {
			dst[at*n+at] = 0
		}
	}
	return b.x[lo*b.m:]
}
