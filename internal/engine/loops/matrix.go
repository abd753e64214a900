package loops

import (
	"cmp"
	"context"

	"github.com/planarz/planarz/internal/graph/dissect"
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
}

// Of returns the matrix of a drawing. Links that are not drawn, or lie on no
// loop, have no part in it.
func Of(ctx context.Context, d *Drawing, o Layout) (*Matrix, error) {
	m := meshOf(d, true)
	mate := m.mates()
	g := m.graph(mate)
	var t dissect.Tree
	var cutErr error
	jobs := [...]func(){ // neither depends on the other
		func() {
			if o.Dense {
				t = oneFront(g.Len())
			} else {
				t, cutErr = dissect.Regions(ctx, g, leafNodes, o.Threads)
			}
		},
		func() { m = m.signedBy(g, mate) },
	}
	err := par.For(ctx, o.Threads, len(jobs), 1, func(k, _ int) { jobs[k]() })
	if err = cmp.Or(cutErr, err); err != nil {
		return nil, err
	}
	m, nodes := m.reorder(t)
	return newMatrix(ctx, m, nodes, m.termSign(nil), o)
}

func newMatrix(ctx context.Context, m *mesh, nodes []frontal.Node, sign int, o Layout) (*Matrix, error) {
	x := &Matrix{start: m.start, legs: m.legs, sign: sign}
	var err error
	x.plan, err = frontal.Analyze(ctx, frontal.Pattern{Nodes: nodes, Start: m.start, Legs: m.wire}, o.Threads)
	return x, err
}
