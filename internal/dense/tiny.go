package dense

import "math"

// tinyOrder is the largest order for which calling the kernels costs more than
// the arithmetic. It is a power of two, so that masks replace bounds checks.
const tinyOrder = 8

// tinyAttempt eliminates a real matrix of even order up to tinyOrder, with partial
// pivoting. It exchanges labels instead of entries,
// and keeps the product in one float64, so only an ordinary result counts.
func tinyAttempt(src *source, out *attempt) {
	const mask = tinyOrder - 1
	var a [tinyOrder][tinyOrder]float64 // a[j][i] is the entry (i, j)
	n, reals := src.n, src.reals
	start, down, across := 0, 1, src.stride
	if src.mirror {
		start, down, across = (n-1)*(across+1), -1, -across
	}
	for j := range n - 1 {
		start += down
		for i, at := j+1, start; i < n; i, at = i+1, at+down {
			x := reals[at]
			a[j&mask][i&mask], a[i&mask][j&mask] = x, -x
		}
		start += across
	}

	var u, y [tinyOrder]float64
	label := [tinyOrder]uint{0, 1, 2, 3, 4, 5, 6, 7}
	product, least, most := 1.0, uint64(math.MaxUint64), uint64(0)
	for k := 0; k < n; k += 2 {
		// A key is a size whose low bits fall with the row, so one maximum finds both.
		x, key := &a[label[k&mask]&mask], uint64(0)
		for i := k + 1; i < n; i++ {
			// The compiler would make a branch of max, and it cannot be predicted.
			gain := (math.Float64bits(x[label[i&mask]&mask])&^signBit | mask) - uint64(i) - key
			key += gain &^ uint64(int64(gain)>>63)
		}
		r := ^key & mask
		partner := label[r] & mask
		label[r] = label[(k+1)&mask]
		pivot := x[partner]
		product *= math.Float64frombits(^(uint64(k+1)-r)&signBit ^ math.Float64bits(pivot))
		least, most = min(least, key), max(most, key)
		for i := k + 2; i < n; i++ {
			li := label[i&mask] & mask
			ui, yi := x[li]/pivot, a[partner][li]
			u[i&mask], y[i&mask] = ui, yi
			for j := k + 2; j < i; j++ {
				lj := label[j&mask] & mask
				s := a[lj][li] + (ui*y[j&mask] - yi*u[j&mask])
				a[lj][li], a[li][lj] = s, -s
			}
		}
	}
	frac, exp := math.Frexp(product)
	out.pf = Complex{complex(frac, 0), exp}
	out.smallest, out.largest = math.Float64frombits(least), math.Float64frombits(most)
}
