package model_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

// randomModel returns a model that the format can hold, with terms of the given
// size and a last variable in none of them.
func randomModel(rng *rand.Rand, format model.Format, size float64) *model.Model {
	m := brute.Ising(rng, 5, [][2]int32{{0, 1}, {2, 1}, {1, 0}, {3, 0}}, size, size)
	m.Fields[4], m.Offset = 0, size*rng.NormFloat64()
	switch format {
	case model.Rudy:
		m.Fields, m.Factors = nil, []model.Factor{{Vars: []int32{3, 2}, Table: []float64{1, 2, 2, 1}}}
	case model.COO, model.BQM, model.QUBO, model.BiqMac, model.Qubist:
		m.Factors = []model.Factor{brute.Factor(rng, []int32{3, 2}, 1, 0)}
	default:
		m.Factors = []model.Factor{brute.Factor(rng, []int32{3, 0, 2}, 1, 0.2), {Table: []float64{3}}}
	}
	return m
}

func TestRoundTripKeepsEveryWeight(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	for _, name := range []string{"m.uai", "M.FG.GZ", "m.coo.gz", "m.rudy", "m.LG", "m.json", "m.qubo", "m.bq", "m.qh"} {
		for _, size := range []float64{1e-9, 1, 700, 1e5} {
			m, path := randomModel(rng, model.FormatOf(name), size), filepath.Join(dir, name)
			check(t, model.WriteFile(t.Context(), path, m, ""))
			back, err := model.ReadFile(t.Context(), path, model.ReadOptions{})
			check(t, err)
			if back.NumVars != m.NumVars {
				t.Fatalf("%s: %d variables came back", name, back.NumVars)
			}
			for state := range uint64(1) << m.NumVars {
				if got, want := brute.LogWeight(back, state), brute.LogWeight(m, state); !testkit.Near(got, want, 1e-12*(1+size)) {
					t.Errorf("%s, size %g: state %b has log-weight %v, want %v", name, size, state, got, want)
				}
			}
		}
	}
}

func TestOffsetAloneSurvives(t *testing.T) {
	for _, format := range []model.Format{model.UAI, model.LibDAI, model.Rudy, model.BQM, model.QUBO} {
		for n := range 2 {
			var out strings.Builder
			check(t, model.Write(t.Context(), &out, &model.Model{NumVars: n, Offset: -2500}, format))
			if back := parse(t, out.String(), model.ReadOptions{}); back.NumVars != n || !testkit.Close(back.Offset, -2500, 1e-12) {
				t.Errorf("%s: got %+v", format, back)
			}
		}
	}
}

func TestWriteKeepsLabels(t *testing.T) {
	for _, format := range []model.Format{model.LibDAI, model.COO, model.BQM, model.QUBO, model.Qubist} {
		var out strings.Builder
		check(t, model.Write(t.Context(), &out, parse(t, pairFG, model.ReadOptions{}), format))
		if got := parse(t, out.String(), model.ReadOptions{Format: format}).Source.Labels; !reflect.DeepEqual(got, []int64{7, 90}) {
			t.Errorf("%s: labels %v", format, got)
		}
	}
}

func TestWriteRefusals(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		m             model.Model
		name, message string
	}{
		{model.Model{NumVars: 1, Fields: []float64{1}}, "m.rudy", "variable 0 has a field"},
		{model.Model{NumVars: 1, Fields: []float64{1e300}}, "m.uai", "too large"},
		{model.Model{Offset: 1e30}, "m.fg", "too large"},
		{model.Model{NumVars: 1, Factors: []model.Factor{{Vars: []int32{0}, Table: []float64{0, 1}}}}, "m.coo", "zero entry"},
		{model.Model{NumVars: 3, Factors: []model.Factor{{Vars: []int32{0, 1, 2}, Table: make([]float64, 8)}}}, "m.coo", "at most two"},
		{model.Model{NumVars: -1}, "m.uai", "negative"},
		{model.Model{}, "m.txt", "cannot tell a format"},
	} {
		refuses(t, model.WriteFile(t.Context(), filepath.Join(dir, c.name), &c.m, ""), c.message)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := model.WriteFile(ctx, filepath.Join(dir, "m.uai"), &model.Model{}, ""); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestResults(t *testing.T) {
	var out strings.Builder
	m := parse(t, "MARKOV 3 2 1 2 0", model.ReadOptions{})
	check(t, errors.Join(model.WritePR(&out, 2*math.Ln10), model.WritePR(&out, math.Inf(-1)), model.WriteMAR(&out, m, []float64{0.25, 0, 1})))
	if want := "PR\n2\nPR\n-inf\nMAR\n3 2 0.75 0.25 1 1 2 0 1\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
	refuses(t, model.WritePR(&out, math.NaN()), "NaN")
	refuses(t, model.WriteMAR(&out, m, []float64{0, 0, math.NaN()}), "variable 2")
}

// BenchmarkRead reads a 1024×1024 grid with fields and shuffled labels.
func BenchmarkRead(b *testing.B) {
	n, edges := graphs.Grid(1024, 1024)
	n, edges = graphs.Shuffle(n, edges, 1)
	m := brute.Ising(rand.New(rand.NewPCG(1, 2)), n, edges, 0.5, 0.1)
	for _, format := range []model.Format{model.UAI, model.LibDAI, model.COO} {
		b.Run(string(format), func(b *testing.B) {
			var file bytes.Buffer
			check(b, model.Write(b.Context(), &file, m, format))
			b.SetBytes(int64(file.Len()))
			b.ReportAllocs()
			for b.Loop() {
				_, err := model.Read(b.Context(), bytes.NewReader(file.Bytes()), model.ReadOptions{})
				check(b, err)
			}
		})
	}
}

func ExampleRead() {
	file := "MARKOV 2  2 2  1  2 0 1  4  4 1 1 4"
	m, err := model.Read(context.Background(), strings.NewReader(file), model.ReadOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("edges %v, couplings %.4f, offset %.4f\n", m.Edges, m.Couplings, m.Offset)
	// Output: edges [[0 1]], couplings [0.6931], offset 0.6931
}
