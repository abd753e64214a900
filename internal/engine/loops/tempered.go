package loops

import (
	"context"
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/sys/mem"
)

// tempered holds the weights tanh tK in many bits, for a t very near 1. Equal |K|
// share their work.
type tempered struct {
	k     []float64
	class []int32   // of each edge
	sizes []float64 // the |K| of each class
	tanh  []big.Float
	half  []big.Float // (1 + qᵗ)/2
	bits  uint
}

func newTempered(k []float64, bits uint) *tempered {
	w, seen := &tempered{k: k, class: mem.Make[int32](len(k)), bits: bits}, map[float64]int32{}
	for e, x := range k {
		c, ok := seen[math.Abs(x)]
		if !ok {
			c = int32(len(w.sizes))
			seen[math.Abs(x)], w.sizes = c, append(w.sizes, math.Abs(x))
		}
		w.class[e] = c
	}
	return w
}

// bytes is the memory that set takes. math/big keeps room for a full product.
func (w *tempered) bytes() int64 { return 2 * int64(len(w.sizes)) * int64(48+w.bits/2) }

// set makes the weights those of t = 1 + h, and returns Π (1 + qᵗ)/2. Only the factor
// q of qᵗ = q·exp(−2|K|h) is rounded to 53 bits, and alike for every h.
func (w *tempered) set(ctx context.Context, h float64) (*big.Float, error) {
	if w.tanh == nil {
		w.tanh, w.half = make([]big.Float, len(w.sizes)), make([]big.Float, len(w.sizes))
	}
	one, exp := big.NewFloat(1), newSmallExp(w.bits)
	q, less := new(big.Float).SetPrec(w.bits), new(big.Float).SetPrec(w.bits)
	for c, size := range w.sizes {
		if c%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		q.SetInt64(0)
		if halvings := math.Floor(2 * size / math.Ln2); halvings < float64(w.bits) {
			q.Mul(exp.of(-2*size*h), big.NewFloat(math.Exp(halvings*math.Ln2-2*size)))
			q.SetMantExp(q, -int(halvings))
		}
		sum := w.half[c].SetPrec(w.bits).Add(one, q)
		w.tanh[c].SetPrec(w.bits).Quo(less.Sub(one, q), sum)
		sum.SetMantExp(sum, -1)
	}
	product, spare := q.SetInt64(1), less
	for e, c := range w.class {
		if e%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		product, spare = spare.Mul(product, &w.half[c]), product
	}
	return product, nil
}

// filler returns frontal.Values.Big for a graph without triples.
func (w *tempered) filler(e *Evaluator) func(variant, lo, hi int, dst []big.Float) {
	one := big.NewFloat(1)
	return func(variant, lo, hi int, dst []big.Float) {
		var size [maxLegs]*big.Float
		var sign [maxLegs]float64
		for v := lo; v < hi; v++ {
			first, legs := e.start[v], e.start[v+1]-e.start[v]
			for i := range legs {
				if index := e.weight[first+i]; index >= 0 {
					size[i], sign[i] = &w.tanh[w.class[index]], e.legSign(first+i)*math.Copysign(1, w.k[index])
				} else {
					size[i], sign[i] = one, e.factor(first+i, variant)
				}
			}
			for i := range legs {
				for j := i + 1; j < legs; j++ {
					if dst[0].Mul(size[i], size[j]); sign[i] != sign[j] {
						dst[0].Neg(&dst[0])
					}
					dst = dst[1:]
				}
			}
		}
	}
}

// smallExp sums the series of exp x for |x| ≤ 2^−stepBits.
type smallExp struct {
	inverses     []big.Float // of the factorials
	sum, product big.Float
}

func newSmallExp(bits uint) *smallExp {
	s := &smallExp{inverses: make([]big.Float, bits/stepBits+1)}
	s.inverses[0].SetPrec(bits).SetInt64(1)
	for n := 1; n < len(s.inverses); n++ {
		s.inverses[n].Quo(&s.inverses[n-1], big.NewFloat(float64(n)))
	}
	s.sum.SetPrec(bits)
	s.product.SetPrec(bits)
	return s
}

// of returns exp x, which is valid until the next call.
func (s *smallExp) of(x float64) *big.Float {
	if x == 0 {
		return &s.inverses[0]
	}
	factor := big.NewFloat(x)
	s.sum.SetInt64(0)
	for n := int(s.sum.Prec()) / max(stepBits, -math.Ilogb(x)-1); n >= 0; n-- {
		s.sum.Add(s.product.Mul(&s.sum, factor), &s.inverses[n])
	}
	return &s.sum
}
