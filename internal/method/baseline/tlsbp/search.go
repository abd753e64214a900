package tlsbp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/par"
)

// minHalves is the length of the shortest possible loop: two parallel edges.
const minHalves = 4

// loop is a connected generalised loop.
type loop struct {
	from, to int // its nodes in pass.nodes
	halves   int
	weight   scaled.Real
}

// pass sums the loops up to one length.
type pass struct {
	*graph
	limit     int // in halves
	steps     int64
	maxSteps  int64
	maxBytes  int64
	stopped   bool // by ctx or a budget
	truncated bool // the limit may have cut off a loop
	each      func(weight float64)

	// The subgraph under construction.
	first    int32 // its least link
	decided  []bool
	refused  []int32 // links decided against, as a stack
	chosen   []int32
	touched  []int32 // its nodes
	degree   []int32
	bits     []uint64
	dangling int // nodes of degree 1

	loops []loop // those short enough to merge with another
	nodes []int32

	count     int64
	sum       par.Accumulator
	magnitude float64 // Σ |weight|·length
}

func (p *pass) run(ctx context.Context) {
	p.decided = make([]bool, len(p.links))
	p.degree, p.bits = make([]int32, len(p.at)), make([]uint64, len(p.at))
	for p.first = 0; int(p.first) < len(p.links) && !p.stopped; p.first++ {
		p.decided[p.first] = true
		p.try(ctx, p.first, 0)
	}
	slices.SortStableFunc(p.loops, func(a, b loop) int { return cmp.Compare(a.halves, b.halves) })
	p.merge(ctx, p.loops, 0, scaled.One())
}

func (p *pass) step(ctx context.Context) bool {
	if p.steps++; p.steps%4096 == 0 {
		bytes := 2 * (40*int64(len(p.loops)) + 4*int64(len(p.nodes))) // append doubles at worst
		p.stopped = p.stopped || p.steps > p.maxSteps || bytes > p.maxBytes || ctx.Err() != nil
	}
	return !p.stopped
}

// try adds link i to a subgraph of the given length, finds the connected loops
// that contain both and no link decided against, and takes it out again.
func (p *pass) try(ctx context.Context, i int32, halves int) {
	if !p.step(ctx) {
		return
	}
	l, nodes, dangling := &p.links[i], len(p.touched), p.dangling
	for _, v := range l.ends {
		p.bits[v] ^= l.bit
		switch p.degree[v]++; p.degree[v] {
		case 1:
			p.touched = append(p.touched, v)
			p.dangling++
		case 2:
			p.dangling--
		}
	}
	p.chosen = append(p.chosen, i)
	if halves += l.halves; halves+p.dangling/2+p.dangling%2 > p.limit {
		p.truncated = true
	} else {
		p.grow(ctx, halves)
	}
	for _, v := range l.ends {
		p.bits[v] ^= l.bit
		p.degree[v]--
	}
	p.chosen, p.touched, p.dangling = p.chosen[:len(p.chosen)-1], p.touched[:nodes], dangling
}

// grow tries each link that can come next: one at a loose end, or if there is
// none, and the subgraph is thus a loop, at any of its nodes. A link once tried
// is decided against, so that no loop is found twice.
func (p *pass) grow(ctx context.Context, halves int) {
	from := p.touched
	if p.dangling == 0 {
		p.found(halves)
	} else {
		k := len(from) - 1
		for p.degree[from[k]] != 1 {
			k--
		}
		from = from[k : k+1]
	}
	refused := len(p.refused)
	for _, v := range from {
		for _, i := range p.at[v] {
			if !p.decided[i] {
				p.decided[i], p.refused = true, append(p.refused, i)
				p.try(ctx, i, halves)
			}
		}
	}
	for _, i := range p.refused[refused:] {
		p.decided[i] = false
	}
	p.refused = p.refused[:refused]
}

// found weighs the subgraph and keeps it for merging.
func (p *pass) found(halves int) {
	weight := scaled.One()
	for _, i := range p.chosen {
		weight = weight.Mul(p.links[i].weight)
	}
	for _, v := range p.touched {
		weight = weight.Mul(p.moment(v, p.degree[v], p.bits[v]))
	}
	p.add(weight, halves)
	switch {
	case halves+minHalves > p.halves:
	case halves+minHalves > p.limit:
		p.truncated = true
	default:
		p.loops = append(p.loops, loop{len(p.nodes), len(p.nodes) + len(p.touched), halves, weight})
		p.nodes = append(p.nodes, p.touched...)
	}
}

func (p *pass) add(weight scaled.Real, halves int) {
	w := math.Ldexp(weight.Frac, weight.Exp)
	p.count++
	p.sum.Add(w)
	p.magnitude += math.Abs(w) * float64(halves)
	if p.each != nil {
		p.each(w)
	}
}

// merge adds the unions of the loops merged so far, whose nodes have a degree,
// with one or more of rest that share no node. Their weights multiply.
func (p *pass) merge(ctx context.Context, rest []loop, halves int, weight scaled.Real) {
	for k, l := range rest {
		if halves+l.halves > p.limit {
			p.truncated = p.truncated || halves+l.halves <= p.halves
			return
		}
		if !p.step(ctx) {
			return
		}
		nodes := p.nodes[l.from:l.to]
		if slices.ContainsFunc(nodes, func(v int32) bool { return p.degree[v] != 0 }) {
			continue
		}
		union := weight.Mul(l.weight)
		if halves > 0 {
			p.add(union, halves+l.halves)
		}
		for _, v := range nodes {
			p.degree[v] = 1
		}
		p.merge(ctx, rest[k+1:], halves+l.halves, union)
		for _, v := range nodes {
			p.degree[v] = 0
		}
	}
}
