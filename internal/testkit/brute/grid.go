package brute

import (
	"testing"

	"github.com/planarz/planarz/model"
)

// Grid returns the model of a description such as "grid:8,beta=2".
func Grid(t testing.TB, spec string) *model.Model {
	t.Helper()
	g, err := model.ParseGrid(spec)
	if err != nil {
		t.Fatal(err)
	}
	m, err := g.Generate(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return m
}
