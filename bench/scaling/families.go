package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// family is a kind of planar graph, of about any number of nodes.
type family struct {
	name  string
	graph func(nodes int) (int, [][2]int32)
}

func side(nodes int) int { return int(math.Round(math.Sqrt(float64(nodes)))) }

var families = []family{
	{"square", func(n int) (int, [][2]int32) { return graphs.Grid(side(n), side(n)) }},
	{"triangular", func(n int) (int, [][2]int32) { return graphs.Triangular(side(n), side(n)) }},
	{"mesh", func(n int) (int, [][2]int32) { return graphs.Mesh(side(n), side(n), 1) }},
	{"triangulation", func(n int) (int, [][2]int32) { return graphs.Triangulation(n, 1) }},
	{"apollonian", func(n int) (int, [][2]int32) { return graphs.Apollonian(n, 1) }},
	{"wheel", graphs.Wheel},
	{"strip", graphs.Strip},
}

func familyNamed(name string) (family, error) {
	var names []string
	for _, f := range families {
		names = append(names, f.name)
	}
	if k := slices.Index(names, name); k >= 0 {
		return families[k], nil
	}
	return family{}, fmt.Errorf("unknown family %q: want one of %v", name, names)
}

// model returns a graph of the family with shuffled labels, no fields, and the
// normal couplings of the generator's beta=1.
func (f family) model(nodes int) *model.Model {
	n, edges := f.graph(nodes)
	n, edges = graphs.Shuffle(n, edges, 1)
	m := &model.Model{NumVars: n, Edges: edges, Couplings: make([]float64, len(edges))}
	rng := rand.New(rand.NewPCG(1, 1))
	for e := range m.Couplings {
		m.Couplings[e] = rng.NormFloat64() / 2
	}
	return m
}
