package loops

import (
	"cmp"
	"context"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/par"
)

// Layout steers the ordering.
type Layout struct {
	Threads int
	Dense   bool // one front for everything
}

// Matrix is the analysed structure of z∅ on one graph. It is never changed, so
// Evaluators may share it.
type Matrix struct {
	plan  *frontal.Plan
	start []int32
	legs
	sign     int   // of the empty loop in the Pfaffian, or 0 if z∅ is known to be positive
	variants []int // the signs of a torus's four Pfaffians
	deep     int   // as in frontal.Values
}

// Of returns the matrix of a drawing. Links that are not drawn, or lie on no
// loop, have no part in it.
func Of(ctx context.Context, d *Drawing, o Layout) (*Matrix, error) {
	m, regions, err := dissected(ctx, d, o)
	if err != nil {
		return nil, err
	}
	if d.torus {
		return ofToroidal(ctx, m, regions, o)
	}
	mate := m.evenHeads()
	signed := *m // the sign of the empty subgraph does not depend on Kasteleyn's
	signed.flags = slices.Clone(m.flags)
	var x *Matrix
	stopped := par.Do(ctx, o.Threads, func() { signed.kasteleyn(mate) }, func() {
		nodes := m.numberWires(regions)
		x, err = newMatrix(ctx, m, nodes, m.termSign(nil), o)
	})
	if err = cmp.Or(stopped, err); err != nil {
		return nil, err
	}
	x.flags = signed.flags
	return x, nil
}

func newMatrix(ctx context.Context, m *mesh, nodes []frontal.Node, sign int, o Layout) (*Matrix, error) {
	x := &Matrix{start: m.start, legs: m.legs, sign: sign}
	var err error
	x.plan, err = frontal.Analyze(ctx, frontal.Pattern{Nodes: nodes, Start: m.start, Legs: m.wire}, o.Threads)
	return x, err
}
