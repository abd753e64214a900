package model_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

// isingZTorus lists the bonds of a torus from either end and in every spelling, and
// returns the log-weight of a state at β = 1 too.
func isingZTorus(cols, rows int) (string, func(state uint64) float64) {
	coupling := func(v, south int) float64 { return math.Sin(float64(2*v + south + 1)) }
	file := fmt.Sprintln(cols, rows)
	for v := cols*rows - 1; v >= 0; v-- {
		x, y := v%cols, v/cols
		if v%2 == 0 {
			file += fmt.Sprintf("%d\t%d\t%c\t%v\n%d %d %c %v\n", x, y, "Ee1"[v%3], coupling(v, 0), x, (y+1)%rows, "Nn0"[v%3], coupling(v, 1))
		} else {
			file += fmt.Sprintf("%d %d %c %v\n%d %d %c %v\n", (x+1)%cols, y, "Ww3"[v%3], coupling(v, 0), x, y, "Ss2"[v%3], coupling(v, 1))
		}
	}
	return file, func(state uint64) (sum float64) {
		spin := func(x, y int) float64 { return float64(state>>(y%rows*cols+x%cols)&1)*2 - 1 }
		for v := range cols * rows {
			x, y := v%cols, v/cols
			sum += spin(x, y) * (coupling(v, 0)*spin(x+1, y) + coupling(v, 1)*spin(x, y+1))
		}
		return sum
	}
}

func TestIsingZWeights(t *testing.T) {
	for _, sides := range [][2]int{{4, 3}, {3, 4}, {2, 3}, {4, 1}, {1, 1}} {
		file, logWeight := isingZTorus(sides[0], sides[1])
		m := parse(t, file, model.ReadOptions{Beta: new(0.7)})
		if torus := m.Lattice != nil && m.Lattice.Periodic; torus != (min(sides[0], sides[1]) >= 3) || m.Source.Format != model.IsingZ {
			t.Errorf("%v: the lattice is %v and the format %s", sides, m.Lattice, m.Source.Format)
		}
		for state := range uint64(1) << m.NumVars {
			if got, want := brute.LogWeight(m, state), 0.7*logWeight(state); !testkit.Near(got, want, 1e-13) {
				t.Fatalf("%v: state %b has the log-weight %v, want %v", sides, state, got, want)
			}
		}
	}
}

func TestIsingZRoundTrip(t *testing.T) {
	for _, l := range []model.Lattice{{Rows: 3, Cols: 5, Periodic: true}, {Rows: 4, Cols: 2}, {Rows: 3, Cols: 1}} {
		m := &model.Model{NumVars: l.Rows * l.Cols, Offset: 1.5, Edges: l.Edges(), Lattice: &l}
		for e := range m.Edges {
			m.Couplings = append(m.Couplings, math.Sin(float64(e)))
		}
		var file strings.Builder
		check(t, model.Write(t.Context(), &file, m, model.IsingZ))
		back := parse(t, file.String(), model.ReadOptions{})
		if back.Lattice == nil || *back.Lattice != l || back.Offset != m.Offset || !testkit.AllNear(back.Couplings, m.Couplings, 0) {
			t.Errorf("%+v came back as %+v", m, back)
		}
		if m.Lattice = nil; model.Write(t.Context(), &file, m, model.IsingZ) == nil {
			t.Error("a model that is no lattice was written")
		}
	}
}

func TestIsingZRefusals(t *testing.T) {
	for file, want := range map[string]string{
		"0 3\n":                           "line 1: a lattice of 0 by 3",
		"99999 99999\n":                   "over the limit",
		"9999 9999\n0 0 E 1\n":            "bonds",
		"1 1\n0 0 E 1\n":                  "lists 1 of the 2 bonds",
		"1 1\n0 0 E 1\n0 0 W 1\n":         "line 3: this bond was given on line 2",
		"1 1\n0 0 E 1\n0 0 S 1\n0 0 S 1":  "line 4: this bond was given on line 3",
		"1 1\n0 0 E 1\n0 1 S 1\n":         "line 3: the row y is 1",
		"1 1\n0 0 E 1\n0 0 X 1\n":         "line 3: expected a direction",
		"1 1\n0 0 E\n0 0 S 1\n":           "line 2: the line has fewer",
		"1 1\n0 0 E 1 0 0 S 1\n":          "line 2: the line has too many",
		"1 1\n0 0 E 1e308\n0 0 S 1e308\n": "too large",
	} {
		if _, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{Format: model.IsingZ}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}
