package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/model"
)

// trial holds the errors in ln Z on one model: the estimate less the truth, or
// +Inf where the estimate has failed.
type trial struct {
	logZ              float64
	bp, first, second float64
	dropped           int
}

func measure(ctx context.Context, m *model.Model) (trial, error) {
	exact, err := planarz.LogZ(ctx, m, options(planarz.Exact))
	if err != nil {
		return trial{}, err
	}
	t := trial{logZ: exact.LogZ, first: math.Inf(1), second: math.Inf(1)}
	r, err := planarz.LogZ(ctx, m, options(planarz.Pfaffian2))
	if errors.Is(err, planarz.ErrNoEstimate) {
		if r, err = planarz.LogZ(ctx, m, options(planarz.BP)); err == nil {
			t.bp = r.LogZ - t.logZ
		}
		return t, err
	}
	if err != nil {
		return t, err
	}
	if r.BP == nil {
		return t, errors.New("no state has any weight")
	}
	t.bp, t.first, t.second = r.BP.LogZ-t.logZ, r.LogZ-r.SecondOrder-t.logZ, r.LogZ-t.logZ
	t.dropped = r.DroppedEdges
	return t, nil
}

// files is the table of the models in a folder.
func (s study) files(ctx context.Context) (*report.Table, error) {
	entries, err := os.ReadDir(s.models)
	if err != nil {
		return nil, fmt.Errorf("-models must name a folder: %w", err)
	}
	out := report.NewTable("Model", "Variables", "Dropped edges", "ln Z", "BP", "Z∅", "`pfaffian2`")
	for _, entry := range entries {
		name, isModel := strings.CutSuffix(entry.Name(), ".uai")
		if !isModel {
			continue
		}
		m, err := read(ctx, filepath.Join(s.models, entry.Name()))
		if err != nil {
			return nil, err
		}
		t, err := measure(ctx, m)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		out.Add(name, m.NumVars, t.dropped, fmt.Sprintf("%.3f", t.logZ), t.bp, t.first, t.second)
	}
	return out, nil
}

// read returns a model under the evidence beside it, if there is any.
func read(ctx context.Context, path string) (*model.Model, error) {
	m, err := model.ReadFile(ctx, path, model.ReadOptions{})
	if err != nil {
		return nil, err
	}
	evidence, err := model.ReadEvidenceFile(ctx, path+".evid")
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	}
	if err != nil {
		return nil, err
	}
	return m.Condition(evidence)
}

// settings run from a paramagnet to a glass, and then through ferromagnets.
var settings = []string{
	"beta=0.5,theta=0.1",
	"beta=1,theta=0.01",
	"beta=1,theta=0.1",
	"beta=1,theta=1",
	"beta=2,theta=1",
	"beta=1.5,theta=0.1",
	"beta=2,theta=0.1",
	"beta=4,theta=0.1",
	"beta=1,theta=0.01,couplings=attractive",
	"beta=1,theta=0.1,couplings=attractive",
	"beta=2,theta=0.01,couplings=attractive",
}

// grids is the table of median errors on generated grids.
func (s study) grids(ctx context.Context) (*report.Table, error) {
	var families []string
	for _, setting := range settings {
		families = append(families, fmt.Sprintf("%d,%s", s.side, setting))
	}
	families = append(families, fmt.Sprintf("%d,beta=1,theta=0.1,periodic", s.side/2))
	out := report.NewTable("MODEL", "BP", "Z∅", "`pfaffian2`", "`pfaffian2`, worst")
	for _, family := range families {
		trials, err := overGrids(ctx, s, family, measure)
		if err != nil {
			return nil, err
		}
		second := func(t trial) float64 { return math.Abs(t.second) }
		out.Add("`grid:"+family+"`",
			quantile(trials, 0.5, func(t trial) float64 { return math.Abs(t.bp) }),
			quantile(trials, 0.5, func(t trial) float64 { return math.Abs(t.first) }),
			quantile(trials, 0.5, second), quantile(trials, 1, second))
	}
	return out, nil
}
