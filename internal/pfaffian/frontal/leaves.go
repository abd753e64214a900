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
