package method

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/num/ridders"
	"github.com/planarz/planarz/model"
)

// ThermoFunc differentiates ln Z in the temperature, for a model with Z > 0 whose
// exact ln Z is r.
type ThermoFunc func(ctx context.Context, p Problem, o Options, r *Result) (engine.Thermo, error)

// ByDifferences needs only a method that stays exact at nearby temperatures. It keeps
// about eight digits, and fewer in the cold.
func ByDifferences(solve Func) ThermoFunc {
	return func(ctx context.Context, p Problem, o Options, r *Result) (engine.Thermo, error) {
		centre := ridders.Value{X: r.LogZ, Error: r.RoundingError}
		first, second, err := ridders.At1(func(t float64) (ridders.Value, error) {
			m, err := tempered(p.Model, t)
			if err != nil {
				return ridders.Value{}, err
			}
			near, err := solve(ctx, p.On(m), o)
			if err != nil {
				return ridders.Value{}, err
			} else if !near.Exact || near.Sign == 0 {
				return ridders.Value{}, errors.New("the method is not exact at nearby temperatures")
			}
			return ridders.Value{X: near.LogZ, Error: near.RoundingError}, nil
		}, centre, func(_, _ ridders.Value) bool { return false })
		second.X = max(second.X, 0)
		return engine.ThermoOf(centre, first, second), err
	}
}

// tempered returns m with every weight to the power t.
func tempered(m *model.Model, t float64) (*model.Model, error) {
	out := *m
	out.Offset, out.Fields, out.Couplings, out.Factors = t*m.Offset, slices.Clone(m.Fields), slices.Clone(m.Couplings), slices.Clone(m.Factors)
	for _, terms := range [][]float64{out.Fields, out.Couplings} {
		for i := range terms {
			terms[i] *= t
		}
	}
	for f := range out.Factors {
		table := slices.Clone(out.Factors[f].Table)
		for i, w := range table {
			if w > 0 && math.Abs(t*ising.Log(w)) > 708 {
				return nil, errors.New("a table's weights leave the range of float64 at nearby temperatures")
			}
			table[i] = math.Pow(w, t)
		}
		out.Factors[f].Table = table
	}
	return &out, nil
}

// mergingError bounds what simplifying m has done to a log-weight. To drop zero
// couplings does nothing, and neither does merging hard constraints alone.
func mergingError(m, simplified *model.Model) float64 {
	dropped := len(m.Edges) - len(simplified.Edges)
	for _, j := range m.Couplings {
		if j == 0 {
			dropped--
		}
	}
	if dropped == 0 && len(m.Factors) == 0 || engine.SumAbs(m.Couplings)+engine.SumAbs(m.Fields)+engine.TableError(m) == 0 {
		return 0
	}
	return engine.TermError(m)
}
