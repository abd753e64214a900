package loops

import (
	"context"
	"errors"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/model"
)

func TestTheMeshOfATorusStopsAfterEachStage(t *testing.T) {
	for looks := range int64(3) {
		ctx := testkit.EndingAfter(t.Context(), looks)
		if _, err := torusMesh(ctx, model.Lattice{Rows: 6, Cols: 5, Periodic: true}); !errors.Is(err, context.Canceled) || ctx.Late() != 1 {
			t.Errorf("cancelled at look %d: error %v after %d more", looks, err, ctx.Late())
		}
	}
}
