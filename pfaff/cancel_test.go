package pfaff_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/pfaff"
)

// Wherever the context ends, the answer is its error or the whole result, and
// the work that is left is not gone through.
func TestCancelling(t *testing.T) {
	const n, order = 140, 600
	rng := rand.New(rand.NewPCG(3, 4))
	b, m := gaussianMatrix(rng, n), new(mat.Dense)
	m.Sub(b, b.T())
	a := m.RawMatrix().Data
	var entries [][2]int32
	var values []float64
	for k := range int32(4 * order) {
		entries = append(entries, [2]int32{k % order, (k + 1 + rng.Int32N(order-1)) % order})
		values = append(values, rng.NormFloat64())
	}
	plain, wide := pfaff.Options{Threads: 1}, pfaff.Options{Threads: 1, Precision: 106}
	sparse := func(opts pfaff.Options) func(context.Context) (any, error) {
		return func(ctx context.Context) (any, error) {
			p, err := pfaff.NewSparsePlan(ctx, order, entries, opts)
			if err != nil {
				return nil, err
			}
			f, err := p.Factorize(ctx, values)
			if err != nil {
				return nil, err
			}
			x, block, inverse := slices.Clone(values[:order]), make([]float64, 9), make([]float64, len(values))
			err = errors.Join(f.Solve(ctx, x, x), f.InverseBlock(ctx, block, []int32{1, 50, 99}), f.SelectedInverse(ctx, inverse))
			return []any{f.Pfaffian(), x, block, inverse}, err
		}
	}
	for name, job := range map[string]func(context.Context) (any, error){
		"gonum":   func(ctx context.Context) (any, error) { return pfaff.Matrix(ctx, m.T(), plain) },
		"guarded": func(ctx context.Context) (any, error) { return pfaff.Guarded(ctx, n, a, n, plain) },
		"wide":    func(ctx context.Context) (any, error) { return pfaff.Dense(ctx, n, a, n, wide) },
		"complex": func(ctx context.Context) (any, error) {
			return pfaff.GuardedComplex(ctx, n, timesComplex(1i, a), n, plain)
		},
		"batch": func(ctx context.Context) (any, error) { return pfaff.Batch(ctx, 3, n, slices.Repeat(a, 3), plain) },
		"updater": func(ctx context.Context) (any, error) {
			u, err := pfaff.NewUpdater(ctx, n, a, n, plain)
			if err != nil {
				return nil, err
			}
			return u.Inverse(), nil
		},
		"sparse":      sparse(plain),
		"wide sparse": sparse(wide),
	} {
		want, err := job(t.Context())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for looks := int64(0); ; looks += 1 + looks/8 {
			ctx := testkit.EndingAfter(t.Context(), looks)
			got, err := job(ctx)
			if err == nil && looks > 0 && reflect.DeepEqual(got, want) {
				break
			}
			if late := ctx.Late(); !errors.Is(err, context.Canceled) || late > 50 {
				t.Fatalf("%s, cancelled at look %d: error %v after %d more", name, looks, err, late)
			}
		}
	}
}
