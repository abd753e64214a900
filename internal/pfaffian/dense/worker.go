package dense

import (
	"math/bits"
	"sync/atomic"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/modular"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/kernel"
)

// widePanel is the width of the panels of a large matrix. The last panel of a
// front may be half as wide again.
const (
	widePanel = 64
	maxWidth  = widePanel * 3 / 2
)

// sharedOrder is the order from which a pass over a whole matrix is worth
// sharing among threads.
const sharedOrder = 768

// Worker holds the kernels and the scratch space of one goroutine.
type Worker struct {
	// Doubles lets [Pfaffian] try a small matrix in double-double before it reports [ErrLost].
	Doubles bool

	kernels *micro.Table
	shift   int // the logarithm of kernels.Lanes

	panel  []float64 // packed operands of the kernels
	matrix []float64 // the copy that a Pfaffian destroys
	plain  []float64 // column-major scratch
	sums   []float64 // the columns that a complex step works on
	pivots [maxWidth / 2]float64
	rows   [maxWidth / 2]int

	swaps  []swap // the exchanges of an elimination that keeps its factor
	panels []span // and its panels

	chunk    Chunk
	probes   []float64
	balancer balancer
	doubled  doubled
	residues []modular.Residue

	flushed atomic.Bool // a result has been flushed to zero

	crew         par.Crew
	trailing     trailing
	loading      loading
	realCheck    checking[float64]
	complexCheck checking[complex128]
}

// NewWorker returns a Worker on the given kernels.
func NewWorker(kind kernel.Kind) (*Worker, error) {
	kind, err := kind.Resolve()
	if err != nil {
		return nil, err
	}
	t := micro.Tables[string(kind)]
	return &Worker{kernels: t, shift: bits.TrailingZeros(uint(t.Lanes))}, nil
}

// FlushOrder is the order from which an elimination flushes subnormal results to
// zero. A smaller one has little room to decay, and would feel the cost.
const FlushOrder = 26

// restore ends a stretch of flushing.
func (w *Worker) restore(m micro.Mode) {
	if m.Restore() {
		w.flushed.Store(true)
	}
}

// slivers returns how many slivers hold n rows.
func (w *Worker) slivers(n int) int { return (n + w.kernels.Lanes - 1) >> w.shift }
