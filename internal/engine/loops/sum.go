package loops

import (
	"context"
	"errors"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// Sum computes z∅, and into gradient, unless it is nil, the derivatives of its
// logarithm as Evaluator.Gradient gives them.
func (a *Analysis) Sum(ctx context.Context, w Weights, gradient []float64, o frontal.Options, bill *engine.Bill) (z frontal.Result, err error) {
	a.adopt(o)
	if gradient == nil {
		if z, err = a.sumByTiles(ctx, w, bill); err == nil && !z.Doubtful || err != nil && !errors.Is(err, errNoTiles) {
			return z, err
		}
	}
	if a.lattice != nil && gradient == nil {
		return a.sumWithoutTiles(ctx, w, bill)
	}
	return a.sumPlain(ctx, w, gradient, o, bill)
}

// MatrixBytes is the memory of a lattice's plain matrix, for each edge. The caller of Sum
// need not set it aside, since tiles do without it.
const MatrixBytes = 32

func (a *Analysis) sumWithoutTiles(ctx context.Context, w Weights, bill *engine.Bill) (frontal.Result, error) {
	o, matrix := a.fronts, MatrixBytes*int64(len(w.C))
	if o.MaxMemory > 0 {
		if o.MaxMemory <= matrix {
			return frontal.Result{}, &mem.LimitError{What: "the Pfaffian", Need: o.MaxMemory + 4*matrix, Limit: o.MaxMemory}
		}
		o.MaxMemory -= matrix
	}
	z, err := a.sumPlain(ctx, w, nil, o, bill)
	if e, ok := errors.AsType[*mem.LimitError](err); ok {
		e.Need += matrix
	}
	return z, err
}

func (a *Analysis) sumPlain(ctx context.Context, w Weights, gradient []float64, o frontal.Options, bill *engine.Bill) (z frontal.Result, err error) {
	if a.evaluator == nil {
		matrix, err := ordered(ctx, a, bill, OfLattice, Of)
		if err != nil {
			return z, err
		}
		if a.evaluator, err = matrix.NewEvaluator(o); err != nil {
			return z, err
		}
	}
	defer bill.Book(&z, time.Now())
	if gradient != nil {
		return a.evaluator.Gradient(ctx, w, gradient)
	}
	return a.evaluator.Sum(ctx, w)
}

var errNoTiles = errors.New("not a lattice for tiles")

// sumByTiles is Sum for a lattice that is not too small or too cold.
func (a *Analysis) sumByTiles(ctx context.Context, w Weights, bill *engine.Bill) (z frontal.Result, err error) {
	if a.lattice == nil || a.layout.Dense || a.fronts.Precision > 53 || tooColdForTiles(w.C) {
		return z, errNoTiles
	}
	if a.tiling == nil {
		side, start := tileSideFor(*a.lattice), time.Now()
		if side == 0 {
			return z, errNoTiles
		}
		tiling, err := newTiling(ctx, *a.lattice, side, a.fronts)
		if err != nil {
			return z, err
		}
		a.tiling = tiling
		engine.Since(&bill.Order, start)
	}
	defer bill.Book(&z, time.Now())
	if z, err = a.tiling.Sum(ctx, w); z.Doubtful {
		a.tiling.solver.Release()
	}
	return z, err
}

// SecondOrder computes z∅ and the pair terms.
func (a *Analysis) SecondOrder(ctx context.Context, w Weights, b Branchings, o frontal.Options, bill *engine.Bill) (s Second, err error) {
	if a.drawing != nil && a.drawing.torus { // only a model without fields is drawn there, and its pair terms are 0
		s.Result, err = a.Sum(ctx, w, nil, o, bill)
		return s, err
	}
	if a.adopt(o); a.pairs == nil {
		pairs, err := ordered(ctx, a, bill, PairsOfLattice, PairsOf)
		if err != nil {
			return s, err
		}
		a.pairs = pairs
	}
	defer bill.Book(&s.Result, time.Now())
	return a.pairs.Sum(ctx, w, b, o)
}

// adopt drops what was made for other options.
func (a *Analysis) adopt(o frontal.Options) {
	if o != a.fronts {
		a.fronts, a.evaluator, a.tiling, a.pairs = o, nil, nil, nil
	}
}

// ordered calls whichever of two constructors suits a.
func ordered[T any](ctx context.Context, a *Analysis, bill *engine.Bill,
	ofLattice func(context.Context, model.Lattice, Layout) (T, error), ofDrawing func(context.Context, *Drawing, Layout) (T, error)) (T, error) {
	defer engine.Since(&bill.Order, time.Now())
	if a.lattice != nil {
		return ofLattice(ctx, *a.lattice, a.layout)
	}
	return ofDrawing(ctx, a.drawing, a.layout)
}
