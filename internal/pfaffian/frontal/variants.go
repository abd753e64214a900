package frontal

import (
	"cmp"
	"context"
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/num/scaled"
)

// term is the Pfaffian of one variant, less a factor that all share.
type term struct {
	variant   int
	pf        *big.Float
	log2Error float64 // of the relative error
}

// passFunc eliminates the tree for the variants whose deep bits are those given.
type passFunc func(ctx context.Context, pass int) (attempt, error)

// attemptAll is attempt for a matrix that may have variants. The error of the result is
// that of the worst of its sums.
func (s *Solver) attemptAll(ctx context.Context, v *Values, bits int, threshold float64, keep storage) (attempt, error) {
	if len(v.Signs) == 0 {
		return s.attempt(ctx, v, bits, threshold, keep)
	}
	run := func(ctx context.Context, pass int) (attempt, error) {
		own := *v
		own.pass, own.Whole = pass, v.Whole || v.Deep != 0 && bits > 53
		return s.attempt(ctx, &own, bits, threshold, keep)
	}
	all, err := run(ctx, 0)
	if err == nil && all.terms != nil && v.Deep != 0 {
		all.factor = nil // there is room for one
		var second attempt
		second, err = run(ctx, v.Deep)
		all.join(second, s.plan.order, bits)
	}
	if err != nil || all.terms == nil {
		return attempt{log2Error: unknown, flops: all.flops, levels: all.levels}, err
	}
	result, total := all.sum(v.Signs)
	if keep != keepNone && result.value.Frac != 0 {
		result.factor = &variantFactor{all.factor, run, v, all.terms, total}
	}
	for _, signs := range v.Sums {
		other, _ := all.sum(signs)
		result.sums, result.log2Error = append(result.sums, other), max(result.log2Error, other.log2Error)
	}
	return result, nil
}

// join adds the terms of a second pass, in the units of a's, and takes its factor.
func (a *attempt) join(b attempt, order, bits int) {
	a.flops, a.levels, a.factor = a.flops+b.flops, AddLevels(a.levels, b.levels), b.factor
	a.log2Rare, a.log2Norm = max(a.log2Rare, b.log2Rare), max(a.log2Norm, b.log2Norm)
	if b.terms == nil || a.value.Frac == 0 {
		a.terms = nil
		return
	}
	ratio := big.NewFloat(real(b.value.Frac) / real(a.value.Frac))
	rounding := math.Log2(float64(order)) - 53 // of the products of the pivots
	if ratio.SetMantExp(ratio, b.value.Exp-a.value.Exp); bits > 53 {
		negative := ratio.Signbit()
		ratio.SetPrec(uint(bits+64)).Quo(cmp.Or(b.whole, big.NewFloat(1)), cmp.Or(a.whole, big.NewFloat(1)))
		if rounding = math.Inf(-1); ratio.Signbit() != negative {
			ratio.Neg(ratio)
		}
	}
	for _, t := range b.terms {
		a.terms = append(a.terms, term{t.variant, t.pf.Mul(t.pf, ratio), addLog2(t.log2Error, rounding)})
	}
}

// sum adds up the terms with the given signs. The total lacks their common factor.
func (a *attempt) sum(signs []int) (result attempt, total *big.Float) {
	total = new(big.Float).SetPrec(a.terms[0].pf.Prec())
	log2Error := math.Inf(-1)
	for _, t := range a.terms {
		if log2Error = addLog2(log2Error, scaled.OfBig(t.pf).Log2()+t.log2Error); signs[t.variant] < 0 {
			total.Sub(total, t.pf)
		} else {
			total.Add(total, t.pf)
		}
	}
	result = attempt{value: a.value.Mul(scaled.OfBig(total)), whole: times(a.whole, total), log2Error: log2Error - scaled.OfBig(total).Log2(),
		log2Rare: a.log2Rare, log2Norm: a.log2Norm, flops: a.flops, levels: a.levels}
	if !result.value.Finite() || math.IsNaN(result.log2Error) {
		result.value, result.log2Error = scaled.Complex{}, unknown
	}
	return result, total
}

// variantFactor inverts one variant after another. It holds the factor of the last pass,
// and makes that of the first again.
type variantFactor struct {
	Factor
	run    passFunc
	values *Values
	terms  []term
	total  *big.Float
}

func (f *variantFactor) Invert(ctx context.Context, visit func(*View)) error {
	first := 0
	if f.values.Deep != 0 {
		first = len(f.terms) / 2
	}
	if err := f.invert(ctx, f.terms[first:], visit); err != nil || first == 0 {
		return err
	}
	f.Factor = nil
	a, err := f.run(ctx, 0)
	if err != nil {
		return err
	}
	f.Factor = a.factor
	return f.invert(ctx, f.terms[:first], visit)
}

// invert shows visit the variants of the factor at hand.
func (f *variantFactor) invert(ctx context.Context, terms []term, visit func(*View)) error {
	shares := make([]*big.Float, len(terms))
	for k, t := range terms {
		if shares[k] = new(big.Float).Quo(t.pf, f.total); f.values.Signs[t.variant] < 0 {
			shares[k].Neg(shares[k])
		}
	}
	return f.Factor.Invert(ctx, func(v *View) {
		root := v.Variant
		v.Variant, v.Share = terms[root].variant, shares[root]
		visit(v)
		v.Variant = root
	})
}
