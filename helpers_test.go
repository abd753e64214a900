package planarz

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

var moreSeeds = flag.Uint64("seeds", 1, "run the property tests on this many times their usual seeds")

// eachSeed calls body with n seeds and their generators, until a few have failed.
func eachSeed(t *testing.T, n uint64, body func(seed uint64, rng *rand.Rand)) {
	for seed, left := uint64(0), 10**moreSeeds; seed < n**moreSeeds && left > 0; seed++ {
		if body(seed, newRand(seed)); t.Failed() {
			left--
		}
	}
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 77)) }

func gridModel(t testing.TB, spec string) *model.Model {
	t.Helper()
	return brute.Grid(t, "grid:"+spec)
}

func mustLogZ(t testing.TB, m *model.Model, opts Options) *Result {
	t.Helper()
	r, err := LogZ(t.Context(), m, opts)
	if err != nil {
		t.Fatalf("%s: %v", opts.Method, err)
	}
	return r
}

func mustMarginals(t testing.TB, m *model.Model, opts Options) *MarginalsResult {
	t.Helper()
	r, err := Marginals(t.Context(), m, opts)
	if err != nil {
		t.Fatalf("%s: %v", opts.Method, err)
	}
	return r
}

// treeLogZ is ln Z by the junction tree.
func treeLogZ(t testing.TB, m *model.Model) float64 {
	t.Helper()
	return mustLogZ(t, m, Options{Method: Exact}).LogZ
}

func warns(r *Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func cloneModel(m *model.Model) *model.Model {
	c := *m
	c.Fields, c.Edges, c.Couplings = slices.Clone(m.Fields), slices.Clone(m.Edges), slices.Clone(m.Couplings)
	c.Factors = nil
	for _, f := range m.Factors {
		c.Factors = append(c.Factors, model.Factor{Vars: slices.Clone(f.Vars), Table: slices.Clone(f.Table)})
	}
	return &c
}

// sideBySide returns the model whose components are those of the given ones.
func sideBySide(models ...*model.Model) *model.Model {
	all := &model.Model{}
	for _, m := range models {
		m, shift := cloneModel(m), int32(all.NumVars)
		all.NumVars, all.Offset = all.NumVars+m.NumVars, all.Offset+m.Offset
		all.Fields = append(all.Fields, make([]float64, m.NumVars)...)
		copy(all.Fields[shift:], m.Fields)
		for _, e := range m.Edges {
			all.Edges = append(all.Edges, [2]int32{e[0] + shift, e[1] + shift})
		}
		for _, f := range m.Factors {
			for i := range f.Vars {
				f.Vars[i] += shift
			}
		}
		all.Couplings, all.Factors = append(all.Couplings, m.Couplings...), append(all.Factors, m.Factors...)
	}
	return all
}

// tabled returns a model on a small planar graph, in which some vertices of degree
// 3 have become factors and some edges tables. No scope lies inside another.
func tabled(rng *rand.Rand, scale, zeros float64) *model.Model {
	n, edges := graphs.Planar(5+rng.IntN(7), rng.Uint64())
	switch rng.IntN(4) {
	case 0:
		n, edges = graphs.Wheel(4 + rng.IntN(5))
	case 1:
		n, edges = graphs.Grid(3, 2+rng.IntN(3))
	case 2:
		n, edges = graphs.Apollonian(5+rng.IntN(7), rng.Uint64())
	}
	neighbours := make([][]int32, n)
	for _, e := range edges {
		neighbours[e[0]], neighbours[e[1]] = append(neighbours[e[0]], e[1]), append(neighbours[e[1]], e[0])
	}
	var factors []model.Factor
	isFactor := make([]bool, n)
	covered := func(vars ...int32) bool {
		return slices.ContainsFunc(factors, func(f model.Factor) bool {
			return !slices.ContainsFunc(vars, func(v int32) bool { return !slices.Contains(f.Vars, v) })
		})
	}
	for v, scope := range neighbours {
		if len(scope) == 3 && rng.IntN(4) > 0 && !covered(scope...) && !slices.ContainsFunc(scope, func(u int32) bool { return isFactor[u] }) {
			isFactor[v], factors = true, append(factors, brute.Factor(rng, scope, 2*scale, zeros))
		}
	}
	edges = slices.DeleteFunc(edges, func(e [2]int32) bool {
		if isFactor[e[0]] || isFactor[e[1]] || covered(e[:]...) {
			return true
		}
		if rng.IntN(3) > 0 {
			return false
		}
		factors = append(factors, brute.Factor(rng, e[:], 2*scale, zeros))
		return true
	})
	m := brute.Ising(rng, n, edges, scale, scale*rng.Float64())
	m.Factors = factors
	return m
}

// symmetrised removes the fields of m, those in its tables too.
func symmetrised(m *model.Model) *model.Model {
	m.Fields = nil
	for _, f := range m.Factors {
		for k := range len(f.Table) / 2 {
			f.Table[len(f.Table)-1-k] = f.Table[k]
		}
	}
	return m
}

// untidy returns a small model with all that simplifying deals with: repeated and
// zero edges, nested scopes, ignored and forced variables, constants and large
// factors. It need not be planar, and Z may be 0.
func untidy(rng *rand.Rand, scale float64) *model.Model {
	m := tabled(rng, scale, 0.2*float64(rng.IntN(2)))
	for range rng.IntN(4) {
		e := [2]int32(brute.Scope(rng, m.NumVars, 2))
		m.Edges, m.Couplings = append(m.Edges, e), append(m.Couplings, float64(rng.IntN(2))*scale*rng.NormFloat64())
		if rng.IntN(3) == 0 {
			m.Edges, m.Couplings = append(m.Edges, e), append(m.Couplings, 0)
		}
	}
	for range rng.IntN(3) {
		f := brute.Factor(rng, brute.Scope(rng, m.NumVars, rng.IntN(min(6, m.NumVars))), scale, 0.1)
		if half := len(f.Table) / 2; rng.IntN(2) == 0 {
			copy(f.Table[half:], f.Table[:half])
		}
		m.Factors = append(m.Factors, f)
	}
	if rng.IntN(3) == 0 {
		m, _ = m.Condition(model.Evidence{{Var: int64(rng.IntN(m.NumVars)), State: rng.IntN(2)}})
	}
	if rng.IntN(4) == 0 {
		symmetrised(m)
	}
	return m
}
