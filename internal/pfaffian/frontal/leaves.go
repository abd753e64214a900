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
	Strain                         float64 // Σ 1/pivot²
}

// A small pivot swells the entries by its inverse, and the matrix's inverse as much; a large
// one shows that several have. These factors turn their squares into a relative error in units
// of the last bit. They come from a search of lattices with repeating patterns of strong bonds.
const smallStrain, largeStrain = 32, 4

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
	sum.add(tally{product: scaled.ComplexOf(complex(e.Product, 0), 0), largest: largest, growth: 2 * float64(e.Pairs) * usual * usual,
		flops: e.Flops, depth: -scaled.RoughLog2(e.Least), strain: smallStrain*e.Strain + largeStrain*e.Largest*e.Largest})
	return nil
}
