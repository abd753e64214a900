package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// Observation says that a variable is in state 0 or 1. If the model's Source
// has Labels, Var is one of those; otherwise it is the variable's index.
type Observation struct {
	Var   int64
	State int
}

// Evidence is a list of observations.
type Evidence []Observation

// Condition returns m restricted to the states that agree with the evidence, so
// that its Z is the weight of the evidence. It appends a factor [1, 0] or [0, 1]
// for each observation and shares all else with m. Observations that contradict
// each other give Z = 0.
func (m *Model) Condition(evidence Evidence) (*Model, error) {
	if m == nil {
		return nil, errors.New("the model is nil")
	}
	c := *m
	c.Factors = slices.Grow(slices.Clip(m.Factors), len(evidence))
	vars, tables := make([]int32, len(evidence)), make([]float64, 2*len(evidence))
	for i, o := range evidence {
		v, err := m.observed(o)
		if err != nil {
			return nil, fmt.Errorf("evidence: %w", err)
		}
		vars[i], tables[2*i+o.State] = v, 1
		c.Factors = append(c.Factors, Factor{vars[i : i+1 : i+1], tables[2*i : 2*i+2 : 2*i+2]})
	}
	return &c, nil
}

// observed checks an observation and returns the index of its variable.
func (m *Model) observed(o Observation) (int32, error) {
	v := o.Var
	if m.Source != nil && m.Source.Labels != nil {
		i, ok := slices.BinarySearch(m.Source.Labels, o.Var)
		if !ok {
			return 0, fmt.Errorf("the model's file has no variable %d", o.Var)
		}
		v = int64(i)
	}
	switch {
	case v < 0 || v >= int64(m.NumVars):
		return 0, unknownVariable(v, m.NumVars)
	case o.State != 0 && o.State != 1:
		return 0, fmt.Errorf("variable %d has no state %d: the states are 0 and 1", o.Var, o.State)
	case o.State == 1 && m.hasOneState(int32(v)):
		return 0, fmt.Errorf("variable %d has no state 1: its cardinality is 1", o.Var)
	}
	return int32(v), nil
}

func (m *Model) hasOneState(v int32) bool {
	if m.Source == nil {
		return false
	}
	_, found := slices.BinarySearch(m.Source.OneState, v)
	return found
}

// ReadEvidenceFile is [ReadEvidence] on the named file.
func ReadEvidenceFile(ctx context.Context, path string) (Evidence, error) {
	return scan.File(path, func(r io.Reader) (Evidence, error) { return ReadEvidence(ctx, r) })
}

// ReadEvidence reads UAI evidence, gzipped or not: a count k, then k pairs of a
// variable and its state. It also takes the layout of 2010, which starts with
// the number of cases, if that is 1.
func ReadEvidence(ctx context.Context, r io.Reader) (Evidence, error) {
	in, err := openText(ctx, r, evidenceAllowance)
	if err != nil {
		return nil, err
	}
	s := scan.NewScanner(in)
	s.SeparateBy(',')
	if !s.More() {
		return nil, cmp.Or(s.Err(), errors.New("the file is empty: write 0 for no evidence"))
	}
	// With one case of k pairs there are 2 + 2k numbers, without cases 1 + 2k.
	count := s.Count("the number of observations", maxVars)
	first := int32(s.Line())
	var numbers []int64
	var lines []int32
	for s.More() {
		numbers = append(numbers, s.Int("a variable or a state"))
		lines = append(lines, int32(s.Line()))
		if count != 1 && len(numbers) > 2*count {
			s.Failf("there are more numbers than %d observations take; if the file holds %d cases, put each in a file of its own", count, count)
		}
		if count == 1 && len(numbers) > 2 && numbers[0] > maxVars {
			s.Failf("the number of observations is %d, over the limit of %d", numbers[0], maxVars)
		}
		if count == 1 && len(numbers) > 2 && int64(len(numbers)-1)/2 > numbers[0] {
			s.Failf("there are more numbers than the announced observations take")
		}
	}
	if count > 1 && countCases(numbers, lines, first) == count {
		s.Fail(fmt.Errorf("the file holds %d cases of evidence: put each in a file of its own", count))
	}
	want := int64(count)
	if count == 1 && len(numbers)%2 == 1 {
		want, numbers, lines = numbers[0], numbers[1:], lines[1:]
	}
	if len(numbers)%2 == 1 || int64(len(numbers)/2) != want {
		s.Failf("the file announces %d observations, but ends after %d numbers; each takes a variable and a state", want, len(numbers))
	}
	if s.Err() != nil {
		return nil, s.Err()
	}
	evidence := make(Evidence, want)
	for i := range evidence {
		v, state := numbers[2*i], numbers[2*i+1]
		if state > 1 {
			return nil, fmt.Errorf("line %d: variable %d has no state %d: binary variables have states 0 and 1", lines[2*i+1], v, state)
		}
		evidence[i] = Observation{v, int(state)}
	}
	return evidence, nil
}

// countCases returns how many cases the numbers are if each, a count and its pairs, starts
// a line after the first; or else 0.
func countCases(numbers []int64, lines []int32, first int32) (cases int) {
	for at, previous := 0, first; at < len(numbers); cases++ {
		if lines[at] == previous || numbers[at] > int64(len(numbers)-at-1)/2 {
			return 0
		}
		at += 1 + 2*int(numbers[at])
		previous = lines[at-1]
	}
	return cases
}
