package bp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func TestExpm1Parts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100000 {
		x := math.Ldexp(2*rng.Float64()-1, 9-rng.IntN(20))
		scale, rest := expm1Parts(x)
		if !testkit.Near(scale*(1+rest)/math.Exp(x), 1, 0x1p-50) || !testkit.Near((scale-1+scale*rest)/math.Expm1(x), 1, 0x1p-50) {
			t.Fatalf("e^%v is %v·(1 + %v)", x, scale, rest)
		}
	}
}
