package model

import (
	"cmp"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// labelSet numbers the variables of a file that names them freely: first in the
// order they appear, and at the end in the order of their labels.
type labelSet struct {
	labels []int64
	index  map[int64]int32
}

// variable returns the provisional index of a label, and adds the variable to m
// if it is new.
func (l *labelSet) variable(s *scan.Scanner, m *Model, label int64) int32 {
	if label < int64(len(l.labels)) && l.labels[label] == label {
		return int32(label)
	}
	v, known := l.index[label]
	if known {
		return v
	}
	if m.NumVars == maxVars {
		s.Failf("the variables are over the limit of %d", maxVars)
	}
	v = int32(m.NumVars)
	if label != int64(v) {
		if l.index == nil {
			l.index = map[int64]int32{}
		}
		l.index[label] = v
	}
	l.labels, m.Fields = append(l.labels, label), append(m.Fields, 0)
	m.NumVars++
	return v
}

// sort gives the variables of m, and those in source, their final indices.
func (l *labelSet) sort(m *Model, source *Source) {
	if l.index == nil {
		return
	}
	type variable struct {
		label int64
		index int32
	}
	order := make([]variable, m.NumVars)
	for v, label := range l.labels {
		order[v] = variable{label, int32(v)}
	}
	slices.SortFunc(order, func(a, b variable) int { return cmp.Compare(a.label, b.label) })
	final, fields := make([]int32, m.NumVars), make([]float64, m.NumVars)
	for i, v := range order {
		l.labels[i], final[v.index], fields[i] = v.label, int32(i), m.Fields[v.index]
	}
	m.Fields = fields
	renumber := func(vars []int32) {
		for i, v := range vars {
			vars[i] = final[v]
		}
	}
	for e := range m.Edges {
		renumber(m.Edges[e][:])
	}
	for _, f := range m.Factors {
		renumber(f.Vars)
	}
	renumber(source.OneState)
	slices.Sort(source.OneState)
	if l.labels[m.NumVars-1] != int64(m.NumVars-1) {
		source.Labels = l.labels
	}
}

// label returns the name of variable v in a format that has free labels.
func (m *Model) label(v int32) int64 {
	if v >= 0 && m.Source != nil && len(m.Source.Labels) == m.NumVars {
		return m.Source.Labels[v]
	}
	return int64(v)
}
