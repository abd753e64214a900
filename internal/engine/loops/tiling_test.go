package loops

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

func latticeWeights(l model.Lattice, draw func() float64) Weights {
	c, k := make([]float64, l.NumEdges()), make([]float64, l.NumEdges())
	for e := range k {
		k[e] = draw()
		c[e] = math.Tanh(k[e])
	}
	return Tanh(c, k)
}

func tiledSum(t testing.TB, l model.Lattice, side int, w Weights, o frontal.Options) frontal.Result {
	t.Helper()
	tiling, err := newTiling(t.Context(), l, side, o)
	if err != nil {
		t.Fatal(err)
	}
	z, err := tiling.Sum(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

// plainSum is z∅ by the tiling's twin, in more bits.
func plainSum(t *testing.T, l model.Lattice, w Weights) float64 {
	t.Helper()
	a := &Analysis{lattice: &l}
	z, err := a.Sum(t.Context(), w, nil, frontal.Options{Precision: 106}, new(engine.Bill))
	if err != nil {
		t.Fatal(err)
	}
	return z.LogAbs
}

func TestTilesAgreeWithThePlainMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 135 {
		side, spread := 4<<(trial/3%3), []float64{0.005, 0.5, 1, 0.3, 0.7, 0.1, 0.8}[trial%7]
		l := model.Lattice{Rows: side + 1 + rng.IntN(40), Cols: side + rng.IntN(24), Periodic: trial%3 > 0}
		if l.Periodic && trial%3 == 2 {
			l.Rows = 2*l.Cols + 32 + rng.IntN(16) // with a deep seam
		}
		if trial%2 == 0 {
			l.Rows, l.Cols = l.Cols, l.Rows
		}
		w := latticeWeights(l, func() float64 { return float64(min(rng.IntN(9), 1)) * spread * rng.NormFloat64() })
		want := plainSum(t, l, w)
		for _, kind := range kernel.Available() {
			if z := tiledSum(t, l, side, w, frontal.Options{Kernel: kind}); z.Sign() != 1 || !testkit.Near(z.LogAbs, want, min(z.Error, 1e-8)) {
				t.Errorf("%+v, side %d, %s: ln z∅ = %.15g, got %+v", l, side, kind, want, z)
			}
		}
	}
}

// A cut along the lattice's lines would take 20 L³ flops, and 72 L³ on a torus.
func TestTilesAreCutAlongTheDiagonals(t *testing.T) {
	for periodic, most := range map[bool]float64{false: 12, true: 28} {
		l := model.Lattice{Rows: 192, Cols: 192, Periodic: periodic}
		w := latticeWeights(l, func() float64 { return 0.2 })
		one, two := tiledSum(t, l, 16, w, frontal.Options{Threads: 1}), tiledSum(t, l, 16, w, frontal.Options{Threads: 2})
		if share := one.Flops / (192 * 192 * 192); !(share < most) || !testkit.Near(two.LogAbs, one.LogAbs, 0) {
			t.Errorf("%+v: %.1f L³ flops; %+v on one thread, %+v on two", l, share, one, two)
		}
	}
}

func TestEverySmallLatticeIsTiledRightly(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for k := range 2 * 10 * 10 {
		l := model.Lattice{Rows: 2 + k%10, Cols: 2 + k/10%10, Periodic: k >= 100}
		if side := tileSideFor(l); side != 0 {
			w := latticeWeights(l, func() float64 { return rng.NormFloat64() / 2 })
			if z, want := tiledSum(t, l, side, w, frontal.Options{}), plainSum(t, l, w); z.Doubtful || !testkit.Near(z.LogAbs, want, min(z.Error, 1e-10)) {
				t.Errorf("%+v: ln z∅ = %.15g, got %+v", l, want, z)
			}
		} else if !l.Periodic || min(l.Rows, l.Cols) >= 4 {
			t.Errorf("%+v is not tiled", l)
		}
	}
}

func TestTiledToriHaveEveryBoundaryCondition(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for _, size := range [][2]int{{8, 8}, {16, 16}, {9, 21}, {22, 7}, {5, 50}, {61, 12}} {
		l := model.Lattice{Rows: size[0], Cols: size[1], Periodic: true}
		w := latticeWeights(l, func() float64 { return 0.4 + rng.Float64()/4 })
		w.Twists = true
		want, err := (&Analysis{lattice: &l}).Sum(t.Context(), w, nil, frontal.Options{Precision: 106}, new(engine.Bill))
		got := tiledSum(t, l, 4, w, frontal.Options{})
		if err != nil || len(got.Sums) != 4 {
			t.Fatal(err, got)
		}
		for k, z := range got.Sums {
			if !testkit.Near(z.LogAbs, want.Sums[k].LogAbs, min(z.Error, 1e-3)) {
				t.Errorf("%+v, twist %d: got %+v, want %+v", l, k, z, want.Sums[k])
			}
		}
	}
}

func TestEveryPieceOfATorusHasTiles(t *testing.T) {
	for rows := 4; rows <= 72; rows += 4 {
		for cols := rows; cols <= 400; cols += 4 {
			for _, l := range []model.Lattice{{Rows: rows, Cols: cols, Periodic: true}, {Rows: cols, Cols: rows, Periodic: true}} {
				if slices.ContainsFunc(newFloor(l, 4).pieces(), func(tiles []placed) bool { return tiles == nil }) {
					t.Errorf("%+v has an empty piece", l)
				}
			}
		}
	}
}

func TestColdTilesAreDoubtfulOrRight(t *testing.T) {
	rng, l, doubtful := rand.New(rand.NewPCG(5, 6)), model.Lattice{Rows: 24, Cols: 24}, 0
	for trial := range 40 {
		w := latticeWeights(l, func() float64 { return (0.8 + float64(trial*trial)/200) * rng.NormFloat64() })
		if trial == 39 {
			w = latticeWeights(l, func() float64 { return math.Inf(rng.IntN(2) - 1) })
		}
		if z := tiledSum(t, l, 8, w, frontal.Options{}); z.Doubtful {
			doubtful++
		} else if want := plainSum(t, l, w); !testkit.Near(z.LogAbs, want, z.Error) {
			t.Errorf("trial %d: ln z∅ = %.15g, got %+v", trial, want, z)
		}
	}
	if doubtful < 10 || doubtful > 37 {
		t.Errorf("%d of 40 are doubtful", doubtful)
	}
}

func TestEqualTilesKeepWithinTheirEstimate(t *testing.T) {
	l, tiled := model.Lattice{Rows: 64, Cols: 64}, 0
	for j := 0.9; j < 2; j += 0.047 {
		if w := latticeWeights(l, func() float64 { return j }); !tooColdForTiles(w.C) {
			tiled++
			if z, want := tiledSum(t, l, 16, w, frontal.Options{}), plainSum(t, l, w); z.Doubtful || !testkit.Near(z.LogAbs, want, z.Error/3) {
				t.Errorf("J = %g: ln z∅ = %.15g, got %+v", j, want, z)
			}
		}
	}
	if tiled < 10 {
		t.Errorf("only %d ferromagnets are tiled", tiled)
	}
}

// The tiles of a pattern that repeats all round the same way. These have small pivots, or large ones.
func TestRepeatedStrongBondsKeepWithinTheEstimate(t *testing.T) {
	l, worst := model.Lattice{Rows: 96, Cols: 96}, 0.0
	for k := range 24 {
		usual, strong := 1+float64(k/2%4)/12, 2.9+float64(k/8)/2
		pattern := [][8]float64{ // right and down, for 2×2 spins
			{-usual, usual, strong, usual, -usual, strong, usual, usual},
			{strong, usual, usual, strong, usual, usual, usual, usual},
		}[k%2]
		edges := l.Edges()
		w := latticeWeights(l, func() float64 {
			u, v := int(edges[0][0]), int(edges[0][1])
			edges = edges[1:]
			return pattern[u/l.Cols%2*4+u%2*2+min(1, v-u-1)]
		})
		if z := tiledSum(t, l, 16, w, frontal.Options{}); !z.Doubtful {
			want := plainSum(t, l, w)
			if worst = max(worst, testkit.Gap(z.LogAbs, want)); !testkit.Near(z.LogAbs, want, z.Error/2) {
				t.Errorf("%.2f: ln z∅ = %.15g, got %+v", pattern, want, z)
			}
		}
	}
	if !(worst > 1e-9) {
		t.Errorf("the patterns are too mild: the worst error is %g", worst)
	}
}

func TestWarmTilesDelayNoPivotsOnAnyThreads(t *testing.T) {
	rng, l := rand.New(rand.NewPCG(7, 8)), model.Lattice{Rows: 150, Cols: 170}
	w := latticeWeights(l, func() float64 { return 0.01 * rng.NormFloat64() })
	one, three := tiledSum(t, l, 16, w, frontal.Options{Threads: 1, Profile: true}), tiledSum(t, l, 16, w, frontal.Options{Threads: 3})
	if !testkit.Near(three.LogAbs, one.LogAbs, 0) || len(one.Levels) == 0 {
		t.Errorf("%+v on one thread, %+v on three", one, three)
	}
	for depth, level := range one.Levels {
		if level.Delayed > 0 {
			t.Errorf("%d pivots delayed at depth %d", level.Delayed, depth)
		}
	}
}

func BenchmarkTiles(b *testing.B) {
	for _, size := range []int{8, 16, 32, 64, 128, 256} {
		for _, side := range []int{4, 8, 16} {
			b.Run(fmt.Sprintf("%d/side=%d", size, side), func(b *testing.B) {
				l := model.Lattice{Rows: size, Cols: size}
				w := latticeWeights(l, func() float64 { return rand.NormFloat64() / 2 })
				tiling, err := newTiling(b.Context(), l, side, frontal.Options{Threads: 1})
				for b.Loop() && err == nil {
					_, err = tiling.Sum(b.Context(), w)
				}
				if err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
