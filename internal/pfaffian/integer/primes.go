package integer

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"sync"
)

// The primes lie below primeLimit, and those from 5 on have over mostBits together.
const (
	primeLimit = 1 << 23
	mostBits   = 12e6
)

// known has the primes found so far, from the largest down.
var known struct {
	sync.Mutex
	primes []int64
}

// primesFor returns primes whose product has more than so many bits.
func primesFor(ctx context.Context, bits float64) ([]int64, error) {
	if bits > mostBits {
		return nil, fmt.Errorf("the Pfaffian may have %.3g digits, and the limit is %.3g", bits*math.Log10(2), mostBits*math.Log10(2))
	}
	var primes []int64
	// The extra bit is far more than the rounding of any of the logarithms.
	for sum := 0.0; sum <= bits+1 && ctx.Err() == nil; {
		p := nthPrime(len(primes))
		primes, sum = append(primes, p), sum+math.Log2(float64(p))
	}
	return primes, ctx.Err()
}

func nthPrime(i int) int64 {
	known.Lock()
	defer known.Unlock()
	for len(known.primes) <= i {
		p := uint32(primeLimit - 1)
		if n := len(known.primes); n > 0 {
			p = uint32(known.primes[n-1] - 2)
		}
		for d := uint32(3); d*d <= p; d += 2 {
			if p%d == 0 {
				p, d = p-2, 1
			}
		}
		known.primes = append(known.primes, int64(p))
	}
	return known.primes[i]
}

// modulus is a prime p. A residue is a whole float64 of at most p/2 + 2 < 2²² in
// size, so it is 0 if p divides it.
type modulus struct{ p, reciprocal float64 }

// mostProducts is how many products of two residues can be added to a residue
// before reduce might round.
const mostProducts = 500

// reduce returns a residue of the whole number x.
func (m modulus) reduce(x float64) float64 {
	const rounder = 3 << 51 // has no bits after the point
	return x - m.p*(float64(x*m.reciprocal+rounder)-rounder)
}

// inverse returns 1/x modulo p, of at most p/2 in size, by Euclid's algorithm.
func inverse(x, p int64) int64 {
	a, b, u, v := int32(p), int32(x%p), int32(0), int32(1)
	for b != 0 {
		q := a / b
		a, b, u, v = b, a-q*b, v, u-q*v
	}
	return int64(a * u) // a is ±1
}

// product is a node of a balanced tree over the primes.
type product struct {
	big.Int
	halves *[2]product
}

func (t *product) build(ctx context.Context, primes []int64) {
	if len(primes) == 1 {
		t.SetInt64(primes[0])
	} else if ctx.Err() == nil {
		t.halves = new([2]product)
		t.halves[0].build(ctx, primes[:len(primes)/2])
		t.halves[1].build(ctx, primes[len(primes)/2:])
		t.Mul(&t.halves[0].Int, &t.halves[1].Int)
	}
}

// lift returns an x for which x·others has the given residues at the primes of t.
func (t *product) lift(ctx context.Context, residues []int64, others *big.Int) *big.Int {
	if ctx.Err() != nil {
		return new(big.Int)
	}
	if others.Mod(others, &t.Int); t.halves == nil {
		return big.NewInt(residues[0] * inverse(others.Int64(), t.Int64()) % t.Int64())
	}
	left, right, half := &t.halves[0], &t.halves[1], len(residues)/2
	x := left.lift(ctx, residues[:half], new(big.Int).Mul(others, &right.Int))
	y := right.lift(ctx, residues[half:], others.Mul(others, &left.Int))
	return x.Add(x.Mul(x, &right.Int), y.Mul(y, &left.Int))
}

// combine returns the number of least size that has the given residues.
func combine(ctx context.Context, primes, residues []int64) (*big.Int, error) {
	var all product
	all.build(ctx, primes)
	x := all.lift(ctx, residues, big.NewInt(1))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x.Mod(x, &all.Int)
	if below := new(big.Int).Sub(x, &all.Int); below.CmpAbs(x) < 0 {
		return below, nil
	}
	return x, nil
}
