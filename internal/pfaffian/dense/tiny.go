package dense

import (
	"math"
	"math/bits"

	"github.com/planarz/planarz/internal/num/scaled"
)

// tinyOrder is the largest order for which calling the kernels costs more than
// the arithmetic.
const tinyOrder = 12

// tinySpace is the scratch of a tiny elimination.
type tinySpace struct {
	schur [(tinyOrder - 2) * (tinyOrder - 2)]float64
	rows  [tinyOrder - 2]tinyRow
}

// tinyRow is a variable that outlasts a step.
type tinyRow struct {
	u, y        float64
	row, column int // where its row and its column start
}

// attempt eliminates a real matrix of even order up to tinyOrder, with partial
// pivoting. Each step writes the Schur complement afresh without the pair, so
// nothing is exchanged and no branch depends on a pivot. The product is one
// float64, so only an ordinary result counts.
func (t *tinySpace) attempt(src *source, out *Outcome) {
	const rowBits = 15
	a, down, across := src.reals, 1, src.stride
	if src.mirror { // transposing changes the sign as mirroring does
		down, across = across, down
	}
	product, least, most := 1.0, uint64(math.MaxUint64), uint64(0)
	for n := src.n; n > 0; n -= 2 {
		// A key is a size whose low bits fall with the row, so one maximum finds both.
		key := uint64(0)
		for i := 1; i < n; i++ {
			gain := (math.Float64bits(a[i*down])&^signBit | rowBits) - uint64(i) - key
			key += gain &^ uint64(int64(gain)>>63)
		}
		r := int(^key & rowBits)
		pivot := a[r*down]
		product *= flipSign(pivot, r)
		least, most = min(least, key), max(most, key)

		rows := t.rows[:n-2]
		for at := range rows {
			before := (at + 1 - r) >> (bits.UintSize - 1) // all ones for a variable before r
			i := at + 2 + before
			shift := (r - i) & before // turns (i, r) into (r, i)
			y := a[(i+shift)*down+(r-shift)*across]
			rows[at] = tinyRow{a[i*down] / pivot, flipSign(y, before), i * down, i * across}
		}
		for j := range rows {
			updateTinyColumn(t.schur[j*len(rows):][:len(rows)], a, rows, j)
		}
		a, down, across = t.schur[:], 1, n-2
	}
	if math.Abs(product) > 0x1p-1000 {
		frac, exp := math.Frexp(product)
		out.Product = scaled.Complex{Frac: complex(frac, 0), Exp: exp}
		out.MinPivot, out.MaxPivot = math.Float64frombits(least), math.Float64frombits(most)
	}
}

// updateTinyColumn may work in place, as no entry moves to a higher address.
func updateTinyColumn(dst, a []float64, rows []tinyRow, j int) {
	u, y, column := rows[j].u, rows[j].y, rows[j].column
	for i := j + 1; i < len(rows); i++ {
		dst[i] = a[rows[i].row+column] + (rows[i].u*y - rows[i].y*u)
	}
}

// flipSign returns x·(−1)^times.
func flipSign(x float64, times int) float64 {
	return math.Float64frombits(math.Float64bits(x) ^ uint64(times)<<63)
}
