package exact

import (
	"context"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/method"
)

// Thermo is a method.ThermoFunc for any model that is narrow enough.
func Thermo(ctx context.Context, p method.Problem, o method.Options, _ *method.Result) (engine.Thermo, error) {
	defer engine.Since(&p.Bill.Factor, time.Now())
	tree, err := jtree.Analyze(ctx, p.Model, jtree.Limits{Bytes: p.Memory, Seconds: p.Seconds, Thermo: true})
	if err != nil {
		return engine.Thermo{}, err
	}
	return tree.Thermo(ctx, o.Threads)
}
