// Package baseline holds what the methods that the paper compares against have in
// common: their result, the pairwise form of a model, an accelerated fixed-point
// iteration and cheap bounds on ln Z.
package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/model"
)

// Estimate is one method's answer.
type Estimate struct {
	LogZ       float64
	Bound      bool    // LogZ is an upper bound
	Converged  bool    // an upper bound is one even if not
	Exact      bool    // the method makes no approximation on this model
	Error      float64 // of the arithmetic, where it is more than rounding each term
	Iterations int
}

// ErrRange reports a model whose numbers overflow in a method's arithmetic.
var ErrRange = errors.New("the couplings or fields are too large for a float64")

// Checked returns e, or ErrRange if its LogZ is not finite.
func (e Estimate) Checked() (Estimate, error) {
	if math.IsNaN(e.LogZ) || math.IsInf(e.LogZ, 0) {
		return Estimate{}, ErrRange
	}
	return e, nil
}

// Run times solve, and turns its answer into that of the method with the given name.
func Run(ctx context.Context, name string, p method.Problem, solve func() (Estimate, error)) (*method.Result, error) {
	defer engine.Since(&p.Bill.Factor, time.Now())
	e, err := solve()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("the method %s cannot take this model: %w", name, err)
	}
	r := method.New(name, p.Model, e.LogZ)
	r.Exact = e.Exact
	r.RoundingError += e.Error
	if !e.Converged {
		doubt := "the estimate may be far off"
		if e.Bound {
			doubt = "the bound holds but could be tighter"
		}
		r.Warn("%s did not converge in %s, so %s", name, method.Count(e.Iterations, "iteration"), doubt)
	}
	return r, nil
}

// Pairwise returns m with a field for every variable, and no edge that repeats or
// has no coupling, which a lattice or a caller's embedding keeps. It refuses any
// Factors: those of a simplified model have no such form.
func Pairwise(ctx context.Context, m *model.Model) (*model.Model, error) {
	if len(m.Factors) > 0 {
		if n := len(m.Factors[0].Vars); n > 2 {
			return nil, fmt.Errorf("it takes pairwise models only, and a factor has %d variables", n)
		}
		return nil, errors.New("it takes positive tables only, and a factor has a zero")
	}
	p := &model.Model{NumVars: m.NumVars, Offset: m.Offset, Fields: make([]float64, m.NumVars)}
	copy(p.Fields, m.Fields)
	var edges [][2]int32
	couplings := make(map[[2]int32]float64, len(m.Edges))
	for e, ends := range m.Edges {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		uv := [2]int32{min(ends[0], ends[1]), max(ends[0], ends[1])}
		if _, known := couplings[uv]; !known {
			edges = append(edges, uv)
		}
		couplings[uv] += m.Couplings[e]
	}
	for _, uv := range edges {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if j := couplings[uv]; j != 0 {
			p.Edges, p.Couplings = append(p.Edges, uv), append(p.Couplings, j)
		}
	}
	return p, nil
}
