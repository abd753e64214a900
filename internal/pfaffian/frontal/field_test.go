package frontal

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/kernel"
)

// checkField holds each operation to within 2^−bits of its largest operand or
// product, on numbers whose exponents differ by up to spread.
func checkField[T any](t *testing.T, f field[T], bits, spread int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	exact := func(x *T) *big.Float { return new(big.Float).SetPrec(uint(4 * (bits + spread))).Set(f.big(x)) }
	for round := range 3000 {
		x := make([]T, 6)
		f.zero(x)
		for k := range x[:5] {
			if rng.IntN(12) > 0 {
				f.set(&x[5], rng.NormFloat64(), rng.IntN(1+spread>>(round%12)))
				f.inv(&x[k], &x[5]) // fills the mantissa
			}
		}
		if round%7 == 0 { // so that the sums cancel
			f.mul(&x[0], &x[1], &x[2])
			f.neg(&x[0])
			f.copy(&x[4], &x[0])
			f.neg(&x[4])
		}
		check := func(name string, terms ...*big.Float) {
			t.Helper()
			off, top := exact(&x[5]), math.MinInt
			for _, term := range terms {
				if off.Sub(off, term); term.Sign() != 0 {
					top = max(top, term.MantExp(nil))
				}
			}
			if off.Sign() != 0 && off.MantExp(nil) > top-bits+2 {
				t.Fatalf("%d bits, round %d: %s of %.5g is off by %.5g", bits, round, name, terms, off)
			}
		}
		product := func(i, j int) *big.Float { p := exact(&x[i]); return p.Mul(p, exact(&x[j])) }
		f.mul(&x[5], &x[1], &x[2])
		check("mul", product(1, 2))
		f.copy(&x[5], &x[0])
		f.add(&x[5], &x[4])
		check("add", exact(&x[0]), exact(&x[4]))
		f.copy(&x[5], &x[0])
		f.addMul(x[5:], x[1:], &x[2])
		check("addMul", exact(&x[0]), product(1, 2))
		f.copy(&x[5], &x[0])
		f.addMuls(x[5:], x[1:], x[3:], &x[2], &x[4])
		check("addMuls", exact(&x[0]), product(1, 2), product(3, 4))
		if e := exact(&x[1]); e.Sign() != 0 {
			n := f.number(&x[1])
			got, _ := new(big.Float).Quo(e, new(big.Float).SetMantExp(big.NewFloat(real(n.frac)), n.exp)).Float64()
			if math.Abs(got-1) > 1e-15 || math.Abs(f.size(&x[1])-n.log2()) > 1.01 {
				t.Fatalf("%d bits: %.5g has the number %v and the size %v", bits, e, n, f.size(&x[1]))
			}
			f.inv(&x[5], &x[1])
			check("inv", e.Quo(big.NewFloat(1), e))
		}
	}
}

func TestFieldsAgainstBigFloat(t *testing.T) {
	for _, kind := range kernel.Available() {
		checkField(t, &doubleField{kernels: micro.Tables[string(kind)]}, 103, 200)
	}
	checkField(t, &bigField{bits: 192}, 192, 400)
}

func TestPrime(t *testing.T) {
	if !big.NewInt(prime).ProbablyPrime(20) || prime%4 != 1 || !big.NewInt(prime/4).ProbablyPrime(20) {
		t.Error("the modulus is not a prime 4q + 1 with q prime")
	}
	if powMod(2, 4) == 1 || powMod(2, prime/2) == 1 {
		t.Error("2 does not have full order")
	}
	if mulMod(imaginary, imaginary) != prime-1 {
		t.Error("the imaginary unit does not square to −1")
	}
}

func TestModularFieldAgainstBigInt(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var f modularField
	for range 1000 {
		x, a := rng.Uint64N(prime), rng.Uint64N(prime)
		z := []uint64{rng.Uint64N(prime)}
		want := new(big.Int).Mul(big.NewInt(int64(x)), big.NewInt(int64(a)))
		want.Mod(want.Add(want, big.NewInt(int64(z[0]))), big.NewInt(prime))
		if f.addMul(z, []uint64{x}, &a); z[0] != want.Uint64() {
			t.Fatalf("addMul gives %d, want %d", z[0], want)
		}
		// Dyadic numbers map to the field with their products.
		u, v, exp := float64(rng.IntN(1<<20)), -float64(1+rng.IntN(1<<20)), rng.IntN(4000)-2000
		var image uint64
		f.set(&x, u, exp)
		f.set(&a, v, 7)
		f.set(&image, u*v, exp+7)
		if f.inv(&z[0], &a); mulMod(x, a) != image || mulMod(z[0], a) != 1 {
			t.Fatalf("the images of %v · 2^%d and %v do not multiply", u, exp, v)
		}
	}
}

func TestNumberOfKeepsTheValue(t *testing.T) {
	for _, x := range []float64{0, 1, -3.7, 5e-324, 0x1p-1022, 0x1p1022, math.MaxFloat64} {
		frac, exp := math.Frexp(x)
		if got := numberOf(complex(0, x), 5); got != (number{complex(0, frac), exp + 5}) {
			t.Errorf("%v gives %v", x, got)
		}
	}
}
