package fixedpoint

import (
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

// A false doubt would hardly show in ln Z, since softening the zeros removes it.
func TestAFixedPointWithZerosIsLeftAlone(t *testing.T) {
	m := brute.Ising(rand.New(rand.NewPCG(1, 2)), 4, [][2]int32{{1, 2}, {2, 3}, {3, 0}}, 0.5, 0.5)
	m.Factors = []model.Factor{{Vars: []int32{0, 1}, Table: []float64{3, 1, 2, 0}}}
	p, err := Settle(t.Context(), m, bp.Options{}, false)
	if err != nil || !p.sound() || p.Softened || !(p.Drift > 0 && p.Drift < 1e-6) {
		t.Errorf("got %+v and %v", p.Quality, err)
	}
}
