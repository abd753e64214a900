package dense

import (
	"math"
	"math/bits"
	"sync"
)

// exactOrder is the largest order at which a Pfaffian that may be mere rounding
// is tested for being exactly zero. The test costs tens of eliminations.
const exactOrder = 512

// Residues are kept times 2^64, for Montgomery's multiplication. The prime has
// no pattern that the entries of a matrix are likely to share.
const (
	prime        = 0x249a8792cc11d355
	primeInverse = 0x6c9dccffdf0c6e03 // −1/prime modulo 2^64
	residueOne   = 0x2460d28f37950c02 // 2^64 modulo prime
	residueI     = 0x15d23332c39962eb // a square root of −1, times 2^64
)

// singular tells whether the Pfaffian of m is exactly zero. Its entries are
// integers times powers of two, so it can be eliminated without rounding modulo
// a prime. A Pfaffian that is not zero has one chance in 2^61 to be a multiple.
func (w *Worker) singular(m *square) bool {
	n := m.n
	w.residues = resize(w.residues, n*n)
	a := w.residues
	for j := range n {
		for i := j + 1; i < n; i++ {
			z := m.at(i, j)
			a[i+j*n] = mulAddMod(residue(real(z)), residueOne, residue(imag(z)), residueI)
		}
	}
	for k := 0; k < n; k += 2 {
		x, y := a[k*n:][:n], a[(k+1)*n:][:n]
		if x[k+1] == 0 && !borrowPivot(a, n, k) {
			return true
		}
		inverse := inverseMod(x[k+1])
		for i := k + 2; i < n; i++ {
			x[i] = mulAddMod(x[i], inverse, 0, 0)
		}
		for j := k + 2; j < n; j++ {
			column, yj, xj := a[j*n:][:n], y[j], prime-x[j]
			for i := j + 1; i < n; i++ {
				column[i] = wrap(column[i] + mulAddMod(x[i], yj, y[i], xj))
			}
		}
	}
	return false
}

// borrowPivot makes the entry (k+1, k) not zero by adding a later variable to
// k+1, which keeps the Pfaffian. It fails if all of column k is zero.
func borrowPivot(a []uint64, n, k int) bool {
	for r := k + 2; r < n; r++ {
		if a[r+k*n] == 0 {
			continue
		}
		a[k+1+k*n] = a[r+k*n]
		y := a[(k+1)*n:]
		for i := k + 2; i < r; i++ {
			y[i] = wrap(y[i] + prime - a[r+i*n])
		}
		for i := r + 1; i < n; i++ {
			y[i] = wrap(y[i] + a[i+r*n])
		}
		return true
	}
	return false
}

// wrap reduces x < 2·prime.
func wrap(x uint64) uint64 { return min(x, x-prime) }

// mulAddMod returns a·b + c·d.
func mulAddMod(a, b, c, d uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	hi2, lo2 := bits.Mul64(c, d)
	lo, carry := bits.Add64(lo, lo2, 0)
	hi += hi2 + carry
	hi2, _ = bits.Mul64(lo*primeInverse, prime)
	return wrap(hi + hi2 + min(lo, 1))
}

// inverseMod returns 1/x, which is x^(prime−2).
func inverseMod(x uint64) uint64 {
	result := uint64(residueOne)
	for e := uint64(prime - 2); e > 0; e >>= 1 {
		if e&1 == 1 {
			result = mulAddMod(result, x, 0, 0)
		}
		x = mulAddMod(x, x, 0, 0)
	}
	return result
}

var powersOfTwo = sync.OnceValue(func() []uint64 {
	powers := make([]uint64, 2048)
	powers[0] = residueOne
	for e := 1; e < len(powers); e++ {
		powers[e] = wrap(2 * powers[e-1])
	}
	return powers
})

// residue returns the finite x, times a constant that is the same for all.
func residue(x float64) uint64 {
	raw := math.Float64bits(math.Abs(x))
	exp := max(raw>>52, 1)
	r := mulAddMod(raw-(exp-1)<<52, powersOfTwo()[exp], 0, 0)
	if x < 0 {
		return wrap(prime - r)
	}
	return r
}
