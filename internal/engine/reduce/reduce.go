// Package reduce brings a model into the plain form that the solvers expect,
// without changing its partition function. Every function takes a valid model
// and leaves it untouched; results may share its storage.
package reduce

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// The entries of Reduced.Var for a variable that has only one possible state.
const (
	Fixed0 = -1
	Fixed1 = -2
)

// ErrRange is matched by the error for a merged table that float64 cannot hold.
var ErrRange = errors.New("beyond the range of float64")

// Reduced is a simplified model.
type Reduced struct {
	Model *model.Model

	// Zero says that no state has any weight. Model is then empty. Zero may
	// be false although Z = 0, since deciding that is NP-hard.
	Zero bool

	// Var maps each original variable to its index in Model, or to Fixed0 or
	// Fixed1. The order of the variables is kept, unless they turn out to form a
	// Lattice in another. Nil stands for the identity.
	Var []int32
}

// Renamed returns what names, a Reduced.Var, makes of variable v.
func Renamed(names []int32, v int32) int32 {
	if names == nil {
		return v
	}
	return names[v]
}

// FixedState returns the state of a variable whose name is below zero.
func FixedState(name int32) int {
	if name == Fixed1 {
		return 1
	}
	return 0
}

// Restore sets a state of the original model from one of the simplified. With nil
// names they are the same already.
func Restore(state, simple []uint8, names []int32) {
	for v, name := range names {
		if name < 0 {
			state[v] = uint8(FixedState(name))
		} else {
			state[v] = simple[name]
		}
	}
}

// Simplify returns a model with the same Z and, on the variables that remain,
// the same distribution. In it
//
//   - no table forces a variable, or ignores one;
//   - no edge is repeated or has a zero coupling;
//   - terms of one variable are in Fields, which is nil if all are zero;
//   - Factors holds only tables of two variables with a zero, and tables of more;
//   - no edge or scope lies inside the scope of another factor;
//   - the largest entry of each table is 1, unless the smallest would underflow.
//
// A model with a Lattice and no Factors is returned as it is, zero couplings
// and all. Otherwise the Lattice is kept if the edges are, and is set if they
// turn out to form one, which reorders them and may rename the variables. The time
// is linear for planar models.
// The only errors are the end of ctx and merged weights beyond the range
// of float64.
func Simplify(ctx context.Context, m *model.Model, threads int) (*Reduced, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if m.Lattice != nil && len(m.Factors) == 0 {
		return &Reduced{Model: m}, nil
	}
	r := &reducer{ctx: ctx, m: *m, threads: threads}
	r.m.Factors, r.m.Source = nil, nil
	r.offset.Add(m.Offset)
	tables := r.absorb(m.Factors)
	if len(tables) > 0 {
		r.settleTables(tables)
	}
	if r.zero {
		return &Reduced{Model: &model.Model{}, Zero: true}, nil
	}
	if r.index != nil && r.err == nil {
		r.removeFixed()
	}
	if r.err == nil {
		r.adoptLattice() // which spares it the search for repeats
	}
	if r.err == nil && r.m.Lattice == nil && len(r.m.Edges) > 1 {
		r.sumRepeats()
	}
	if r.err == nil {
		r.dropZeroEdges()
	}
	if r.err == nil && r.ownEdges {
		r.adoptLattice()
	}
	if r.err != nil {
		return nil, r.err
	}
	out := r.m
	out.Offset, out.Fields = r.offset.Value(), nilIfZero(out.Fields)
	if r.ownFields || r.ownEdges {
		if err := out.Validate(); err != nil {
			return nil, fmt.Errorf("adding up the model's terms overflows: %w", err)
		}
	}
	return &Reduced{Model: &out, Var: r.index}, nil
}

// reducer holds the model while it is rewritten.
type reducer struct {
	ctx                 context.Context
	threads             int
	m                   model.Model
	offset              par.Accumulator
	ownFields, ownEdges bool    // whether those slices of m are copies yet
	index               []int32 // becomes Reduced.Var; until then 0 marks a free variable
	work                int     // steps since ctx was last checked
	zero                bool
	err                 error
}

// proceed accounts for some steps of work, and tells whether to go on.
func (r *reducer) proceed(steps int) bool {
	if r.work += steps; r.work > 1<<16 && r.err == nil {
		r.work, r.err = 0, r.ctx.Err()
	}
	return r.err == nil && !r.zero
}

func (r *reducer) addField(v int32, h float64) {
	if h == 0 {
		return
	}
	if !r.ownFields {
		r.m.Fields, r.ownFields = copyOf(r.m.Fields, r.m.NumVars), true
	}
	r.m.Fields[v] += h
}

// editEdges makes the edges and couplings safe to change.
func (r *reducer) editEdges() {
	if !r.ownEdges {
		n := len(r.m.Edges)
		r.m.Edges, r.m.Couplings = copyOf(r.m.Edges, n), copyOf(r.m.Couplings, n)
		r.m.Lattice, r.ownEdges = nil, true
	}
}

// addPair multiplies the model by exp(c + hx·sx + hy·sy + j·sx·sy).
func (r *reducer) addPair(vars []int32, c, hx, hy, j float64) {
	r.offset.Add(c)
	r.addField(vars[0], hx)
	r.addField(vars[1], hy)
	r.editEdges()
	r.m.Edges = append(r.m.Edges, [2]int32(vars))
	r.m.Couplings = append(r.m.Couplings, j)
}

// absorb moves into the compact form the factors that it can hold, and returns
// the others.
func (r *reducer) absorb(factors []model.Factor) (rest []model.Factor) {
	for _, f := range factors {
		switch {
		case !r.proceed(1):
			return nil
		case len(f.Vars) == 1 && ising.Positive(f.Table):
			c, h := ising.Unary(f.Table)
			r.offset.Add(c)
			r.addField(f.Vars[0], h)
		case len(f.Vars) == 2 && ising.Positive(f.Table):
			c, hx, hy, j := ising.Pair(f.Table)
			r.addPair(f.Vars, c, hx, hy, j)
		default:
			rest = append(rest, f)
		}
	}
	return rest
}

func copyOf[T any](xs []T, n int) []T {
	c := mem.Make[T](n)
	copy(c, xs)
	return c
}

func nilIfZero(xs []float64) []float64 {
	if slices.ContainsFunc(xs, func(x float64) bool { return x != 0 }) {
		return xs
	}
	return nil
}

// FieldFree tells whether flipping every spin leaves each term of m unchanged:
// there are no fields, and every table reads the same backwards.
func FieldFree(m *model.Model) bool {
	for _, f := range m.Factors {
		for i, j := 0, len(f.Table)-1; i < j; i, j = i+1, j-1 {
			if f.Table[i] != f.Table[j] {
				return false
			}
		}
	}
	return nilIfZero(m.Fields) == nil
}
