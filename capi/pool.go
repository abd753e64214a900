//go:build unix && cgo

package main

import (
	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/kernel"
)

// keptOrder is the largest matrix whose workspace outlives the call. Beyond it
// the page faults of a new one are small beside the arithmetic.
const keptOrder = 4096

// worker is the scratch space of one call.
type worker struct {
	*dense.Worker
	kind    kernel.Kind
	widened []float64 // a single-precision matrix
}

// idle holds the workers between calls, so that a caller's inner loop never pays
// for page faults again.
var idle par.Idle[worker]

// borrow returns a worker on the given kernels.
func borrow(kind kernel.Kind) (*worker, error) {
	if w := idle.Get(); w != nil && w.kind == kind {
		return w, nil
	}
	d, err := dense.NewWorker(kind)
	if err != nil {
		return nil, err
	}
	d.Doubles = true
	return &worker{Worker: d, kind: kind}, nil
}

// release gives back a worker that served matrices of order n.
func (w *worker) release(n int) {
	if n <= keptOrder {
		idle.Put(w)
	}
}
