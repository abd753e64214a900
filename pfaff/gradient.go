package pfaff

import (
	"context"
	"errors"
	"math"

	"github.com/planarz/planarz/internal/pfaffian/ltl"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Gradients is [Inverses] for the gradients of the Pfaffians. Entry (i, j) of one is
// the change in Pf A for a unit added at (i, j) and taken from (j, i).
//
// That is Pf A·A⁻ᵀ for a regular matrix, but a singular one has a gradient too: of
// rank 2 if the rank of A is n − 2, and otherwise 0, as it is for odd n. Being
// nearly singular costs no digits. An entry that overflows is infinite, and
// comes with [ErrInaccurate].
func Gradients[T float64 | complex128](ctx context.Context, count, n int, dst, a []T, opts Options) error {
	return eachMatrix(ctx, count, n, dst, a, opts, (*deriver[T]).gradient)
}

// gradient sets dst to the gradient at d.a. A tiny pivot may be mere rounding, but
// it is the same number in the Pfaffian and in the inverse, and cancels.
func (d *deriver[T]) gradient(ctx context.Context, n int, dst []T) error {
	err := d.invert(ctx, n, d.a[:n*n], dst)
	if errors.Is(err, ErrSingular) {
		return d.singularGradient(ctx, n, dst)
	}
	if err != nil {
		return err
	}
	sign, modulus := d.pfaffian()
	largest := d.rescale(dst, dst, -sign*ltl.Real[T](modulus.Frac), modulus.Exp)
	return errors.Join(d.unstable(), inRange(largest))
}

// singularGradient follows an invert that found d.a singular. It sets two rows i
// and j aside so that the rest, M, is regular if any such minor is. With u and v
// the columns i and j, x = eᵢ − M⁻¹·u and y = eⱼ − M⁻¹·v, the gradient is
//
//	Pf M·(x·yᵀ − y·xᵀ − s·M⁻¹), where s = xᵀ·A·y = Pf A / Pf M.
func (d *deriver[T]) singularGradient(ctx context.Context, n int, dst []T) error {
	i, j, ok := 0, 0, n%2 == 0
	if ok {
		i, j, ok = d.f.LargestMinor()
	}
	if !ok {
		clear(dst)
		return nil
	}
	a, vectors := d.a[:n*n], mem.Reserve(&d.vectors, 4*n)
	uv, xy, s := vectors[:2*n], vectors[2*n:], a[i*n+j] // each pair is an n×2 matrix
	a[i*n+j] = 0
	for c, at := range [...]int{i, j} {
		for k := range n {
			if uv[2*k+c] = a[k*n+at]; k > at {
				uv[2*k+c] = -a[at*n+k]
			}
			a[k*n+at], a[at*n+k] = 0, 0
		}
		uv[2*i+c], uv[2*j+c] = 0, 0
	}
	a[i*n+j], a[j*n+i] = 1, -1 // a block of its own, which gives Pf M the sign of the pair's place
	if err := d.invert(ctx, n, a, dst); errors.Is(err, ErrSingular) {
		clear(dst)
		return nil
	} else if err != nil {
		return err
	}
	sign, modulus := d.pfaffian()
	s = d.scaleBorder(i, j, uv, s)
	if err := d.f.Solve(ctx, xy, uv, 2); err != nil {
		return err
	}
	for k := range n { // xy holds −x and −y
		s += uv[2*k] * xy[2*k+1]
	}
	xy[2*i], xy[2*j+1], dst[i*n+j] = -1, -1, 0
	for k := range n {
		for l := k + 1; l < n; l++ {
			dst[k*n+l] = xy[2*k]*xy[2*l+1] - xy[2*k+1]*xy[2*l] - s*dst[k*n+l]
		}
	}
	largest := d.rescale(dst, dst, sign*ltl.Real[T](modulus.Frac), modulus.Exp-d.powers[i]-d.powers[j])
	return errors.Join(d.unstable(), inRange(largest))
}

// scaleBorder chooses the powers of the rows i and j so that none of their entries
// is above 1. It scales the columns in uv, and returns the entry (i, j) scaled.
func (d *deriver[T]) scaleBorder(i, j int, uv []T, corner T) T {
	const empty = math.MinInt32
	top := [2]int{empty, empty}
	for k := range uv {
		if uv[k] != 0 {
			top[k%2] = max(top[k%2], int(exponent(ltl.Largest(uv[k:k+1])))+d.powers[k/2])
		}
	}
	for c := range top {
		if top[c] == empty {
			top[c] = 0
		}
	}
	if corner != 0 {
		top[0] = max(top[0], int(exponent(ltl.Largest([]T{corner})))-top[1])
	}
	for k := range uv {
		uv[k] = shifted(uv[k], d.powers[k/2]-top[k%2])
	}
	d.powers[i], d.powers[j], d.scaled = -top[0], -top[1], true
	return shifted(corner, -top[0]-top[1])
}
