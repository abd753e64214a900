package modular

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestPrime(t *testing.T) {
	if !big.NewInt(prime).ProbablyPrime(20) || prime%4 != 1 || !big.NewInt(prime/4).ProbablyPrime(20) {
		t.Error("the modulus is not a prime 4q + 1 with q prime")
	}
	if half.pow(4) == one || half.pow(prime/2) == one {
		t.Error("2 does not have full order")
	}
	if i := OfComplex(1i); i.Mul(i) != Of(-1) || OfComplex(2+3i).Mul(OfComplex(4-5i)) != OfComplex(23+2i) {
		t.Error("complex numbers do not multiply")
	}
}

// plain returns the integer that a stands for.
func plain(a Residue) *big.Int { return big.NewInt(int64(a.Mul(1))) }

func TestAgainstBigInt(t *testing.T) {
	rng, p := rand.New(rand.NewPCG(3, 4)), big.NewInt(prime)
	draw := func() Residue { return []Residue{0, prime - 1, Residue(rng.Uint64N(prime))}[min(2, rng.IntN(8))] }
	for range 1000 {
		a, b, x, y, z := draw(), draw(), draw(), draw(), []Residue{draw()}
		want := new(big.Int).Mul(plain(a), plain(x))
		want.Sub(want, new(big.Int).Mul(plain(b), plain(y))).Add(want, plain(z[0])).Mod(want, p)
		if AddMuls(z, []Residue{x}, []Residue{y}, a, b.Neg()); plain(z[0]).Cmp(want) != 0 || z[0] >= prime {
			t.Fatalf("z + a·x − b·y is %d, want %d", plain(z[0]), want)
		}
		if a != 0 && a.Mul(a.Inv()) != one {
			t.Fatalf("%d has the wrong inverse", plain(a))
		}
	}
}

func TestImagesAgainstBigRat(t *testing.T) {
	p := big.NewInt(prime)
	for _, x := range []float64{0, 1, -3.7, 5e-324, -0x1.8p-1023, 0x1p-1022, 1e100, math.MaxFloat64} {
		r := new(big.Rat).SetFloat64(x)
		want := new(big.Int).ModInverse(r.Denom(), p)
		want.Mod(want.Mul(want, r.Num()), p)
		var set Residue
		frac, exp := math.Frexp(x)
		if new(Field).Set(&set, frac, exp); plain(Of(x)).Cmp(want) != 0 || set != Of(x) {
			t.Errorf("%v has the images %d and %d, want %d", x, plain(Of(x)), plain(set), want)
		}
	}
}

// pairs is complex numbers, part by part.
type pairs []float64

func (pairs) Parts() int             { return 2 }
func (p pairs) Floats(dst []float64) { copy(dst, p) }

func (p pairs) Bigs(dst []big.Float) {
	for k := range dst {
		dst[k].SetFloat64(p[k])
	}
}

func TestFieldLoadsBothParts(t *testing.T) {
	x := make([]Residue, 2)
	if new(Field).Load(x, pairs{0.1, -7, 0, 1e200}); x[0] != OfComplex(0.1-7i) || x[1] != OfComplex(1e200i) {
		t.Errorf("the images are %v", x)
	}
}
