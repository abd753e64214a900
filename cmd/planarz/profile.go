package main

import (
	"fmt"
	"strconv"
	"time"
)

// profileJSON is what --profile reports.
type profileJSON struct {
	Stages []stageJSON `json:"stages"`
	Levels []levelJSON `json:"levels"`
}

type costJSON struct {
	Seconds float64 `json:"seconds"`
	Flops   float64 `json:"flops"`
	GFlops  float64 `json:"gflops"`
}

type stageJSON struct {
	Name string `json:"name"`
	costJSON
}

type levelJSON struct {
	Level        int     `json:"level"`
	Fronts       int     `json:"fronts"`
	MeanFront    float64 `json:"mean_front"`
	LargestFront int     `json:"largest_front"`
	Delayed      int     `json:"delayed"`
	costJSON
}

func cost(d time.Duration, flops float64) costJSON {
	c := costJSON{Seconds: d.Seconds(), Flops: flops}
	if d > 0 {
		c.GFlops = flops / float64(d.Nanoseconds())
	}
	return c
}

func (c costJSON) cells() []string {
	if c.Flops == 0 {
		return []string{fmt.Sprintf("%.4f", c.Seconds), "-", "-"}
	}
	return []string{fmt.Sprintf("%.4f", c.Seconds), digits(c.Flops, 3), fmt.Sprintf("%.1f", c.GFlops)}
}

func (r answer) profile() *profileJSON {
	t := r.Times
	p := &profileJSON{Levels: []levelJSON{}, Stages: []stageJSON{
		{"read", cost(r.read, 0)},
		{"embed", cost(t.Embed, 0)},
		{"bp", cost(t.BP, 0)},
		{"order", cost(t.Order, 0)},
		{"factor", cost(t.Factor, r.Flops)},
		{"other", cost(max(0, r.total-r.read-t.Embed-t.BP-t.Order-t.Factor), 0)},
		{"total", cost(r.total, r.Flops)},
	}}
	for i, l := range r.Profile {
		p.Levels = append(p.Levels, levelJSON{i, l.Fronts, l.MeanFront, l.LargestFront, l.Delayed, cost(l.Time, l.Flops)})
	}
	return p
}

func (a *app) printProfile(p *profileJSON) {
	stages := table{{"stage", "seconds", "flops", "GFLOP/s"}}
	for _, s := range p.Stages {
		stages.add(append([]string{s.Name}, s.cells()...)...)
	}
	a.printf("\n")
	a.printTable(stages)
	if len(p.Levels) == 0 {
		return
	}
	levels := table{{"level", "fronts", "mean front", "largest", "delayed", "seconds", "flops", "GFLOP/s"}}
	for _, l := range p.Levels {
		levels.add(append([]string{
			strconv.Itoa(l.Level), strconv.Itoa(l.Fronts), fmt.Sprintf("%.1f", l.MeanFront),
			strconv.Itoa(l.LargestFront), strconv.Itoa(l.Delayed),
		}, l.cells()...)...)
	}
	a.printf("\n")
	a.printTable(levels)
}
