package model

import (
	"bytes"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// maxLogPieces bounds the number of equal factors that a table of logarithms becomes.
const maxLogPieces = 64

// readLog reads the logarithm of a weight, which is −inf for 0.
func readLog(s *scan.Scanner, _ int) float64 {
	if token := s.Peek(); bytes.EqualFold(token, []byte("-inf")) || bytes.EqualFold(token, []byte("-infinity")) {
		s.Token("")
		return math.Inf(-1)
	}
	return s.Float("a table entry")
}

// addLogs is add for the logarithms of a table. One that spans more than a float64 can
// becomes several equal factors, of which all but one wait in b.later. It reports false if
// that takes too many.
func (b *builder) addLogs(vars []int32, t []float64) bool {
	vars, t = diagonal(vars, t)
	top, bottom := slices.Max(t), math.Inf(1)
	for _, x := range t {
		if finite(x) {
			bottom = min(bottom, x)
		}
	}
	switch compact := !b.keepTables && finite(slices.Min(t)); {
	case compact && len(vars) == 1:
		b.offset.Add(t[0]/2 + t[1]/2)
		b.addField(vars[0], t[1]/2-t[0]/2)
		return true
	case compact && len(vars) == 2:
		b.offset.Add((t[0] + t[3] + (t[1] + t[2])) / 4)
		b.addField(vars[0], (t[3]-t[0]+(t[2]-t[1]))/4)
		b.addField(vars[1], (t[3]-t[0]-(t[2]-t[1]))/4)
		b.addEdge(vars[0], vars[1], (t[0]+t[3]-(t[1]+t[2]))/4)
		return true
	case !finite(top):
		top, bottom = 0, 0
	case top-bottom >= maxLogPieces*maxExponent:
		return false
	}
	count := 1 + int((top-bottom)/maxExponent)
	for k, x := range t {
		t[k] = math.Exp((x - top) / float64(count))
	}
	b.offset.Add(top)
	for range count - 1 {
		b.later = append(b.later, Factor{store(&b.vars, vars), store(&b.tables, t)})
	}
	b.add(vars, t)
	return true
}
