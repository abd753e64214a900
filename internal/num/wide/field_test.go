package wide_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

// checkField holds each operation to within 2^−bits of its largest operand or
// product, on numbers whose exponents differ by up to spread.
func checkField[T any](t *testing.T, f wide.Field[T], bits, spread int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	exact := func(x *T) *big.Float { return new(big.Float).SetPrec(uint(4 * (bits + spread))).Set(f.Big(x)) }
	for round := range 3000 {
		x := make([]T, 6)
		f.Zero(x)
		for k := range x[:5] {
			if rng.IntN(12) > 0 {
				f.Set(&x[5], rng.NormFloat64(), rng.IntN(1+spread>>(round%12)))
				f.Inv(&x[k], &x[5]) // fills the mantissa
			}
		}
		if round%7 == 0 { // so that the sums cancel
			f.Mul(&x[0], &x[1], &x[2])
			f.Neg(&x[0])
			f.Copy(&x[4], &x[0])
			f.Neg(&x[4])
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
		f.Mul(&x[5], &x[1], &x[2])
		check("mul", product(1, 2))
		f.Copy(&x[5], &x[0])
		f.Add(&x[5], &x[4])
		check("add", exact(&x[0]), exact(&x[4]))
		f.Copy(&x[5], &x[0])
		f.AddMul(x[5:], x[1:], &x[2])
		check("addMul", exact(&x[0]), product(1, 2))
		f.Copy(&x[5], &x[0])
		f.AddMuls(x[5:], x[1:], x[3:], &x[2], &x[4])
		check("addMuls", exact(&x[0]), product(1, 2), product(3, 4))
		if e := exact(&x[1]); e.Sign() != 0 {
			n := f.Number(&x[1])
			got, _ := new(big.Float).Quo(e, new(big.Float).SetMantExp(big.NewFloat(real(n.Frac)), n.Exp)).Float64()
			if !testkit.Near(got, 1, 1e-15) || !testkit.Near(f.Size(&x[1]), n.Log2(), 1.01) {
				t.Fatalf("%d bits: %.5g has the number %v and the size %v", bits, e, n, f.Size(&x[1]))
			}
			f.Inv(&x[5], &x[1])
			check("inv", e.Quo(big.NewFloat(1), e))
		}
	}
}

func TestFieldsAgainstBigFloat(t *testing.T) {
	for _, kind := range kernel.Available() {
		kernels := micro.Tables[string(kind)]
		checkField(t, &wide.DoubleField{Kernels: kernels}, 103, 200)
		checkField(t, wide.NewLimbField[[5]float64](128, 1, kernels), 128, 400)
		checkField(t, wide.NewLimbField[[10]float64](256, 1, kernels), 256, 400)
	}
	checkField(t, &wide.BigField{Bits: 192}, 192, 400)
}

// thirds is the numbers (k + 1)/3, taken in pairs if it is 2.
type thirds int

func (s thirds) Parts() int { return int(s) }

func (thirds) Floats(dst []float64) {
	for k := range dst {
		dst[k] = float64(k+1) / 3
	}
}

func (thirds) Bigs(dst []big.Float) {
	for k := range dst {
		dst[k].Quo(big.NewFloat(float64(k+1)), big.NewFloat(3))
	}
}

func TestDoubleLoadsBothHalves(t *testing.T) {
	x := make([]wide.Double, 1)
	new(wide.DoubleField).Load(x, thirds(1))
	if want := (wide.Of(1.0 / 3).Plus(wide.Of(0x1p-54 / 3))); x[0] != want {
		t.Errorf("a third is %v, want %v", x[0], want)
	}
}

func TestBigComplexAgainstComplex128(t *testing.T) {
	f, x := wide.BigComplexField{Part: wide.BigField{Bits: 128}}, make([]wide.BigComplex, 4)
	const a, b = (1 + 2i) / 3, (3 + 4i) / 3
	f.Load(x[:2], thirds(2))
	f.Inv(&x[2], &x[1])
	f.Mul(&x[3], &x[0], &x[2])
	f.AddMuls(x[3:], x[0:], x[1:], &x[1], &x[1])
	f.Neg(&x[3])
	n := f.Number(&x[3])
	if got, want := n.Frac*complex(math.Ldexp(1, n.Exp), 0), -(a/b + b*a + b*b); !testkit.Near(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}
