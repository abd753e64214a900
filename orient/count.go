package orient

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

// Matchings returns the sum, over the perfect matchings of a planar graph on the
// vertices 0 to n-1, of the product of their edges' weights. Nil weights are all 1.
//
// Weights may have either sign. Parallel edges add up. Self-loops and edges of
// weight 0 are in no matching, and are left out before the graph is drawn; if the
// rest is not planar the error is a [*NotPlanarError]. The sum is a Pfaffian of
// [pfaff.Sparse], which takes as many bits as it needs.
func Matchings(ctx context.Context, n int, edges [][2]int32, weights []float64, opts pfaff.Options) (pfaff.Result, error) {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(edges))
	}
	if e := slices.IndexFunc(weights, func(w float64) bool { return math.IsNaN(w) || math.IsInf(w, 0) }); e >= 0 {
		return pfaff.Result{}, fmt.Errorf("orient: edge %d has the weight %v, which is not finite", e, weights[e])
	}
	m, err := newKasteleynMatrix(ctx, n, edges, weights, func(w float64) bool { return w == 0 }, opts)
	if m == nil {
		return pfaff.Result{Value: pfaff.Value{LogAbs: math.Inf(-1)}}, err
	}
	return pfaff.Sparse(ctx, n, m.entries, m.values, opts)
}

// ExactMatchings is [Matchings] for integer weights, to the last digit, by [pfaff.Exact].
func ExactMatchings(ctx context.Context, n int, edges [][2]int32, weights []*big.Int, opts pfaff.Options) (*big.Int, error) {
	if weights == nil {
		weights = slices.Repeat([]*big.Int{big.NewInt(1)}, len(edges))
	}
	if e := slices.Index(weights, nil); e >= 0 {
		return nil, fmt.Errorf("orient: the weight of edge %d is nil", e)
	}
	m, err := newKasteleynMatrix(ctx, n, edges, weights, func(w *big.Int) bool { return w.Sign() == 0 }, opts)
	switch {
	case err != nil:
		return nil, err
	case m == nil:
		return new(big.Int), nil
	}
	return pfaff.Exact(ctx, n, m.entries, m.values, opts)
}

// kasteleynMatrix has an entry for each edge, from its tail to its head.
type kasteleynMatrix[W any] struct {
	entries [][2]int32
	values  []W
}

// Bytes that drawing and orienting a graph take for each vertex and each edge.
const vertexBytes, edgeBytes = 96, 112

// newKasteleynMatrix returns nil if there is no perfect matching.
func newKasteleynMatrix[W any](ctx context.Context, n int, edges [][2]int32, weights []W, isZero func(W) bool, opts pfaff.Options) (*kasteleynMatrix[W], error) {
	if len(weights) != len(edges) {
		return nil, fmt.Errorf("orient: there are %d weights for %d edges", len(weights), len(edges))
	}
	if err := checkEnds(n, edges); err != nil {
		return nil, err
	}
	if need, limit := vertexBytes*int64(n)+edgeBytes*int64(len(edges)), mem.Grant(opts.MaxMemory); need > limit {
		return nil, &mem.LimitError{What: fmt.Sprintf("a graph of %d vertices and %d edges", n, len(edges)), Need: need, Limit: limit}
	}
	m := &kasteleynMatrix[W]{mem.Make[[2]int32](len(edges))[:0], mem.Make[W](len(edges))[:0]}
	index := mem.Make[int32](len(edges))[:0]
	for e, ends := range edges {
		if ends[0] != ends[1] && !isZero(weights[e]) {
			m.entries, m.values, index = append(m.entries, ends), append(m.values, weights[e]), append(index, int32(e))
		}
	}
	g, err := Embed(ctx, n, m.entries)
	if crossing, ok := errors.AsType[*NotPlanarError](err); ok {
		crossing.Edge = int(index[crossing.Edge])
	}
	if err != nil {
		return nil, err
	}
	if some, err := g.HasPerfectMatching(ctx); !some {
		return nil, err
	}
	signs, err := g.Kasteleyn(ctx)
	if err != nil {
		return nil, err
	}
	for e, sign := range signs {
		if sign < 0 {
			slices.Reverse(m.entries[e][:])
		}
	}
	return m, nil
}
