package bp

import (
	"context"
	"math"

	"github.com/planarz/planarz/bp/internal/sweeps"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/progress"
)

// maxMessage bounds what a factor with zeros sends. Around a cycle of such
// factors messages can grow for ever, towards a fixed point at which beliefs
// are 0 or 1.
const maxMessage = 1e4

// messages is the state of belief propagation on any problem, as fields.
type messages struct {
	*incidence
	u     []float64 // what each slot's term sends to its variable
	total []float64 // each variable's field plus all that it receives

	cavities, logs []float64 // scratch for one factor
}

func newMessages(g *incidence) *messages {
	s := &messages{incidence: g, u: mem.Make[float64](g.slots), total: mem.Make[float64](g.n)}
	copy(s.total, g.fields)
	return s
}

// messagesOf returns the state that r describes.
func messagesOf(g *incidence, r *Result) *messages {
	s := newMessages(g)
	for v := range int32(s.n) {
		s.adopt(r, v)
	}
	return s
}

// adopt takes the total field of v, and the messages to it, from r.
func (s *messages) adopt(r *Result, v int32) {
	s.total[v] = r.fieldAt(r.total, int(v))
	for _, slot := range s.slotsOf(v) {
		s.u[slot] = s.total[v] - r.fieldAt(r.cavity, int(slot))
	}
}

// align replaces uniform messages by those that nearly certain spins send.
func (s *messages) align(spins []int8) {
	const certain = 20
	for v, spin := range spins {
		s.total[v] = certain * float64(spin)
	}
	u := mem.Make[float64](s.slots)
	for slot := range int32(s.slots) {
		u[slot], _ = s.fresh(s.variable(slot), slot)
	}
	s.u = u
	for v := range int32(s.n) {
		s.gather(v)
	}
}

// received returns the field of v plus all that it receives.
func (s *messages) received(v int32) float64 {
	h := s.field(v)
	for _, slot := range s.slotsOf(v) {
		h += s.u[slot]
	}
	return h
}

func (s *messages) gather(v int32) { s.total[v] = s.received(v) }

// cavitiesOf returns the cavity fields of a term, valid until the next call.
func (s *messages) cavitiesOf(vars []int32, first int32) []float64 {
	s.cavities = s.cavities[:0]
	for k, v := range vars {
		s.cavities = append(s.cavities, s.total[v]-s.u[int(first)+k])
	}
	return s.cavities
}

// bound keeps a message of f within maxMessage.
func (f *factor) bound(u float64) float64 {
	if f.hard {
		return max(-maxMessage, min(u, maxMessage))
	}
	return u
}

// fresh returns the undamped update of the message of a slot of variable v, and
// its residual.
func (s *messages) fresh(v, slot int32) (u, residual float64) {
	f := s.factorOf(slot)
	if f == nil {
		e, other := slot>>1, slot^1
		u = edgeMessage(s.couplings[e], s.total[s.edges[e][other&1]]-s.u[other])
		return u, math.Abs(u - s.u[slot])
	}
	k, a := int(slot)-f.slot, s.cavitiesOf(f.vars, int32(f.slot))
	a[k] = 0
	s.logs = tilt(s.logs, f.logs, a)
	u = f.bound(marginalField(s.logs, bitOf(k, len(f.vars))))
	change := u - s.u[slot]
	if f.hard && change*s.total[v] > 0 { // a belief on its way to 0 or 1 gets there in the limit
		change *= sech(s.total[v])
	}
	return u, math.Abs(change)
}

// residual returns the largest residual among the messages to v.
func (s *messages) residual(v int32) float64 {
	worst := 0.0
	for _, slot := range s.slotsOf(v) {
		_, r := s.fresh(v, slot)
		worst = max(worst, r)
	}
	return worst
}

// update renews the messages to v, and adds v and its neighbours to active if
// one of them moved by more than tol.
func (s *messages) update(v int32, damping, tol float64, active bitset) {
	worst := 0.0
	for _, slot := range s.slotsOf(v) {
		u, r := s.fresh(v, slot)
		s.u[slot] = u + damping*(s.u[slot]-u)
		worst = max(worst, r)
	}
	s.gather(v)
	if worst > tol {
		for w := range s.neighbours(v) {
			active.add(w)
		}
	}
}

// sweep updates the variables that still move, in order, until the residual is
// within the tolerance or a limit is reached. It returns the number of sweeps.
func (s *messages) sweep(ctx context.Context, opts sweeps.Options) (int, error) {
	active := newBitset(s.n)
	sweeps, work := 0, 0.0
	for ; sweeps < opts.MaxSweeps && work < opts.MaxWork; sweeps++ {
		v := active.take(0)
		if v < 0 {
			err := s.scan(ctx, func(w int32, residual float64) {
				if residual > opts.Tolerance {
					active.add(w)
				}
			})
			if v = active.take(0); v < 0 || err != nil {
				return sweeps, err
			}
			work++
		}
		before := work
		for ; v >= 0; v = active.take(v + 1) {
			if err := ctx.Err(); err != nil {
				return sweeps, err
			}
			s.update(v, opts.DampingAfter(sweeps), opts.Tolerance/4, active)
			work += 1 / float64(s.n)
		}
		if (work-before)*float64(s.n) > chunk {
			progress.Report(ctx, "bp", -math.Expm1(-work/150))
		}
	}
	return sweeps, nil
}

// scan tells visit the residual of every variable.
func (s *messages) scan(ctx context.Context, visit func(v int32, residual float64)) error {
	for v := range int32(s.n) {
		if err := ctx.Err(); err != nil {
			return err
		}
		visit(v, s.residual(v))
	}
	return nil
}

// result describes the present messages.
func (s *messages) result(ctx context.Context, opts Options) (*Result, error) {
	r := &Result{p: s.problem, cavity: mem.Make[float64](s.slots), total: mem.Make[float64](s.n), opts: opts}
	for v := range int32(s.n) {
		s.gather(v)
		r.total[v] = s.total[v]
		for _, slot := range s.slotsOf(v) {
			r.cavity[slot] = s.total[v] - s.u[slot]
		}
	}
	if err := s.scan(ctx, func(_ int32, residual float64) { r.Residual = max(r.Residual, residual) }); err != nil {
		return nil, err
	}
	logZ, err := r.sumParts(ctx, 0)
	r.LogZ = s.offset + logZ
	return r, err
}
