package loops

import (
	"math"
	"math/big"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

func (e *Evaluator) fillBig(variant, lo, hi int, dst []big.Float) {
	var w [maxLegs]big.Float
	var last tanhCache
	bits := dst[0].Prec()
	for v := lo; v < hi; v++ {
		first, k := e.start[v], e.start[v+1]-e.start[v]
		for i := range k {
			e.bigFactor(w[i].SetPrec(bits), first+i, variant, &last)
		}
		for i := range k {
			for j := i + 1; j < k; j++ {
				if e.flags[first]&opposite != 0 {
					dst[0].Mul(&w[3-i-j], big.NewFloat(e.tripleSign(first)))
				} else {
					dst[0].Mul(&w[i], &w[j])
				}
				dst = dst[1:]
			}
		}
	}
}

// bigFactor is factor to the precision of z.
func (e *Evaluator) bigFactor(z *big.Float, l int32, variant int, last *tanhCache) {
	if index := e.weight[l]; index >= 0 && int(index) < e.weights.Wide {
		last.set(z, e.legSign(l)*e.weights.K()[index])
	} else if index >= 0 && e.weights.logs != nil {
		setExp(z, e.legSign(l), e.weights.logs[index])
	} else {
		z.SetFloat64(e.factor(l, variant))
	}
}

// tanhCache keeps the last weight, which in a ±J model is the only one.
type tanhCache struct {
	k     float64
	value big.Float
}

func (c *tanhCache) set(z *big.Float, k float64) {
	if size := math.Abs(k); size != c.k || c.value.Prec() != z.Prec() {
		c.k = size
		setTanh(c.value.SetPrec(z.Prec()), size)
	}
	if z.Set(&c.value); k < 0 {
		z.Neg(z)
	}
}

// setTanh sets z to (1 − t)/(1 + t) with t = exp(−2k). That t has 53 bits is
// harmless: it is the exact weight of a coupling that differs from k in its
// last bit, and Z is well conditioned in its couplings.
func setTanh(z *big.Float, k float64) {
	z.SetInt64(1)
	if x := 2 * k; x < float64(z.Prec()) {
		t := setExp(new(big.Float), 1, -x)
		denominator := new(big.Float).Add(z, t)
		z.Quo(z.Sub(z, t), denominator)
	}
}

// setExp sets z to sign·e^x, in 53 bits, for x ≤ 0.
func setExp(z *big.Float, sign, x float64) *big.Float {
	halvings := math.Floor(min(-x, 1e8) / math.Ln2)
	return z.SetMantExp(z.SetFloat64(sign*math.Exp(halvings*math.Ln2+x)), -int(halvings))
}

func (e *Evaluator) likelyBits() int {
	if e.weights.Wide == 0 {
		return 0
	}
	return bitsFor(e.weights.K()[:e.weights.Wide], e.plan.Order(), e.variants != nil)
}

// bitsFor predicts the width that a frustrated model needs. The norm of its inverse is about
// e^2nK, for a typical coupling K and the n bonds of its longest excitation. That n is fitted
// to the upper end of ±J and normal glasses, on grids of sides from 16 to 256.
func bitsFor(couplings []float64, order int, torus bool) int {
	count, sum, squares := 1e-9, 0.0, 0.0
	for _, k := range couplings {
		if k != 0 && !math.IsInf(k, 0) {
			count, sum, squares = count+1, sum+math.Abs(k), squares+k*k
		}
	}
	typical, bonds := min(math.Sqrt(squares/count), 1.25*sum/count), 2+math.Log2(float64(order+1))/4
	if torus { // its Pfaffians cancel too
		bonds++
	}
	return int(min(32+2*math.Log2E*bonds*typical, frontal.MaxBits))
}
