package main

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/planarz/planarz"
)

func TestExponentOfAPowerLaw(t *testing.T) {
	if got := exponent([]float64{1, 4, 100}, []float64{3, 24, 3000}); math.Abs(got-1.5) > 1e-12 {
		t.Errorf("got %v, want 1.5", got)
	}
}

func TestCountedFlopsGrowSlowly(t *testing.T) {
	var curves []curve
	for _, f := range families {
		c := curve{name: f.name}
		for _, nodes := range []int{2500, 25000} {
			r, err := planarz.LogZ(t.Context(), f.model(nodes), planarz.Options{Method: planarz.Pfaffian, Precision: 53})
			if err != nil || !r.Exact {
				t.Fatalf("%s: %+v, %v", f.name, r, err)
			}
			c.nodes, c.flops, c.seconds = append(c.nodes, float64(nodes)), append(c.flops, r.Flops), append(c.seconds, 1+float64(nodes))
		}
		if got := exponent(c.nodes, c.flops); got > 1.55 {
			t.Errorf("%s: flops grow like N^%.2f", f.name, got)
		}
		curves = append(curves, c)
	}
	path := filepath.Join(t.TempDir(), "scaling.png")
	if err := draw(curves, path); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(path); err != nil || string(data[1:4]) != "PNG" {
		t.Errorf("no picture: %v", err)
	}
}
