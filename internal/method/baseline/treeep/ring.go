package treeep

import (
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// ring is the room for one site's cycle. Parameters alternate as in a site.
type ring struct {
	cavity  []float64    // the path without the site; the rest of the tree is in its fields
	matched []float64    // the chain that has the ring's marginals
	pairs   [][4]float64 // log weights of neighbouring spins, the second varying fastest
	behind  []float64
}

// load fills the cavity of s and returns its path.
func (r *ring) load(m *model.Model, q *tree, s site) []int32 {
	ends := m.Edges[s.edge]
	q.focusOn(ends[0])
	path := q.path(ends[0], ends[1])
	r.cavity = append(r.cavity[:0], q.total[path[0]]-s.params[0])
	for i := 1; i < len(path); i++ {
		j, forward, backward := q.link(path[i-1], path[i])
		r.cavity[2*i-2] -= *backward
		r.cavity = append(r.cavity, *j-s.params[2*i-1], q.total[path[i]]-*forward-s.params[2*i])
	}
	return path
}

// solve closes the cavity with a coupling, fills matched and returns the ring's
// ln Z. Given its first spin a ring is a chain.
func (r *ring) solve(closing float64) float64 {
	p := r.cavity
	last := len(p) / 2 // the last spin
	r.pairs, r.behind = mem.Resize(r.pairs, last), mem.Resize(r.behind, last+1)
	var logZ [2]float64
	for state, first := range [2]float64{-1, 1} {
		// behind[i] is the field on spin i from itself and all later spins.
		r.behind[last] = p[2*last] + closing*first
		logZ[state] = p[0] * first
		for i := last; i > 1; i-- {
			c, u := logspace.SumSpin(p[2*i-1], r.behind[i])
			logZ[state] += c
			r.behind[i-1] = p[2*i-2] + u
		}
		h := r.behind[1] + p[1]*first
		here := [2]float64{logZ[state] - h, logZ[state] + h} // log weights of spin i
		logZ[state] += logspace.Cosh(h)
		copy(r.pairs[0][2*state:], here[:])
		for i := 1; i < last; i++ {
			down, up := r.behind[i+1]-p[2*i+1], r.behind[i+1]+p[2*i+1]
			a, b := here[0]-logspace.Cosh(down), here[1]-logspace.Cosh(up)
			w := [4]float64{a - down, a + down, b - up, b + up}
			here = [2]float64{logspace.Add(w[0], w[2]), logspace.Add(w[1], w[3])}
			if state == 1 {
				for k := range w {
					w[k] = logspace.Add(w[k], r.pairs[i][k])
				}
			}
			r.pairs[i] = w
		}
	}
	// A chain is the product of its pairs' marginals over its inner spins'.
	r.matched = append(r.matched[:0], 0)
	for i, w := range r.pairs {
		r.matched[2*i] += (w[2] + w[3] - w[0] - w[1]) / 4
		if i > 0 {
			r.matched[2*i] -= (logspace.Add(w[2], w[3]) - logspace.Add(w[0], w[1])) / 2
		}
		r.matched = append(r.matched, (w[0]+w[3]-w[1]-w[2])/4, (w[1]+w[3]-w[0]-w[2])/4)
	}
	return logspace.Add(logZ[0], logZ[1])
}

// chainLogZ returns ln Z of the cavity with the site put back.
func (r *ring) chainLogZ(params []float64) float64 {
	logZ, field := 0.0, r.cavity[0]+params[0]
	for i := 1; i < len(params); i += 2 {
		c, u := logspace.SumSpin(r.cavity[i]+params[i], field)
		logZ, field = logZ+c, u+r.cavity[i+1]+params[i+1]
	}
	return logZ + logspace.Cosh(field)
}
