package loops

import (
	"context"
	"math/big"
	"sync"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// Gradient is Sum, and sets dst to the derivatives of ln |z∅|: in K for the
// weights that have one, and in C for the rest. It costs one selected inversion.
// The derivative in K is the correlation of the edge's spins, less tanh K, in
// the model without fields that has those couplings.
func (e *Evaluator) Gradient(ctx context.Context, w Weights, dst []float64) (frontal.Result, error) {
	clear(dst)
	wide := sync.OnceValue(func() []big.Float { return make([]big.Float, len(dst)) })
	return e.invert(ctx, w, func(v *frontal.View) {
		if v.Bits > 53 {
			e.differentiateBig(v, wide(), dst)
			return
		}
		share, _ := v.Share.Float64()
		for node := v.Lo; node < v.Hi; node++ {
			e.differentiate(v, node, share, dst)
		}
	})
}

// invert is Sum, and then shows visit the inverse on each front, while
// e.weights is w. A sum of 0 has no inverse.
func (e *Evaluator) invert(ctx context.Context, w Weights, visit func(*frontal.View)) (frontal.Result, error) {
	r, err := e.checked(ctx, w, e.solver.FactorizeToInvert)
	factor := r.Factor
	if r.Factor = nil; err != nil || factor == nil {
		return r, err
	}
	e.weights = w
	defer func() { e.weights = Weights{} }()
	return r, factor.Invert(ctx, visit)
}

// others returns the two legs of a triple other than its leg l, in order.
func others(first, l int32) (a, b int32) {
	return first + [3]int32{1, 0, 0}[l-first], first + [3]int32{2, 2, 1}[l-first]
}

func (e *Evaluator) legSign(l int32) float64 { return 1 - float64(e.flags[l]&negative) }

// differentiate adds the derivatives in the weights of one node's legs. The
// entry between the legs a and b is ± w(a) w(b), and its derivative is At(b, a).
func (e *Evaluator) differentiate(v *frontal.View, node int, share float64, dst []float64) {
	first, end := e.start[node], e.start[node+1]
	for l := first; l < end; l++ {
		index := e.weight[l]
		if index < 0 {
			continue
		}
		d := 0.0
		if e.flags[l]&opposite != 0 {
			a, b := others(first, l)
			d = e.tripleSign(first) * v.At(b, a)
		} else {
			for other := first; other < end; other++ {
				if other != l {
					d += e.factor(other, v.Variant) * v.At(max(l, other), min(l, other))
				}
			}
		}
		if c := e.weights.C[index]; int(index) < e.weights.Wide {
			d *= (1 - c) * (1 + c)
		}
		dst[index] += share * e.legSign(l) * d
	}
}

// differentiateBig is differentiate for all nodes of v, without rounding: in the
// cold the entries of the inverse are huge, and cancel. So do the variants of a
// torus, which are added up in sums.
func (e *Evaluator) differentiateBig(v *frontal.View, sums []big.Float, dst []float64) {
	var w [maxLegs]big.Float
	var last tanhCache
	bits := uint(v.Bits + 8)
	d, term, one := new(big.Float).SetPrec(bits), new(big.Float).SetPrec(bits), big.NewFloat(1)
	for node := v.Lo; node < v.Hi; node++ {
		first, end := e.start[node], e.start[node+1]
		for l := first; l < end; l++ {
			e.bigFactor(w[l-first].SetPrec(bits), l, v.Variant, &last)
		}
		for l := first; l < end; l++ {
			index := e.weight[l]
			if index < 0 {
				continue
			}
			d.SetInt64(0)
			if e.flags[l]&opposite != 0 {
				d.Mul(big.NewFloat(-e.tripleSign(first)), v.Big(others(first, l)))
			} else {
				for other := first; other < end; other++ {
					if other != l {
						d.Add(d, term.Mul(&w[other-first], v.Big(max(l, other), min(l, other))))
					}
				}
			}
			if c := &w[l-first]; int(index) < e.weights.Wide {
				d.Mul(d, term.Sub(one, term.Mul(c, c)))
			}
			x, _ := sums[index].Add(&sums[index], d.Mul(d, v.Share)).Float64()
			dst[index] = e.legSign(l) * x
		}
	}
}
