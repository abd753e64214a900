package par

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHurriedSortsStopWithTheContext(t *testing.T) {
	for _, sort := range []func([]int, func(a, b int) int){slices.SortFunc[[]int], slices.SortStableFunc[[]int]} {
		x := rand.New(rand.NewPCG(1, 2)).Perm(20000)
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		hurried := Hurried(ctx, cmp.Compare[int])
		sort(x, func(a, b int) int { calls++; cancel(); return hurried(a, b) })
		if calls > 4*len(x) {
			t.Errorf("%d comparisons of %d values after the end", calls, len(x))
		}
		if sort(x, Hurried(t.Context(), cmp.Compare[int])); !slices.IsSorted(x) {
			t.Error("not sorted under a live context")
		}
	}
}
