package frontal

import (
	"cmp"
	"math/big"
)

// pivots multiplies those of the first done variables of w.front, if Values.Whole
// asks for that.
func (w *worker[T]) pivots(done int) *big.Float {
	if !w.values.Whole || done == 0 {
		return nil
	}
	f, product := &w.front, new(big.Float).SetPrec(uint(w.bits+64)).SetInt64(1)
	for k := 0; k < done; k += 2 {
		product.Mul(product, w.ar.Big(&f.a[k+1+k*f.stride]))
	}
	return product
}

// times returns a·b and changes neither. Nil stands for 1.
func times(a, b *big.Float) *big.Float {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return new(big.Float).Mul(a, b)
}
