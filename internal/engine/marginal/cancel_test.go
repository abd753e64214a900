package marginal

import (
	"context"
	"errors"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/model"
)

func TestBeliefsAreWholeOrAnError(t *testing.T) {
	m := &model.Model{NumVars: 2 * (graph.PollMask + 1)}
	b, err := bp.Run(t.Context(), m, bp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for looks := range int64(4) { // two in the pass, and one after it
		tables, err := OfBeliefs(testkit.EndingAfter(t.Context(), looks), m, b)
		if looks < 3 && !errors.Is(err, context.Canceled) || looks == 3 && (err != nil || tables.P1[m.NumVars-1] != 0.5) {
			t.Errorf("cancelled at look %d: %v", looks, err)
		}
	}
}
