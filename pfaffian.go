package planarz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/model"
)

// corrected is BP's fixed point and the loop sum there.
type corrected struct {
	*Result
	beliefs  *bp.Result
	graph    *loopGraph
	analysis *analysis
	weights  loops.Weights
	doubtful bool // rounding has cost the loop sum more digits than it should
}

// pfaffian is the method Pfaffian.
func (s *solver) pfaffian(ctx context.Context, m *model.Model) (*Result, error) {
	if r, err := s.fieldFree(ctx, m, nil); r != nil || err != nil {
		return r, err
	}
	c, err := s.correct(ctx, m, s.firstOrder)
	return c.Result, err
}

// bp is the method BP.
func (s *solver) bp(ctx context.Context, m *model.Model) (*Result, error) {
	_, r, err := s.bethe(ctx, m)
	return r, err
}

// bethe is propagate for when BP has the last word, which on a forest is exact.
func (s *solver) bethe(ctx context.Context, m *model.Model) (*bp.Result, *Result, error) {
	b, r, err := s.propagate(ctx, m)
	if err == nil && r.Sign != 0 {
		r.Exact = r.BP.Converged && isForest(m)
	}
	return b, r, err
}

// propagate runs BP, and returns the fixed point also as a Result.
func (s *solver) propagate(ctx context.Context, m *model.Model) (*bp.Result, *Result, error) {
	defer since(&s.times.BP, time.Now())
	b, err := bp.Run(ctx, m, s.opts.BP)
	if err != nil {
		return nil, nil, err
	}
	if math.IsInf(b.LogZ, -1) {
		return b, zeroResult(BP), nil
	}
	r := &Result{LogZ: b.LogZ, Sign: 1, Method: BP, PrecisionBits: 53, BP: &BPResult{b.LogZ, b.Converged, b.Residual, b.Sweeps}}
	r.RoundingError = termError(m)
	if b.Converged {
		r.RoundingError += b.Residual * sizeOf(m).links
	} else {
		r.warn("BP did not converge (residual %.2g after %d sweeps), so the estimate may be far off", b.Residual, b.Sweeps)
	}
	return b, r, nil
}

// loopSum computes z∅ at the fixed point in c, and may do more on the way.
type loopSum func(ctx context.Context, m *model.Model, c *corrected) (frontal.Result, error)

func (s *solver) firstOrder(ctx context.Context, m *model.Model, c *corrected) (frontal.Result, error) {
	return s.sum(ctx, m, c.analysis, c.weights, nil)
}

// correct computes Z∅ = Z_BP · z∅. If the error matches ErrNoEstimate, the Result
// is BP's.
func (s *solver) correct(ctx context.Context, m *model.Model, sum loopSum) (c corrected, err error) {
	p, err := s.settle(ctx, m, false)
	if err != nil {
		return c, err
	}
	if m, c.beliefs, c.Result = p.model, p.beliefs, p.bethe; c.Sign == 0 {
		return c, nil
	}
	if p.doubt != "" {
		c.warn("%s, so the estimate may be far off", p.doubt)
	}
	if limit, ok := spuriousOrder(m, c.beliefs); ok {
		c.warn("BP has ordered, though fields this weak keep every P(state 1) within %.2g of 1/2, so the estimate may be far off", limit)
	}
	start := time.Now()
	c.graph = graphOf(m, c.beliefs)
	c.weights = c.graph.weights(m, c.beliefs)
	since(&s.times.BP, start)
	c.analysis, err = s.analyse(ctx, m, c.graph.Graph, func() []float64 { return c.graph.importance(c.weights) })
	if err != nil {
		return c, err
	}
	z, err := sum(ctx, m, &c)
	if err := c.apply(z, err); err != nil {
		return c, err
	}
	if c.DroppedEdges = c.analysis.dropped; c.DroppedEdges > 0 {
		c.warn("the graph is not planar: the loop correction leaves out %s", count(c.DroppedEdges, "edge"))
	}
	if c.graph.partial > 0 {
		c.warn("%s of more than three variables: the loop correction follows only three variables of each", count(c.graph.partial, "factor"))
	}
	// Without fields every branching of odd degree has the weight 0. A single loop
	// has no branching either, but with fields it is exact only at an exact fixed
	// point, and round a loop of hard constraints there may be none.
	symmetric := c.beliefs.Solver == "symmetry" && c.analysis.whole() && !slices.ContainsFunc(m.Factors, isLarge)
	c.Exact = c.BP.Converged && z.Error <= worstExact && (symmetric || isForest(m))
	c.doubtful = z.Doubtful
	return c, nil
}

func isLarge(f model.Factor) bool { return len(f.Vars) > 3 }

// symmetricTables reports whether no factor of m holds a field.
func symmetricTables(m *model.Model) bool { return reduce.FieldFree(&model.Model{Factors: m.Factors}) }

// worstExact is the largest rounding error of a loop sum that is still called exact.
const worstExact = 1e-3

// apply multiplies BP's estimate in r by the loop sum z, or turns the error that
// came with z, or its sign, into the caller's error.
func (r *Result) apply(z frontal.Result, err error) error {
	switch {
	case errors.Is(err, loops.ErrCancelled):
		return fmt.Errorf("%w: %w, and Z may be 0; the method exact can tell", ErrNoEstimate, err)
	case errors.Is(err, frontal.ErrPrecision):
		return fmt.Errorf("%w: %w; the method exact takes couplings of any size", ErrNoEstimate, err)
	case err != nil:
		return err
	case math.IsInf(z.Error, 1):
		return fmt.Errorf("%w: with %d bits the Pfaffian is lost in rounding; ask for more, or leave the precision automatic", ErrNoEstimate, z.Bits)
	case z.Sign() <= 0:
		return fmt.Errorf("%w: the loop correction z∅ is negative (−exp(%.6g)), so Z∅ has no logarithm; BP alone gives ln Z = %.10g",
			ErrNoEstimate, z.LogAbs, r.LogZ)
	}
	r.Method, r.PrecisionBits = Pfaffian, z.Bits
	r.LogZ += z.LogAbs
	r.RoundingError += z.Error
	if z.Doubtful {
		r.warn("with %d bits, rounding may have moved ln Z by %.1g", z.Bits, z.Error)
	}
	return nil
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
