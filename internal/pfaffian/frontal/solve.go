package frontal

import (
	"context"
	"slices"
	"sort"

	"github.com/planarz/planarz/internal/sys/mem"
)

// owner returns the node that has variable v.
func (p *Plan) owner(v int32) int {
	return sort.Search(len(p.nodes), func(i int) bool { return p.nodes[i].firstVar+p.nodes[i].own > v })
}

// zeros returns n zeros in f's scratch space.
func (f *factor[T]) zeros(n int) []T {
	f.scratch = mem.Resize(f.scratch, n)
	f.ar.Zero(f.scratch)
	return f.scratch
}

// forward replaces the cols columns of y, which has the panel's rows, by L⁻¹ y.
func (f *factor[T]) forward(ctx context.Context, p *panel[T], y matrix[T], cols int) error {
	const step = 16
	l := matrix[T]{a: p.l, stride: p.n}
	for lo := 0; lo < p.done; lo += step {
		if lo > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		hi := min(lo+step, p.done)
		for j := range cols {
			for k := lo; k < hi-2; k++ {
				below := k&^1 + 2
				f.ar.axpy(y.from(below, j).a[:hi-below], p.column(k)[below:hi], y.at(k, j), -1)
			}
		}
		f.ar.mulAdd(p.n-hi, cols, hi-lo, -1, l.from(hi, lo), y.from(lo, 0), y.from(hi, 0))
	}
	return nil
}

// divide sets dst to D⁻¹ y on the rows of the eliminated variables.
func divide[T any](ar arithmetic[T], p *panel[T], dst, y []T) {
	for k := 0; k < p.done; k += 2 {
		inverse := &p.column(k)[k+1]
		ar.scale(dst[k:][:1], y[k+1:][:1], inverse, 1)
		ar.scale(dst[k+1:][:1], y[k:][:1], inverse, -1)
	}
}

func (f *factor[T]) Solve(ctx context.Context, x []float64) error {
	nodes := f.plan.nodes
	start, widest := make([]int, len(nodes)+1), 0
	for i := range nodes {
		start[i+1], widest = start[i]+f.panels[i].n, max(widest, f.panels[i].done)
	}
	all := f.zeros(start[len(nodes)] + widest)
	spare := all[start[len(nodes)]:]
	var to []int32
	for i := range nodes {
		if err := ctx.Err(); err != nil {
			return err
		}
		p, y := &f.panels[i], all[start[i]:start[i+1]]
		for k := range nodes[i].own {
			f.ar.Set(&y[p.place[int32(p.delayed)+k]], x[nodes[i].firstVar+k], 0)
		}
		to = f.rows(i, p, to, func(c int, rows []int32) {
			f.ar.Scatter(y, rows, all[start[c]+f.panels[c].done:start[c+1]])
		})
		if err := f.forward(ctx, p, matrix[T]{a: y, stride: p.n}, 1); err != nil {
			return err
		}
	}
	for i := f.plan.root(); i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		p, y := &f.panels[i], all[start[i]:start[i+1]]
		divide(f.ar, p, spare, y)
		f.ar.move(y[:p.done], spare[:p.done])
		l, v := matrix[T]{a: p.l, stride: p.n}, matrix[T]{a: y, stride: p.n}
		for k := p.done - 2; k >= 0; k -= 2 {
			if err := interrupted(ctx, k/2); err != nil {
				return err
			}
			f.ar.mulAdd(2, 1, p.n-k-2, -1, l.from(k+2, k).transpose(), v.from(k+2, 0), v.from(k, 0))
		}
		for k := range nodes[i].own {
			x[nodes[i].firstVar+k] = f.ar.float(&y[p.place[int32(p.delayed)+k]])
		}
		to = f.rows(i, p, to, func(c int, rows []int32) {
			f.ar.gather(all[start[c]+f.panels[c].done:start[c+1]], y, rows)
		})
	}
	return nil
}

// Block sums Yᵀ D⁻¹ Y, where Y = L⁻¹ E and E has the unit vectors of vars.
func (f *factor[T]) Block(ctx context.Context, dst []float64, vars []int32) error {
	k := len(vars)
	owners := make([]int, k)
	for j, v := range vars {
		owners[j] = f.plan.owner(v)
	}
	path := f.plan.above(owners)
	start, widest := make([]int, len(path)+1), 0
	for at, i := range path {
		start[at+1], widest = start[at]+k*f.panels[i].n, max(widest, f.panels[i].done)
	}
	all := f.zeros(start[len(path)] + k*(k+widest))
	sum := matrix[T]{a: all[start[len(path)]:], stride: k}
	divided := matrix[T]{a: sum.a[k*k:], stride: max(widest, 1)}
	var to []int32
	for at, i := range path {
		if err := ctx.Err(); err != nil {
			return err
		}
		p := &f.panels[i]
		y := matrix[T]{a: all[start[at]:start[at+1]], stride: p.n}
		for j, v := range vars {
			if owners[j] == i {
				f.ar.Set(y.at(int(p.place[int32(p.delayed)+v-f.plan.nodes[i].firstVar]), j), 1, 0)
			}
		}
		to = f.rows(i, p, to, func(c int, rows []int32) {
			if below, on := slices.BinarySearch(path, c); on {
				child := &f.panels[c]
				for j := range k {
					f.ar.Scatter(y.from(0, j).a, rows, all[start[below]+j*child.n:][child.done:child.n])
				}
			}
		})
		// A column is zero unless its variable lies in this subtree.
		lo, hi := k, 0
		for j, owner := range owners {
			if int(f.plan.nodes[i].first) <= owner && owner <= i {
				lo, hi = min(lo, j), j+1
			}
		}
		y = y.from(0, lo)
		if err := f.forward(ctx, p, y, hi-lo); err != nil {
			return err
		}
		for j := range hi - lo {
			divide(f.ar, p, divided.from(0, j).a, y.from(0, j).a)
		}
		step := 256 // columns between two looks at ctx
		if f.bits > 53 {
			step = 1
		}
		for j := 0; j < hi-lo; j += step {
			if err := ctx.Err(); err != nil {
				return err
			}
			f.ar.mulAdd(hi-lo, min(step, hi-lo-j), p.done, 1, y.transpose(), divided.from(0, j), sum.from(lo, lo+j))
		}
	}
	for i := range k {
		for j := range i {
			x := f.ar.float(sum.at(i, j))
			if vars[i] == vars[j] {
				x = 0
			}
			dst[i*k+j], dst[j*k+i] = x, -x
		}
		dst[i*k+i] = 0
	}
	return nil
}

// above returns the given nodes and their ancestors, in order.
func (p *Plan) above(nodes []int) []int {
	var path []int
	for _, target := range nodes {
		for i := p.root(); ; {
			path = append(path, i)
			if i == target {
				break
			}
			for c := range p.childrenOf(i) {
				if i = c; int(p.nodes[c].first) <= target {
					break
				}
			}
		}
	}
	slices.Sort(path)
	return slices.Compact(path)
}
