package bp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
)

const (
	// fewSlots is the size up to which a model gets every start: a 64×64 grid.
	fewSlots = 1 << 14
	// ordered is the branching from which several fixed points are likely.
	ordered = 0.8
)

// restart tries further starts where several fixed points are likely, and
// returns the best of all.
func (s *solver) restart(ctx context.Context, best *Result) (*Result, error) {
	small := s.slots <= fewSlots
	if best.Converged && s.monotone() || !small && !s.nearlyUnfrustrated() || s.branching(1) < ordered {
		return best, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	spins, decided := s.gauge()
	if decided && best.Converged {
		return best, nil
	}
	flipped := slices.Clone(spins)
	for v := range flipped {
		flipped[v] = -flipped[v]
	}
	starts := []func() (*Result, error){
		func() (*Result, error) { return s.alignedStart(ctx, spins) },
		func() (*Result, error) { return s.alignedStart(ctx, flipped) },
	}
	if small && !s.opts.NoFallback && (s.direct || s.branching(2) >= ordered) {
		if !s.direct {
			starts = append(starts, func() (*Result, error) { return s.newtonFromUniform(ctx) })
		}
		starts = append(starts,
			func() (*Result, error) { return s.anneal(ctx, 2, 1) },
			func() (*Result, error) { return s.mirroredStart(ctx, best) },
		)
	}
	for _, start := range starts {
		r, err := start()
		if err == nil {
			best, err = s.combine(ctx, best, r)
		}
		if err != nil {
			return nil, err
		}
	}
	return best, nil
}

func (s *solver) alignedStart(ctx context.Context, spins []int8) (*Result, error) {
	if s.direct { // sweeps have failed already
		state := newMessages(s.incidence())
		state.align(spins)
		return s.newtonFrom(ctx, state)
	}
	r, err := s.sweepFrom(ctx, spins)
	if err != nil || r.Converged || s.opts.NoFallback {
		return r, err
	}
	return s.finish(ctx, r)
}

// mirroredStart starts from r with every message reversed.
func (s *solver) mirroredStart(ctx context.Context, r *Result) (*Result, error) {
	state := messagesOf(s.incidence(), r)
	state.rescale(-1)
	for v := range int32(s.n) {
		state.gather(v)
	}
	return s.newtonFrom(ctx, state)
}

// branching estimates by how much a disturbance multiplies at each step along
// paths that do not turn back, if a term passes on tanh(strength)^power of it.
// Above 1, a model without frustration orders for power 1, and a glass for 2.
func (p *problem) branching(power int) float64 {
	passed := make([]float64, p.n)
	var first, second float64 // the weights of the paths of one and of two steps
	add := func(vars []int32, strength float64) {
		t := math.Tanh(strength)
		if power == 2 {
			t *= t
		}
		t *= float64(len(vars) - 1)
		for _, v := range vars {
			first, second, passed[v] = first+t, second+2*t*passed[v], passed[v]+t
		}
	}
	for e := range p.edges {
		add(p.edges[e][:], math.Abs(p.couplings[e]))
	}
	for i := range p.factors {
		add(p.factors[i].vars, p.factors[i].strength())
	}
	if first == 0 {
		return 0
	}
	return second / first
}

// monotone reports whether the model is pairwise and attractive, with fields of
// one sign: the common case of what gauge decides, at little cost.
func (p *problem) monotone() bool {
	negative, positive := func(x float64) bool { return x < 0 }, func(x float64) bool { return x > 0 }
	return len(p.factors) == 0 && !slices.ContainsFunc(p.couplings, negative) &&
		(!slices.ContainsFunc(p.fields, negative) || !slices.ContainsFunc(p.fields, positive))
}

// nearlyAttractive reports whether nine tenths of the couplings' weight is positive.
func (p *problem) nearlyAttractive() bool {
	var sum, size float64
	for _, j := range p.couplings {
		sum, size = sum+j, size+math.Abs(j)
	}
	return sum >= 0.8*size
}

// nearlyUnfrustrated reports whether the model is pairwise and nearly attractive,
// or would be wholly so with some spins renamed.
func (p *problem) nearlyUnfrustrated() bool {
	if len(p.factors) > 0 {
		return false
	}
	if p.nearlyAttractive() {
		return true
	}
	if l := p.source.Lattice; l != nil && l.Rows > 1 { // look along the top row first
		below := p.couplings[l.Rows*(l.Cols-1):]
		for c := range l.Cols - 1 {
			if p.couplings[c]*p.couplings[l.Cols-1+c]*below[c]*below[c+1] < 0 {
				return false
			}
		}
	}
	f := ties{graph.NewSets(2 * p.n)}
	for e, ends := range p.edges {
		if j := p.couplings[e]; j != 0 && !f.join(ends[0], ends[1], j < 0) {
			return false
		}
	}
	return true
}

// gauge returns a state that satisfies the couplings of a spanning forest, the
// heaviest if the model is small, or the aligned state if it is nearly
// attractive. The spins are 0 in the components that have
// no field, which keep their symmetric fixed point.
//
// If each component satisfies all its couplings and all its fields in that
// state or its opposite, then sweeps from uniform messages rise monotonically
// to the best fixed point, and the matter is decided.
func (p *problem) gauge() (spins []int8, decided bool) {
	f := ties{graph.NewSets(2 * p.n)}
	edges := graph.Indices(len(p.edges))
	if p.slots <= fewSlots {
		slices.SortStableFunc(edges, func(a, b int32) int {
			return cmp.Compare(math.Abs(p.couplings[b]), math.Abs(p.couplings[a]))
		})
	}
	decided = len(p.factors) == 0
	attractive := p.nearlyAttractive()
	for _, e := range edges {
		if j := p.couplings[e]; j != 0 {
			agrees := f.join(p.edges[e][0], p.edges[e][1], j < 0 && !attractive)
			decided = decided && agrees && (j > 0 || !attractive)
		}
	}
	for _, fac := range p.factors {
		for _, v := range fac.vars {
			f.join(fac.vars[0], v, false)
		}
	}
	lean := make([]int8, p.n) // of each root: the sign of a field, in its gauge
	for v := range int32(p.n) {
		if h := p.field(v); h != 0 {
			root, spin := f.find(v)
			if h < 0 {
				spin = -spin
			}
			decided, lean[root] = decided && lean[root] != -spin, spin
		}
	}
	for _, fac := range p.factors {
		if !fac.symmetric() {
			root, _ := f.find(fac.vars[0])
			lean[root] = 1
		}
	}
	spins = make([]int8, p.n)
	for v := range int32(p.n) {
		root, spin := f.find(v)
		spins[v] = spin * lean[root]
	}
	return spins, decided
}

// ties groups spins that are tied together. Its elements are the two states of
// each, 2v for +1 and 2v+1 for −1, and a part holds states that go together.
type ties struct{ graph.Sets }

// find returns the least spin tied to v, and the state of v when that one is +1.
func (f ties) find(v int32) (root int32, spin int8) {
	state := f.Find(2 * v)
	return state >> 1, int8(1 - 2*(state&1))
}

// join ties u and v together, as opposite spins or equal ones. It reports false
// if they were tied the other way already.
func (f ties) join(u, v int32, opposite bool) bool {
	a, b := f.Find(2*u), f.Find(2*v)
	if opposite {
		b ^= 1
	}
	if a>>1 == b>>1 {
		return a == b
	}
	return f.Join(a, b) && f.Join(a^1, b^1)
}
