package baseline

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Step advances x in place by one step of a fixed-point iteration, and fills
// residual with the move, in whatever coordinates and scale suit it. It returns
// the merit of x as it was given, lower being better, and whether to stop.
type Step func(x, residual []float64) (merit float64, stop bool)

// Anderson speeds up a slow fixed-point iteration by continuing from the
// combination of the last few steps that has the least residual. A combination
// whose merit is worse than the last one's is thrown away for the plain step,
// so an iteration that descends still does.
type Anderson struct {
	depth                  int
	moves, changes         [][]float64 // differences of successive points and residuals
	gram                   []float64   // of changes
	system, weights        []float64
	residual, lastResidual []float64
	last                   []float64 // the result of the last step that was kept
}

// NewAnderson returns room for points and residuals of the given lengths that
// remembers depth steps.
func NewAnderson(point, residual, depth int) *Anderson {
	a := &Anderson{
		depth: depth, gram: make([]float64, depth*depth),
		system: make([]float64, depth*depth), weights: make([]float64, depth),
		residual: make([]float64, residual), lastResidual: make([]float64, residual),
		last: make([]float64, point),
	}
	for range depth {
		a.moves = append(a.moves, make([]float64, point))
		a.changes = append(a.changes, make([]float64, residual))
	}
	return a
}

// Iterate applies step to x until it says stop or ctx ends. The merit may rise
// by slack before a combination is thrown away.
func (a *Anderson) Iterate(ctx context.Context, x []float64, slack float64, step Step) error {
	known, mixed, lastMerit := -1, false, 0.0
	for ctx.Err() == nil {
		merit, stop := step(x, a.residual)
		if mixed && !(merit <= lastMerit+slack) {
			copy(x, a.last)
			known, mixed = 0, false
			continue
		}
		if stop || ctx.Err() != nil {
			break
		}
		if known >= 0 {
			slot := known % a.depth
			floats.SubTo(a.moves[slot], x, a.last)
			floats.SubTo(a.changes[slot], a.residual, a.lastResidual)
			for k := range min(known+1, a.depth) {
				dot := floats.Dot(a.changes[slot], a.changes[k])
				a.gram[slot*a.depth+k], a.gram[k*a.depth+slot] = dot, dot
			}
		}
		known++
		copy(a.last, x)
		copy(a.lastResidual, a.residual)
		lastMerit = merit
		mixed = known > 1 && ctx.Err() == nil && a.mix(x, min(known, a.depth))
	}
	return ctx.Err()
}

// mix solves the least-squares problem over n remembered steps and moves x.
func (a *Anderson) mix(x []float64, n int) bool {
	copy(a.system, a.gram)
	for k := range n {
		a.system[k*a.depth+k] *= 1 + 1e-8
		a.weights[k] = floats.Dot(a.changes[k], a.residual)
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: a.depth, Data: a.system})
	if !ok {
		return false
	}
	lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: a.weights})
	for k := range n {
		floats.AddScaled(x, -a.weights[k], a.moves[k])
	}
	return true
}
