package orient_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/planarz/planarz/orient"
	"github.com/planarz/planarz/pfaff"
)

// count sums the weights of the perfect matchings of an embedded graph.
func count(ctx context.Context, g *orient.Embedding, weights []float64) (float64, error) {
	if ok, err := g.HasPerfectMatching(ctx); !ok {
		return 0, err
	}
	signs, err := g.Kasteleyn(ctx)
	if err != nil {
		return 0, err
	}
	n := len(g.Start) - 1
	a := make([]float64, n*n)
	for e, ends := range g.Edges {
		u, v := int(ends[0]), int(ends[1])
		a[u*n+v] += float64(signs[e]) * weights[e]
		a[v*n+u] -= float64(signs[e]) * weights[e]
	}
	pf, err := pfaff.Dense(ctx, n, a, n, pfaff.Options{})
	return pf.Float64(), err
}

// The domino tilings of a chessboard are the perfect matchings of an 8×8 grid.
func Example() {
	ctx := context.Background()
	var edges [][2]int32
	for v := range int32(64) {
		if v%8 < 7 {
			edges = append(edges, [2]int32{v, v + 1})
		}
		if v/8 < 7 {
			edges = append(edges, [2]int32{v, v + 8})
		}
	}
	g, err := orient.Embed(ctx, 64, edges)
	if err != nil {
		log.Fatal(err)
	}
	tilings, err := count(ctx, g, slices.Repeat([]float64{1}, len(edges)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", tilings)
	// Output: 12988816
}

// A triangle has two even subgraphs, none of its edges and all of them, so the sum
// is 1 + 2·3·(-4).
func ExampleEmbedding_Fisher() {
	ctx := context.Background()
	g, err := orient.Embed(ctx, 3, [][2]int32{{0, 1}, {1, 2}, {2, 0}})
	if err != nil {
		log.Fatal(err)
	}
	x, err := g.Fisher(ctx)
	if err != nil {
		log.Fatal(err)
	}
	weights, err := x.Weights([]float64{2, 3, -4})
	if err != nil {
		log.Fatal(err)
	}
	sum, err := count(ctx, &x.Embedding, weights)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", sum)
	// Output: -23
}

// Three houses cannot each be joined to three wells.
func ExampleEmbed() {
	var edges [][2]int32
	for house := range int32(3) {
		for well := range int32(3) {
			edges = append(edges, [2]int32{house, 3 + well})
		}
	}
	_, err := orient.Embed(context.Background(), 6, edges)
	fmt.Println(errors.Is(err, orient.ErrNotPlanar))
	// Output: true
}
