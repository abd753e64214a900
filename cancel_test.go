package planarz

import (
	"context"
	"errors"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

// Long passes look at the context once in graph.PollMask steps, which takes a model of
// this size. What they leave half done must not be worked on.
func TestCancellingWithinALongPass(t *testing.T) {
	free, magnet := gridModel(t, "260,beta=0.3"), gridModel(t, "260,beta=0.3,theta=0.1,couplings=attractive")
	for name, run := range map[string]func(context.Context) error{
		"contraction": func(ctx context.Context) error {
			_, err := LogZ(ctx, magnet, Options{Method: Contraction, Threads: 1})
			return err
		},
		"ground": func(ctx context.Context) error {
			_, err := Ground(ctx, free, Options{Method: Matching, Threads: 1})
			return err
		},
		"sample": func(ctx context.Context) error {
			_, err := Sample(ctx, free, 1, 1, Options{Method: Pfaffian, Threads: 1})
			return err
		},
	} {
		for looks := int64(0); looks < 30; looks += 1 + looks/12 {
			ctx := testkit.EndingAfter(t.Context(), looks)
			if err := run(ctx); !errors.Is(err, context.Canceled) || ctx.Late() > 8 {
				t.Errorf("%s, cancelled at look %d: %v after %d more", name, looks, err, ctx.Late())
			}
		}
	}
}
