package frontal

import (
	"math"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/dense"
)

// Probes is the number of rows that follow a front's variables.
const Probes = probes

// Probe returns an entry for such a row: a random number of the right size.
func Probe(variable int32, row int) float64 {
	return dense.ProbeValue(dense.ProbeBits(variable), row) * dense.ProbeScale
}

// Eliminated describes the pivots that a caller has taken within a leaf, without their signs.
type Eliminated struct {
	Pairs                          int
	Flops, Product, Least, Largest float64
}

// assembleLeaf has the caller fill f. Its pivots were not chosen for their size, so a
// small one counts as growth, eight times over: without that, the error on cold lattices
// came near its estimate.
func (w *worker[T]) assembleLeaf(f *front[float64], nd *node, sum *tally) error {
	e := w.values.Leaf(w.index, w.values.pass, int(nd.firstElem), w.plan.legs[w.plan.start[nd.firstElem]:w.plan.start[nd.endElem]], f.a, f.stride)
	if !(e.Product > 0x1p-1000 && e.Product < 0x1p1000) {
		w.discard()
		return errSingular
	}
	if w.levels != nil {
		w.levels[nd.depth].Flops += e.Flops
	}
	largest := max(e.Largest, 8/e.Least)
	usual := min(math.Sqrt(largest), commonPivot)
	sum.add(tally{scaled.ComplexOf(complex(e.Product, 0), 0), largest, 2 * float64(e.Pairs) * usual * usual, e.Flops, -scaled.RoughLog2(e.Least), nil})
	return nil
}

// assembleFolded builds a root whose variables are pairs that stand for one: see Values.Fold.
func (w *worker[T]) assembleFolded(nd *node, variant int) (tally, error) {
	b := any(&w.stack[len(w.stack)-1]).(*block[float64])
	legs := w.plan.legs[w.plan.start[nd.firstElem]:w.plan.start[nd.endElem]]
	half := len(legs) / 2
	if err := w.allocate(b.delayed + half + probes); err != nil {
		return b.tally, err
	}
	f := any(&w.front).(*front[float64])
	f.delayed, f.summed = b.delayed, b.delayed+half

	// The child's boundary is all of the root, in order.
	to, signs := make([]int, b.n), make([]float64, b.n)
	for i := range to {
		if to[i], signs[i] = i, 1; i >= b.n-probes {
			to[i] -= half
		}
	}
	for k, leg := range legs[:half] {
		twin := b.delayed + int(legs[half+k])
		to[b.delayed+int(leg)], to[twin], signs[twin] = b.delayed+k, b.delayed+k, w.values.Fold(variant, k)
	}
	clear(f.a[:f.n*f.stride])
	for j := range b.n - 1 { // into both triangles, so that every pass runs down a column
		column, rows, rowSigns := f.a[to[j]*f.stride:][:f.n], to[j+1:], signs[j+1:]
		for i, x := range b.column(j)[:len(rows)] {
			column[rows[i]] += signs[j] * rowSigns[i] * x
		}
	}
	const square = 32
	for j0 := 0; j0 < f.n; j0 += square {
		for i0 := j0; i0 < f.n; i0 += square {
			for j := j0; j < min(j0+square, f.n); j++ {
				for i := max(i0, j+1); i < min(i0+square, f.n); i++ {
					f.a[i+j*f.stride] -= f.a[j+i*f.stride]
				}
			}
		}
	}
	for k := range half {
		for r := range probes {
			f.a[f.summed+r+(f.delayed+k)*f.stride] += Probe(nd.firstVar+int32(k), r)
		}
	}
	return b.tally, nil
}
