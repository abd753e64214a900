package frontal

import (
	"context"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/num/scaled"
)

// unknown is the log₂ of the error of a result that means nothing.
var unknown = math.Inf(1)

// attempt is the result of one elimination.
type attempt struct {
	value     scaled.Complex
	whole     *big.Float // as in tally
	log2Error float64    // of the relative error
	log2Rare  float64    // of the factor in that error that is due to rare large pivots
	log2Norm  float64    // of the inverse
	flops     float64
	levels    []Level
	factor    Factor

	terms []term    // of the variants of one pass; value and whole are then their common factor
	sums  []attempt // for Values.Sums
}

// finish eliminates the root, whose children's blocks are on the stack.
func (w *worker[T]) finish(ctx context.Context) (attempt, error) {
	if len(w.values.Signs) > 0 {
		return w.finishVariants(ctx)
	}
	nd, start := &w.plan.nodes[w.plan.root()], w.now()
	sum, err := w.assemble(ctx, nd, 0)
	if err != nil {
		return attempt{}, err
	}
	defer w.discard()
	done, err := w.eliminate(ctx, &sum, 0, w.threads, w.factor != nil)
	w.record(nd, done, start)
	if err != nil || done < w.front.summed || !sum.product.Finite() {
		return attempt{log2Error: unknown, flops: sum.flops}, err
	}
	if w.factor != nil {
		w.keepRoot()
	}
	return attempt{value: sum.product, whole: sum.whole, log2Error: w.log2Error(sum), log2Rare: sum.log2Rare(),
		log2Norm: w.log2Norm(sum), flops: sum.flops}, nil
}

// keepRoot stores w.front as one variant of the root.
func (w *worker[T]) keepRoot() { w.factor.roots = append(w.factor.roots, w.keep(w.front.summed)) }

// log2Error estimates the relative error of the Pfaffian that ends in w.front.
//
// To first order it is tr(A⁻¹ δA) / 2, where an entry of δA is 2^−bits times the
// largest number that stood in its place. Errors of random sign add up to ‖A⁻¹‖_F
// times the largest of them. On a regular model every front may err alike, which
// gives ‖A⁻¹‖_F times their 2-norm; the rare very large pivots take no part in
// that. The factors cover unlucky probes, and growth that cancels again before
// it reaches a pivot.
//
// Pivots that were fixed beforehand err more, and all alike where a pattern repeats. So
// their errors are simply added up.
func (w *worker[T]) log2Error(sum tally) float64 {
	e := sum.log2Entry(sum.largest) + w.log2Norm(sum)
	if sum.strain != 0 {
		e = addLog2(e, math.Log2(sum.strain))
	}
	e -= float64(w.bits)
	if math.IsNaN(e) {
		return unknown
	}
	return e
}

// log2Norm estimates log₂ ‖A⁻¹‖_F. After a pivot that is mere rounding, the
// probes can turn parallel and cancel to nothing. But the inverse of each Schur
// complement is a part of A⁻¹, so its norm is at least about 1/pivot.
func (w *worker[T]) log2Norm(sum tally) float64 {
	return max(inverseNorm(w.ar, &w.front), sum.depth-depthMargin)
}

// hopeless tells whether the subtree that left b is enough to make the guard find no
// digit in the result: its part of log2Error can only grow on the way to the root. So a
// frozen model soon moves on to more bits, or learns that they do not fit.
func (w *worker[T]) hopeless(b *block[T]) bool {
	const leastOrder = 64 // below it, to look would cost a noticeable share
	if !w.values.hasty || b.n < leastOrder {
		return false
	}
	order := w.plan.order
	whole := tally{growth: max(b.growth, float64(order))} // every variable adds 1 or more
	least := whole.log2Entry(b.largest) + b.depth - depthMargin - float64(w.bits)
	return least > max(trusted, math.Log2(Tolerance(order))+log2Lenience(order))
}

// depthMargin allows for the threshold and the length of the pivot's column.
const depthMargin = 6

// log2Entry is the size of entry that log2Error reckons with.
func (t tally) log2Entry(largest float64) float64 {
	return math.Log2(48*largest + 2*math.Sqrt(t.growth))
}

func (t tally) log2Rare() float64 {
	return t.log2Entry(t.largest) - t.log2Entry(min(t.largest, commonPivot))
}

// finishVariants eliminates the root once for each variant of the pass, side by side unless
// the factor is kept. Their Pfaffians may cancel, so the root's pivots keep all their bits.
func (w *worker[T]) finishVariants(ctx context.Context) (attempt, error) {
	var variants []int
	for variant := range w.values.Signs {
		if variant&w.values.Deep == w.values.pass {
			variants = append(variants, variant)
		}
	}
	crew := w.workers[:min(len(w.workers), len(variants))]
	if w.factor != nil {
		crew = crew[:1]
	}
	for _, other := range crew[1:] {
		for _, b := range w.stack {
			b.owner = nil // a loan: w alone gives the buffer back
			other.stack = append(other.stack, b)
		}
	}
	parts, q := make([]attempt, len(variants)), newQueue[int]()
	for k := range slices.Backward(variants) {
		q.add(k)
	}
	shared, _ := tallyOf(w.stack)
	err := q.drain(ctx, len(crew), func(ctx context.Context, thread, k int) (err error) {
		parts[k], err = crew[thread].finishVariant(ctx, variants[k], max(1, w.threads/len(crew)))
		return err
	})
	result := attempt{flops: shared.flops}
	for _, part := range parts {
		result.terms, result.flops = append(result.terms, part.terms...), result.flops+part.flops
		result.log2Rare, result.log2Norm = max(result.log2Rare, part.log2Rare), max(result.log2Norm, part.log2Norm)
	}
	if err != nil || !shared.product.Finite() {
		return attempt{log2Error: unknown, flops: result.flops}, err
	}
	result.value, result.whole = shared.product, shared.whole
	return result, nil
}

// finishVariant returns an attempt with one term.
func (w *worker[T]) finishVariant(ctx context.Context, variant, threads int) (attempt, error) {
	nd, start := &w.plan.nodes[w.plan.root()], w.now()
	shared, err := w.assemble(ctx, nd, variant)
	if err != nil {
		return attempt{}, err
	}
	sum := tally{product: one, largest: shared.largest, growth: shared.growth, depth: shared.depth, strain: shared.strain}
	pf, err := w.rootPfaffian(ctx, &sum, nd, start, threads)
	if err != nil {
		return attempt{}, err
	}
	defer w.discard()
	result := attempt{terms: []term{{variant, pf, w.log2Error(sum)}}, log2Rare: sum.log2Rare(), log2Norm: w.log2Norm(sum), flops: sum.flops}
	if w.factor != nil {
		w.keepRoot()
	}
	return result, nil
}

// rootPfaffian eliminates all of w.front. One variant may be singular, as on a
// torus at the critical point. If that leaves no pivot at all, a pivot of the
// size of a rounding error is put in, so that the probes still give the error.
func (w *worker[T]) rootPfaffian(ctx context.Context, sum *tally, nd *node, start time.Time, threads int) (*big.Float, error) {
	pf := new(big.Float).SetPrec(uint(w.bits + 64)).SetInt64(1)
	for f := &w.front; ; {
		w.follow()
		done, err := w.eliminate(ctx, sum, 0, threads, w.factor != nil)
		if err == nil && (!sum.product.Finite() || w.factor != nil && done < f.summed) {
			err = errSingular
		}
		if err != nil {
			w.discard()
			return nil, err
		}
		w.record(nd, done, start)
		for k := 0; k < done; k += 2 {
			pf.Mul(pf, w.ar.Big(&f.a[k+1+k*f.stride]))
		}
		if done == f.summed {
			break
		}
		start = w.now()
		if err := w.restart(done); err != nil {
			return nil, err
		}
		w.ar.Set(&f.a[1], 1, -w.bits)
	}
	if pf.Abs(pf); real(sum.product.Frac) < 0 {
		pf.Neg(pf)
	}
	return pf, nil
}

// restart replaces w.front by what is left after its first done variables.
func (w *worker[T]) restart(done int) error {
	if err := w.push(0, done, tally{}); err != nil {
		return err
	}
	defer w.pop(1)
	b := &w.stack[len(w.stack)-1]
	if err := w.allocate(b.n); err != nil {
		return err
	}
	f := &w.front
	f.summed = b.delayed
	w.ar.Zero(f.a[:f.n*f.stride])
	for j := range b.n - 1 {
		w.ar.move(f.a[j*f.stride:][j+1:f.n], b.column(j))
	}
	return nil
}
