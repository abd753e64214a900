package contraction

import (
	"context"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/method"
)

// Glance is one contraction at a small bond, as a second opinion on another method's
// ln Z. Its error estimate goes by what was dropped, which is too rough to stand alone.
// It fails on a model that is not planar, or too cold.
func Glance(ctx context.Context, p method.Problem, o method.Options) (*method.Result, error) {
	const droppedFactor, strong, bytesPerLink = 20, 0.55, 100
	m := p.Model
	if m.Lattice != nil && m.Lattice.Periodic || coldness(m) > coldestFor(true) {
		return nil, method.Unsuited("the model is a torus, or too cold")
	}
	spare := float64(p.Memory) - bytesPerLink*engine.Links(m)
	if spare < 0 {
		return nil, method.Unsuited("the network does not fit in memory")
	}
	defer engine.Since(&p.Bill.Factor, time.Now())
	n, err := newNetwork(ctx, m)
	if err != nil {
		return nil, err
	}
	if err := n.drawWhole(ctx, o.Embedding); err != nil {
		return nil, err
	}
	shores, err := n.shores(ctx)
	if err != nil {
		return nil, err
	}
	program, err := n.schedule(ctx, shores, 0)
	if err != nil {
		return nil, err
	}
	z := mps.Shape{Bond: firstBond, Sites: program.sites, Legs: program.legs, Table: n.largestTable(), Double: coldness(m) > coldestPlain}
	if engine.SumAbs(m.Couplings) > strong*float64(len(m.Edges)) || m.Lattice == nil || len(m.Factors) > 0 {
		z.Bond = above(above(firstBond))
	}
	if z.Bytes() > spare {
		return nil, method.Unsuited("the frontier does not fit in memory")
	}
	s := mps.New(z, o.Kernels())
	logZ := program.run(ctx, n, s, "error estimate")
	if p.Bill.Flops += s.Flops(); !finite(logZ) || ctx.Err() != nil {
		return nil, noEstimate(z.Bond)
	}
	r := method.New(label, m, logZ)
	r.Judge(droppedFactor * s.Dropped)
	return r, nil
}
