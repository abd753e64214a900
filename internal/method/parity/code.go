package parity

import (
	"context"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/internal/num/ising"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// rim is the vertex that checks nothing. Check k is the vertex k + 1.
const rim = 0

// code is the graph of a model's checks. Edge v is variable v, and only its second end
// can be the rim.
type code struct {
	m      *model.Model
	checks []check
	offset float64 // the model's, and the constants of its tables
	edges  [][2]int32
	odd    []bool // for each vertex
	forest *graph.Forest
	moved  bool // a logical check has been replaced by another
}

var errNoCode = method.Unsuited("the model is not one of parity checks with each variable in at most two")

func codeOf(ctx context.Context, m *model.Model) (*code, error) {
	if len(m.Edges) > 0 || len(m.Factors) == 0 {
		return nil, errNoCode
	}
	c := &code{m: m, odd: []bool{rim: false}}
	var offset par.Accumulator
	offset.Add(m.Offset)
	for k, f := range m.Factors {
		if graph.Ended(ctx, k) {
			return nil, ctx.Err()
		}
		var constant float64
		if c.checks, constant = appendChecks(c.checks, k, f); c.checks == nil {
			return nil, errNoCode
		}
		offset.Add(ising.Log(constant))
	}
	c.offset = offset.Value()
	for _, check := range c.checks {
		c.odd = append(c.odd, check.odd)
	}
	if logical := c.logical(); !c.connect(logical) || logical >= 0 && !c.moveToRim(logical) {
		return nil, errNoCode
	}
	for v := range int32(m.NumVars) {
		if c.edges[v][0] == rim { // it has no check, so it gets one with a free variable
			vertex := int32(len(c.odd))
			c.edges[v][0] = vertex
			c.edges, c.odd = append(c.edges, [2]int32{vertex, rim}), append(c.odd, false)
		}
	}
	return c, c.span(ctx)
}

func (c *code) span(ctx context.Context) (err error) {
	c.forest, err = graph.Span(ctx, len(c.odd), c.edges, graph.Indices(len(c.edges)))
	return err
}

// connect makes the edges of all checks but one. It fails if a variable has three.
func (c *code) connect(except int) bool {
	c.edges = make([][2]int32, c.m.NumVars)
	for k, check := range c.checks {
		for _, v := range check.vars {
			if k != except && !c.attach(v, int32(k+1)) {
				return false
			}
		}
	}
	return true
}

// attach moves an end of edge v from the rim to a vertex, if it has one there.
func (c *code) attach(v, vertex int32) bool {
	end := slices.Index(c.edges[v][:], rim)
	if end >= 0 {
		c.edges[v][end] = vertex
	}
	return end >= 0
}

// logical returns the check that has most of the variables that lie in three checks or
// more, and of those the largest. It returns −1 if there are no such variables.
func (c *code) logical() int {
	degree := make([]int32, c.m.NumVars)
	for _, check := range c.checks {
		for _, v := range check.vars {
			degree[v]++
		}
	}
	best, most := -1, 0
	for k, check := range c.checks {
		crowded := 0
		for _, v := range check.vars {
			if degree[v] > 2 {
				crowded++
			}
		}
		if crowded > most || crowded == most && best >= 0 && len(check.vars) > len(c.checks[best].vars) {
			best, most = k, crowded
		}
	}
	return best
}

// moveToRim connects a check that cuts across the graph. Adding to it all the checks on
// one side leaves only variables that lead to the rim. It fails if there are no sides.
func (c *code) moveToRim(k int) bool {
	vertex, crossed := int32(k+1), make([]int32, len(c.edges))
	for _, v := range c.checks[k].vars {
		crossed[v] = 1
	}
	sides := graph.NewSets(2 * len(c.odd)) // 2·vertex + side
	for v, ends := range c.edges {
		if ends[1] != rim {
			sides.Join(2*ends[0], 2*ends[1]+crossed[v])
			sides.Join(2*ends[0]+1, 2*ends[1]+1-crossed[v])
		}
	}
	for u := range int32(len(c.odd)) {
		if sides.Find(2*u) == sides.Find(2*u+1) {
			return false
		}
		c.odd[vertex] = c.odd[vertex] != (c.odd[u] && sides.Find(2*u)&1 == 1)
	}
	for v, ends := range c.edges {
		if ends[1] == rim && crossed[v] != sides.Find(2*ends[0])&1 {
			c.attach(int32(v), vertex)
		}
	}
	c.moved = true
	return true
}

// solution returns a state that gives the vertices these parities, or nil. Only the edges of
// the forest are set: from the leaves up, each mends the check below it.
func (c *code) solution(odd []bool) []bool {
	forest := c.forest
	state, broken := make([]bool, len(c.edges)), slices.Clone(odd)
	for _, u := range slices.Backward(forest.Order) {
		if !broken[u] || u == rim { // which is the root of its tree
			continue
		}
		parent := forest.Parent[u]
		if parent < 0 {
			return nil
		}
		state[forest.Edge[u]], broken[parent] = true, !broken[parent]
	}
	return state
}

// local reports whether the marginal of each table is the product of its vertices'.
// That is so if all its checks but one share no variable with another.
func (c *code) local() bool {
	linked := -1 // the last factor with a check that does
	for _, check := range c.checks {
		if slices.ContainsFunc(check.vars, func(v int32) bool { return c.edges[v][1] != rim }) {
			if linked == check.factor {
				return false
			}
			linked = check.factor
		}
	}
	return !c.moved
}
