package kernel

import (
	"math/big"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/micro"
)

func TestConvolveAgainstTwinAndIntegers(t *testing.T) {
	const rows, half = micro.LimbRows, micro.LimbRadix / 2
	forTables(t, func(t trial) {
		for k, shape := range [][2]int{{2, 2}, {4, 6}, {7, 32}, {16, 32}, {16, 32}, {255, 2}, {255, 2}} {
			limbs, terms := shape[0], shape[1]
			a, b, out := t.operand(terms*limbs*rows), t.operand(terms*limbs), t.operand((limbs+1)*rows)
			for _, o := range []operand{a, b} {
				for i := range o.fast {
					if o.fast[i] = float64(t.rng.Int64N(2*half) - half); k == 4 || k == 6 { // the largest sums
						o.fast[i] = float64(half + t.rng.IntN(512))
					}
				}
			}
			t.fast.Convolve(out.fast, a.fast, b.fast, limbs, terms)
			if t.twin.Convolve(out.twin, a.fast, b.fast, limbs, terms); !slices.Equal(out.fastAll, out.twinAll) {
				t.Fatalf("%v: got %v, want %v", shape, out.fast, out.twin)
			}
			number := func(x []float64, count, step int) *big.Int {
				z := new(big.Int)
				for l := range count {
					z.Add(z.Lsh(z, micro.LimbBits), big.NewInt(int64(x[l*step])))
				}
				return z
			}
			for r := range rows {
				off := new(big.Int)
				for term := range terms {
					x := number(a.fast[term*limbs*rows+r:], limbs, rows)
					off.Add(off, x.Mul(x, number(b.fast[term*limbs:], limbs, 1)))
				}
				off.Sub(off.Rsh(off, uint((limbs-1)*micro.LimbBits)), number(out.fast[r:], limbs+1, rows))
				if off.CmpAbs(big.NewInt(int64(terms*limbs))) > 0 {
					t.Fatalf("%v: row %d is off by %v in its last digit", shape, r, off)
				}
			}
		}
	})
}
