package planarz

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

// Auto gives the junction tree this many estimated seconds for one component.
// Once the components have had treeTotal together, it takes only quick ones.
const (
	treeSeconds = 4
	treeTotal   = 12
	treeQuick   = 0.02
)

// auto is the method Auto.
func (s *solver) auto(ctx context.Context, m *model.Model) (*Result, error) {
	if s.unmerged != nil {
		r, err := s.quickTree(ctx, m)
		if r == nil && err == nil {
			err = s.unmerged
		}
		return r, err
	}
	if !s.prefersTree(m) {
		if r, err := s.fieldFree(ctx, m, nil); r != nil || err != nil {
			return r, err
		}
	}
	parts := partsOf(m)
	total := emptyResult()
	for _, part := range parts {
		r, err := s.autoPart(ctx, part.Model)
		if err != nil || r.Sign == 0 {
			return r, err
		}
		total.join(r)
	}
	return total, nil
}

// coldest is the coupling or field beyond which an exact Pfaffian may need
// thousands of bits. To the junction tree their size makes no odds.
const coldest = 200

// frozen reports whether m is too cold for an exact Pfaffian to be cheap.
func (s *solver) frozen(m *model.Model) bool {
	beyond := func(x float64) bool { return math.Abs(x) > coldest }
	return s.opts.Precision == 0 && (slices.ContainsFunc(m.Couplings, beyond) || slices.ContainsFunc(m.Fields, beyond))
}

// prefersTree reports whether Auto tries the junction tree before an exact Pfaffian.
func (s *solver) prefersTree(m *model.Model) bool {
	return s.frozen(m) || s.opts.Precision == 0 && thinTorus(m.Lattice)
}

// thinTorus reports whether l is a torus on which the junction tree, at about
// long · short · 4^short steps, beats the Pfaffian, whose last front takes long³.
func thinTorus(l *model.Lattice) bool {
	if l == nil || !l.Periodic {
		return false
	}
	const quick = 256 // the side up to which the Pfaffian takes milliseconds
	short, long := float64(min(l.Rows, l.Cols)), float64(max(l.Rows, l.Cols))
	return long > quick && short*math.Pow(4, short) < long*long
}

// smallComponent is the size up to which a component costs the junction tree
// less than a method of its own would cost to set up.
const smallComponent = 12

// partsOf splits m into its connected components, the largest first, and then
// all the small ones as one. Vars is nil where a part is the whole.
func partsOf(m *model.Model) []reduce.Component {
	if m.Lattice != nil {
		return []reduce.Component{{Model: m}}
	}
	var parts []reduce.Component
	components := reduce.Components(m)
	small := reduce.Component{Model: &model.Model{Offset: m.Offset}, Vars: []int32{}}
	for _, c := range components {
		if c.Model.NumVars > smallComponent {
			parts = append(parts, c)
		} else {
			appendComponent(&small, c)
		}
	}
	if len(components) <= 1 || len(parts) == 0 {
		return []reduce.Component{{Model: m}}
	}
	slices.SortStableFunc(parts, func(a, b reduce.Component) int { return b.Model.NumVars - a.Model.NumVars })
	if small.Model.NumVars > 0 {
		parts = append(parts, small)
	}
	for k := range parts {
		parts[k].Model.Offset = 0
	}
	parts[0].Model.Offset = m.Offset
	return parts
}

func appendComponent(to *reduce.Component, c reduce.Component) {
	m, shift := to.Model, int32(to.Model.NumVars)
	to.Vars = append(to.Vars, c.Vars...)
	m.NumVars += c.Model.NumVars
	m.Fields = append(m.Fields, make([]float64, c.Model.NumVars)...)
	copy(m.Fields[shift:], c.Model.Fields)
	m.Couplings = append(m.Couplings, c.Model.Couplings...)
	for _, e := range c.Model.Edges {
		m.Edges = append(m.Edges, [2]int32{e[0] + shift, e[1] + shift})
	}
	for _, f := range c.Model.Factors {
		f.Vars = slices.Clone(f.Vars)
		for i := range f.Vars {
			f.Vars[i] += shift
		}
		m.Factors = append(m.Factors, f)
	}
}

// autoPart takes the first of an exact Pfaffian, the junction tree and the
// estimate that applies.
func (s *solver) autoPart(ctx context.Context, m *model.Model) (*Result, error) {
	ways := []func(context.Context, *model.Model) (*Result, error){s.exactPfaffian, s.quickTree}
	if s.prefersTree(m) {
		slices.Reverse(ways)
	}
	for _, way := range ways {
		if r, err := way(ctx, m); r != nil || err != nil {
			return r, err
		}
	}
	r, err := s.estimate(ctx, m)
	if s.fallsBack(r, err) {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	return r, s.confine(ctx, m, r)
}

// Auto tries the second order up to secondLinks links, where it takes a second or
// two, and keeps it if no term is above secondLargest times z∅. Larger terms mark
// a glass, in which it does not help.
const (
	secondLinks   = 600_000
	secondLargest = 0.25
)

// estimate returns Z∅, with the second order where that helps.
func (s *solver) estimate(ctx context.Context, m *model.Model) (*Result, error) {
	if sizeOf(m).links <= secondLinks {
		r, second, err := s.secondOrder(ctx, m)
		if err == nil && r.Sign != 0 && r.BP.Converged && second.LeftOut == 0 && second.Largest <= secondLargest {
			r.addSecond(second)
		}
		if !errors.Is(err, ErrMemory) {
			return r, err
		}
	}
	c, err := s.correct(ctx, m, s.firstOrder)
	return c.Result, err
}

// fallsBack reports whether err is a failed loop correction, for which Auto
// answers with r, BP's estimate; and if so it says that in r.
func (s *solver) fallsBack(r *Result, err error) bool {
	if !errors.Is(err, ErrNoEstimate) || s.opts.Precision != 0 {
		return false
	}
	r.Method, r.LogZ, r.Exact = BP, r.BP.LogZ, false
	r.warn("%v; the result is BP's", err)
	return true
}

// exactPfaffian returns nil unless a Pfaffian gives m's ln Z exactly.
func (s *solver) exactPfaffian(ctx context.Context, m *model.Model) (*Result, error) {
	free := m
	if !s.negligibleFields(m) {
		free = withGhost(m)
	}
	if free == nil || !symmetricTables(m) || slices.ContainsFunc(m.Factors, isLarge) {
		return nil, nil
	}
	r, err := s.fieldFree(ctx, free, nil)
	if len(m.Factors) > 0 {
		r, err = s.symmetricFactors(ctx, free)
	}
	if r != nil && free != m {
		r.BP = nil // it was that of another graph
	}
	return r, err
}

// symmetricFactors is fieldFree for a model with tables. Their weights have
// only 53 bits, so it declines where those are too few.
func (s *solver) symmetricFactors(ctx context.Context, m *model.Model) (*Result, error) {
	a, err := s.analyse(ctx, m, graphOf(m, nil).Graph, nil)
	if err != nil || !a.whole() {
		return nil, err
	}
	c, err := s.correct(ctx, m, s.firstOrder)
	if errors.Is(err, ErrNoEstimate) || err == nil && (!c.Exact || len(c.Warnings) > 0) {
		return nil, nil
	}
	return c.Result, err
}

// quickTree returns nil unless the junction tree is affordable.
func (s *solver) quickTree(ctx context.Context, m *model.Model) (*Result, error) {
	tree, err := s.affordableTree(ctx, m, false)
	if tree == nil {
		return nil, err
	}
	return s.sumOver(ctx, m, tree)
}

// affordableTree returns the junction tree of m, or nil if it takes too long
// or does not fit.
func (s *solver) affordableTree(ctx context.Context, m *model.Model, marginals bool) (*jtree.Plan, error) {
	limits := jtree.Limits{Seconds: treeSeconds, Marginals: marginals}
	if s.treeSeconds > treeTotal {
		limits.Seconds = treeQuick
	}
	tree, err := s.junctionTree(ctx, m, limits)
	if _, tooWide := errors.AsType[*jtree.TooWideError](err); tooWide {
		return nil, nil
	}
	if err == nil {
		s.treeSeconds += tree.Seconds
	}
	return tree, err
}
