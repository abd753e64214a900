package model_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func generate(tb testing.TB, spec string, threads int) (model.Grid, *model.Model) {
	tb.Helper()
	g, err := model.ParseGrid(spec)
	check(tb, err)
	m, err := g.Generate(tb.Context(), threads)
	check(tb, err)
	return g, m
}

func TestParseGrid(t *testing.T) {
	for spec, want := range map[string]model.Grid{
		"grid:5": {Rows: 5, Cols: 5, Beta: 1, Seed: 1},
		"Grid:3X4, periodic, Couplings=PM, seed=0, theta=1e-2, beta=-2": {
			Rows: 3, Cols: 4, Periodic: true, Beta: -2, Theta: 0.01, Couplings: model.PlusMinus,
		},
	} {
		for _, spec := range []string{spec, want.String()} {
			if got, err := model.ParseGrid(spec); err != nil || got != want {
				t.Errorf("%s: got %+v, %v", spec, got, err)
			}
		}
	}
	for spec, message := range map[string]string{
		"5": "not of the form", "grid:": "ROWS", "grid:0": "at least one row", "grid:2x3x4": "ROWS",
		"grid:1000000": "limit", "grid:99999999999999999999": "limit", "grid:4,beta=0,5": "decimals with a point",
		"grid:4,beta=nan": "finite", "grid:4,beta": "must be a number", "grid:4,seed=-1": "whole number",
		"grid:4,seed=1,seed=2": "twice", "grid:4,temp=1": "unknown key", "grid:4,couplings=x": "unknown couplings",
	} {
		_, err := model.ParseGrid(spec)
		refuses(t, err, message)
	}
}

func TestGridShapes(t *testing.T) {
	for shape := range 2 * 4 * 4 {
		g := model.Grid{Rows: 1 + shape%4, Cols: 1 + shape/4%4, Periodic: shape >= 16, Beta: 1}
		_, m := generate(t, g.String(), 1)
		check(t, m.Validate())
		want := map[[2]int]int{}
		for v := range g.NumVars() {
			r, c := v/g.Cols, v%g.Cols
			for _, next := range [][2]int{{r + 1, c}, {r, c + 1}} {
				if u := next[0]%g.Rows*g.Cols + next[1]%g.Cols; u != v && (g.Periodic || next[0] < g.Rows && next[1] < g.Cols) {
					want[[2]int{v, u}]++
				}
			}
		}
		got := map[[2]int]int{}
		for _, e := range m.Edges {
			got[[2]int{int(e[0]), int(e[1])}]++
		}
		if !reflect.DeepEqual(got, want) || m.Fields != nil || (m.Lattice == nil) != (g.Periodic && min(g.Rows, g.Cols) < 3) {
			t.Errorf("%v: got %+v", g, m)
		}
	}
	_, ring := generate(t, "grid:1x5,periodic,couplings=uniform,beta=0.3", 1)
	if got, want := brute.LogZ(ring), math.Log(math.Pow(2*math.Cosh(0.3), 5)+math.Pow(2*math.Sinh(0.3), 5)); !testkit.Close(got, want, 1e-12) {
		t.Errorf("a ring has ln Z = %v, want %v", got, want)
	}
}

// A seed must give the same model in every release, on every machine.
func TestGridBitsAreFixed(t *testing.T) {
	for _, threads := range []int{1, 3} {
		_, m := generate(t, "grid:400,beta=0.7,theta=0.3,seed=42", threads)
		hash := sha256.New()
		check(t, binary.Write(hash, binary.LittleEndian, slices.Concat(m.Couplings, m.Fields)))
		if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != "16bd70b6e2777e82" {
			t.Errorf("%d threads: the bits hash to %s", threads, got)
		}
	}
}

func TestGridDistributions(t *testing.T) {
	_, m := generate(t, "grid:700,beta=4,theta=0.125", 0)
	for sd, xs := range map[float64][]float64{2: m.Couplings, 0.5: m.Fields} {
		for z := -4.0; z <= 4; z += 0.25 {
			below := 0.0
			for _, x := range xs {
				if x < z*sd {
					below++
				}
			}
			n, p := float64(len(xs)), math.Erfc(-z/math.Sqrt2)/2
			if !testkit.Near(below, n*p, 4*math.Sqrt(n*p*(1-p))) {
				t.Errorf("%v of %v draws are below %v standard deviations, want about %.0f", below, n, z, n*p)
			}
		}
	}
	_, attractive := generate(t, "grid:700,beta=4,theta=0.125,couplings=attractive", 0)
	isAbs := func(a, b float64) bool { return a == math.Abs(b) }
	if !slices.EqualFunc(attractive.Couplings, m.Couplings, isAbs) || !slices.EqualFunc(attractive.Fields, m.Fields, isAbs) {
		t.Error("attractive terms are not the absolute values of mixed ones")
	}
	_, pm := generate(t, "grid:700,beta=4,theta=0.125,couplings=pm", 0)
	sum := 0.0
	for _, j := range pm.Couplings {
		if sum += j / 4; math.Abs(j) != 4 {
			t.Fatalf("a ±4 coupling is %v", j)
		}
	}
	if !testkit.Near(sum, 0, 4*math.Sqrt(float64(len(pm.Couplings)))) || !slices.Equal(pm.Fields, m.Fields) {
		t.Errorf("the signs add up to %v, or the fields differ from mixed ones", sum)
	}
}

func TestUniformGrid(t *testing.T) {
	_, m := generate(t, "grid:2,couplings=uniform,beta=-3,theta=0.5", 1)
	if !slices.Equal(m.Couplings, []float64{-3, -3, -3, -3}) || !slices.Equal(m.Fields, []float64{-1.5, -1.5, -1.5, -1.5}) {
		t.Errorf("the couplings are %v and the fields %v", m.Couplings, m.Fields)
	}
}

func TestRedraw(t *testing.T) {
	_, m := generate(t, "grid:4x6", 1)
	for _, spec := range []string{"grid:4x6,theta=1,seed=2", "grid:4x6,couplings=uniform,theta=2", "grid:4x6,couplings=pm"} {
		g, want := generate(t, spec, 1)
		var err error
		if allocs := testing.AllocsPerRun(3, func() { err = g.Redraw(m) }); err != nil || allocs > 0 || !reflect.DeepEqual(m, want) {
			t.Errorf("%s: error %v, %v allocations, %+v", spec, err, allocs, m)
		}
	}
	refuses(t, model.Grid{Rows: 6, Cols: 4}.Redraw(m), "shape")
}

func BenchmarkGenerate(b *testing.B) {
	for b.Loop() {
		generate(b, "grid:1024,theta=0.01", 1)
	}
}
