package frontal

import (
	"context"
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// generic works on fronts in any field, by unblocked Parlett–Reid steps.
type generic[T any] struct {
	wide.Field[T]
	source  elements
	factors []T // two columns of L
	values  []T
	s, t    T
	bits    int

	// newField serves other threads, and shared is the least number of
	// multiplications that repays starting them.
	newField func() wide.Field[T]
	shared   int
	helpers  []*generic[T]
}

// elements is the values of the elements [lo, hi), as a wide.Source.
type elements struct {
	*Values
	variant, lo, hi int
}

func (e *elements) Floats(dst []float64) { e.Float(e.variant, e.lo, e.hi, dst) }
func (e *elements) Bigs(dst []big.Float) { e.Big(e.variant, e.lo, e.hi, dst) }

func (e *elements) Parts() int {
	if e.Complex {
		return 2
	}
	return 1
}

// column is the entries of column j below the diagonal, as a wide.Source.
type column struct {
	elements
	j int
}

func (c *column) Floats(dst []float64) { c.Column(c.j, dst) }
func (c *column) Bigs(dst []big.Float) { c.BigColumn(c.j, dst) }

func (*generic[T]) stride(n int) int { return n }

func (ar *generic[T]) merge(ctx context.Context, f *front[T], kids []block[T]) error {
	for j := range f.n {
		if err := interrupted(ctx, j); err != nil {
			return err
		}
		ar.Zero(f.a[j*f.stride+j : (j+1)*f.stride])
	}
	for k := range kids {
		b := &kids[k]
		for j := range b.n - 1 {
			if err := interrupted(ctx, j); err != nil {
				return err
			}
			ar.Scatter(f.a[int(b.to[j])*f.stride:], b.to[j+1:], b.column(j))
		}
	}
	return nil
}

func (ar *generic[T]) addProbes(f *front[T], nd *node) {
	a, ld := f.a[f.delayed*(f.stride+1):], f.stride
	for k := range int(nd.own) {
		for r := range probes {
			ar.Set(&ar.s, dense.ProbeValue(dense.ProbeBits(nd.firstVar+int32(k)), r), dense.ProbeExp)
			ar.Add(&a[k*ld+nd.size()-probes+r], &ar.s)
		}
	}
}

func (ar *generic[T]) assemble(ctx context.Context, f *front[T], p *Plan, nd *node, v *Values, variant int) error {
	ar.addProbes(f, nd)
	if v.Column != nil {
		return ar.loadColumns(ctx, f, v)
	}
	a, ld := f.a[f.delayed*(f.stride+1):], f.stride
	if nd.values == 0 {
		return nil
	}
	ar.values = mem.Resize(ar.values, nd.values)
	ar.source = elements{v, variant, int(nd.firstElem), int(nd.endElem)}
	ar.Load(ar.values, &ar.source)
	next := 0
	for e := nd.firstElem; e < nd.endElem; e++ {
		legs := p.legs[p.start[e]:p.start[e+1]]
		for k, i := range legs {
			for _, j := range legs[k+1:] {
				x := &ar.values[next]
				next++
				if i < j {
					ar.Neg(x)
				}
				ar.Add(&a[int(max(i, j))+int(min(i, j))*ld], x)
			}
		}
	}
	return nil
}

// loadColumns fills the front of a plan that has Values.Column.
func (ar *generic[T]) loadColumns(ctx context.Context, f *front[T], v *Values) error {
	source := column{elements: elements{Values: v}}
	for j := range f.summed {
		if err := interrupted(ctx, j); err != nil {
			return err
		}
		source.j = j
		ar.Load(f.a[j*f.stride:][j+1:f.summed], &source)
	}
	return nil
}

func (ar *generic[T]) move(dst, src []T) {
	for i := range src {
		dst[i], src[i] = src[i], dst[i] // a copy would share a big.Float's mantissa
	}
}

func (ar *generic[T]) eliminate(ctx context.Context, f *front[T], threshold float64, threads int) (outcome, error) {
	out := outcome{product: one}
	slack := math.Log2(threshold)
	for try := 0; try < f.summed && out.done+1 < f.summed; {
		k := out.done
		if err := interrupted(ctx, try-k); err != nil { // pivots that fail bring no update
			return out, err
		}
		if try != k {
			ar.exchange(f, &out, k, try)
		}
		r, pivot, largest := ar.search(f, k)
		if math.IsInf(pivot, -1) || pivot < largest+slack {
			try++
			continue
		}
		if r != k+1 {
			ar.exchange(f, &out, k+1, r)
		}
		ar.takePivot(f, &out, pivot)
		if err := ar.update(ctx, f, k, k+2, k+2, f.summed, threads); err != nil {
			return out, err
		}
		try = out.done
	}
	if f.l != nil {
		ar.keep(f, out.done)
	}
	// No pivot depends on the other columns, so each can stay in the cache for all.
	return out, ar.update(ctx, f, 0, out.done, f.summed, f.n-1, threads)
}

// takePivot books the next pair, whose columns are up to date and whose pivot has the given
// size, and puts the inverse of that on the diagonal.
func (ar *generic[T]) takePivot(f *front[T], out *outcome, size float64) {
	k := out.done
	out.product = out.product.Mul(ar.Number(&f.a[k+1+k*f.stride]))
	out.product.Frac = -out.product.Frac // the stored entry is A(k+1, k)
	out.maxPivot = max(out.maxPivot, math.Exp2(size))
	out.depth = max(out.depth, -size)
	// The probes' own block may swell and cancel again, and forgets all below its rounding.
	out.depth = max(out.depth, ar.probeSize(f, k)+ar.probeSize(f, k+1)-size-float64(ar.bits)+depthMargin)
	ar.Inv(&f.a[k+k*f.stride], &f.a[k+1+k*f.stride])
	out.done += 2
}

// probeSize returns log₂ of the largest probe in column k, without their scale.
func (ar *generic[T]) probeSize(f *front[T], k int) float64 {
	size := math.Inf(-1)
	for i := f.n - probes; i < f.n; i++ {
		size = max(size, ar.Size(&f.a[i+k*f.stride]))
	}
	return size - dense.ProbeExp
}

// keep writes the first columns of L. With the columns x and y and the pivot p,
// they are −y/p and x/p.
func (ar *generic[T]) keep(f *front[T], done int) {
	n := f.n - probes
	for k := 0; k < done; k += 2 {
		x, y, l := f.a[k*f.stride:][:n], f.a[(k+1)*f.stride:][:n], f.l[k*n:][:2*n]
		ar.Copy(&l[k+1], &x[k])
		ar.scale(l[k+2:n], y[k+2:], &l[k+1], -1)
		ar.scale(l[n+k+2:], x[k+2:], &l[k+1], 1)
	}
}

// search returns the row and the size of the largest summed entry of column k,
// and the size of the largest entry in any row but the probes.
func (ar *generic[T]) search(f *front[T], k int) (row int, pivot, largest float64) {
	pivot, largest = math.Inf(-1), math.Inf(-1)
	for i := k + 1; i < f.n-probes; i++ {
		size := ar.Size(&f.a[i+k*f.stride])
		if i < f.summed && size > pivot {
			row, pivot = i, size
		}
		largest = max(largest, size)
	}
	return row, pivot, largest
}

// update applies the pairs of the columns [first, last) to the columns [lo, hi).
func (ar *generic[T]) update(ctx context.Context, f *front[T], first, last, lo, hi, threads int) error {
	if threads == 1 || (last-first)*(hi-lo)*(f.n-lo) < ar.shared {
		return ar.updateEvery(ctx, f, first, last, lo, hi, 1)
	}
	for len(ar.helpers) < threads {
		ar.helpers = append(ar.helpers, &generic[T]{Field: ar.newField()})
	}
	return par.For(ctx, threads, threads, 1, func(t, _ int) {
		// A thread keeps its columns from one pivot to the next.
		start := lo + (t+threads-lo%threads)%threads
		_ = ar.helpers[t].updateEvery(ctx, f, first, last, start, hi, threads) // For reports the same error
	})
}

// updateEvery adds (x yᵀ − y xᵀ) / p to every step-th column, for each pair's
// columns x and y and pivot p, whose inverse stands on the diagonal of x.
func (ar *generic[T]) updateEvery(ctx context.Context, f *front[T], first, last, lo, hi, step int) error {
	defer micro.FlushIf(f.n >= dense.FlushOrder).Restore()
	for j, work := lo, 0; j < hi; j += step {
		column := f.a[j*f.stride:][j+1 : f.n]
		for k := first; k < last; k += 2 {
			if work -= len(column); work < 0 {
				if work = 256; ctx.Err() != nil {
					return ctx.Err()
				}
			}
			x, y := f.a[k*f.stride:], f.a[(k+1)*f.stride:]
			ar.Mul(&ar.s, &y[j], &x[k])
			ar.Mul(&ar.t, &x[j], &x[k])
			ar.Neg(&ar.t)
			ar.AddMuls(column, x[j+1:], y[j+1:], &ar.s, &ar.t)
		}
	}
	return nil
}

// exchange swaps the variables i < j.
func (ar *generic[T]) exchange(f *front[T], out *outcome, i, j int) {
	out.product.Frac = -out.product.Frac
	a, ld := f.a, f.stride
	for c := range i {
		a[i+c*ld], a[j+c*ld] = a[j+c*ld], a[i+c*ld]
	}
	for c := i + 1; c < j; c++ {
		a[c+i*ld], a[j+c*ld] = a[j+c*ld], a[c+i*ld]
		ar.Neg(&a[c+i*ld])
		ar.Neg(&a[j+c*ld])
	}
	ar.Neg(&a[j+i*ld])
	for r := j + 1; r < f.n; r++ {
		a[r+i*ld], a[r+j*ld] = a[r+j*ld], a[r+i*ld]
	}
	if f.perm != nil {
		f.perm[i], f.perm[j] = f.perm[j], f.perm[i]
	}
}
