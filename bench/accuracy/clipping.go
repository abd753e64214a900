package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// clipping is the table of the places where the gradient strays furthest from BP
// on a large grid. Each is solved again in a window that is small enough for the
// junction tree.
func (s study) clipping(ctx context.Context) (*table, error) {
	side := 2 * s.side * s.side
	m, err := generate(ctx, fmt.Sprintf("grid:%d,beta=1,theta=0.1", side))
	if err != nil {
		return nil, err
	}
	beliefs, err := planarz.Marginals(ctx, m, options(planarz.BP))
	if err != nil {
		return nil, err
	}
	gradient, err := planarz.Marginals(ctx, m, options(planarz.Pfaffian))
	if err != nil {
		return nil, err
	}
	gap := func(v int) float64 { return math.Abs(gradient.P1[v] - beliefs.P1[v]) }
	order := make([]int, m.NumVars)
	for v := range order {
		order[v] = v
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(gap(b), gap(a)) })

	out := newTable("Variable", "`pfaffian`", "Differences", "`bp`", "`conditioning`", "`exact`", "BP's response", "True response")
	var places []int
	near := func(a, b int) bool { return max(a/side-b/side, b/side-a/side, a%side-b%side, b%side-a%side) < s.side }
	for _, v := range order {
		if len(places) == 4 || slices.ContainsFunc(places, func(u int) bool { return near(u, v) }) {
			continue
		}
		places = append(places, v)
		w, centre := window(m, beliefs.P1, v, s.side+2)
		row, err := examine(ctx, w, centre)
		if err != nil {
			return nil, err
		}
		out.add(append([]any{v, fmt.Sprintf("%.3f", gradient.P1[v])}, row...)...)
	}
	return out, nil
}

// window cuts the square around v out of a square lattice, and returns v's index
// in it. Each cut edge leaves BP's message as a field, so the fixed point stays.
func window(m *model.Model, p1 []float64, v, side int) (*model.Model, int) {
	n := m.Lattice.Cols
	top, left := min(max(v/n-side/2, 0), n-side), min(max(v%n-side/2, 0), n-side)
	index := func(u int32) int32 {
		r, c := int(u)/n-top, int(u)%n-left
		if min(r, c) < 0 || max(r, c) >= side {
			return -1
		}
		return int32(r*side + c)
	}
	w := &model.Model{NumVars: side * side, Fields: make([]float64, side*side)}
	for u, h := range m.Fields {
		if i := index(int32(u)); i >= 0 {
			w.Fields[i] = h
		}
	}
	for e, ends := range m.Edges {
		a, b, j := index(ends[0]), index(ends[1]), m.Couplings[e]
		switch {
		case a >= 0 && b >= 0:
			w.Edges, w.Couplings = append(w.Edges, [2]int32{a, b}), append(w.Couplings, j)
		case a >= 0:
			w.Fields[a] += message(j, p1[ends[1]], p1[ends[0]])
		case b >= 0:
			w.Fields[b] += message(j, p1[ends[0]], p1[ends[1]])
		}
	}
	return w, int(index(int32(v)))
}

// message recovers the field that an edge passes on from the beliefs at its ends.
func message(j, from, to float64) (field float64) {
	pass := func(p, less float64) float64 { return math.Atanh(math.Tanh(j) * math.Tanh(math.Atanh(2*p-1)-less)) }
	for range 1000 {
		field = pass(from, pass(to, field))
	}
	return field
}

// examine returns the cells of clipping for variable v of a window. A response is
// ∂⟨s⟩/∂h, which is 1 − ⟨s⟩² in truth.
func examine(ctx context.Context, m *model.Model, v int) ([]any, error) {
	const step = 1e-5
	var slopes [2]float64 // of ln Z∅, and of BP's mean spin
	for _, sign := range []float64{-1, 1} {
		moved := *m
		moved.Fields = slices.Clone(m.Fields)
		moved.Fields[v] += sign * step
		opts := options(planarz.Pfaffian)
		opts.BP.Tolerance = 1e-13
		z, err := planarz.LogZ(ctx, &moved, opts)
		if err != nil {
			return nil, err
		}
		opts.Method = planarz.BP
		b, err := planarz.Marginals(ctx, &moved, opts)
		if err != nil {
			return nil, err
		}
		slopes[0] += sign * z.LogZ / (2 * step)
		slopes[1] += sign * b.P1[v] / step
	}
	row, p := []any{fmt.Sprintf("%.3f", (1+slopes[0])/2)}, 0.0
	for _, method := range []planarz.Method{planarz.BP, planarz.Conditioning, planarz.Exact} {
		opts := options(method)
		opts.Variables = []int{v}
		r, err := planarz.Marginals(ctx, m, opts)
		if err != nil {
			return nil, err
		}
		p = r.P1[0]
		row = append(row, fmt.Sprintf("%.3f", p))
	}
	return append(row, slopes[1], 4*p*(1-p)), nil
}
