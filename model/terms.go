package model

import (
	"context"
	"math/bits"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// termList holds the terms of a COO file under their labels, while those are
// small. To number the variables at the end saves a hash for every label.
type termList struct {
	runs  [][]scan.Term
	count int
}

// gather reads terms until the file ends, and reports true. It stops early at a
// term that might break a limit, and returns that instead.
func (l *termList) gather(s *scan.Scanner) (i, j int64, bias float64, ended bool) {
	const runLength = 1 << 10
	var value [1]float64
	for {
		if i, j = s.Entry(value[:]); max(i, j) >= maxVars || l.count > maxTerms-scan.PlainBlock {
			return i, j, value[0], false
		}
		if n := len(l.runs); n == 0 || len(l.runs[n-1]) == cap(l.runs[n-1]) {
			l.runs = append(l.runs, make([]scan.Term, 0, runLength))
		}
		last := &l.runs[len(l.runs)-1]
		*last = append(*last, scan.Term{I: int32(i), J: int32(j), Value: value[0]})
		l.count++
		for _, run := range s.PlainTerms() {
			l.runs, l.count = append(l.runs, run), l.count+len(run)
		}
		if !s.More() {
			return 0, 0, 0, true
		}
	}
}

// labelRanks numbers a set of labels in increasing order.
type labelRanks struct {
	used   []uint64 // a bit for each label
	before []int32  // how many lie below each word, and then how many there are
}

func (r *labelRanks) of(label int32) int32 {
	return r.before[label>>6] + int32(bits.OnesCount64(r.used[label>>6]&(1<<(label&63)-1)))
}

// list returns the labels, or nil if they are 0, 1, 2, ...
func (r *labelRanks) list() (labels []int64) {
	last := len(r.used) - 1
	if int(r.before[last+1]) == 64*last+bits.Len64(r.used[last]) {
		return nil
	}
	labels = make([]int64, 0, r.before[last+1])
	for k, word := range r.used {
		for ; word != 0; word &= word - 1 {
			labels = append(labels, int64(64*k+bits.TrailingZeros64(word)))
		}
	}
	return labels
}

// survey ranks the labels, and counts the edges before each run and in all. It
// returns nil if the labels are so sparse that a bit for each is too much.
func (l *termList) survey() (r *labelRanks, edges []int) {
	r, edges = new(labelRanks), make([]int, len(l.runs)+1)
	for k, run := range l.runs {
		count := edges[k]
		for _, t := range run {
			if words := int(max(t.I, t.J))>>6 + 1; words > len(r.used) {
				if words > 2*l.count {
					return nil, nil
				}
				r.used = append(r.used, make([]uint64, words-len(r.used))...)
			}
			r.used[t.I>>6] |= 1 << (t.I & 63)
			r.used[t.J>>6] |= 1 << (t.J & 63)
			if t.I != t.J {
				count++
			}
		}
		edges[k+1] = count
	}
	r.before = make([]int32, len(r.used)+1)
	for k, word := range r.used {
		r.before[k+1] = r.before[k] + int32(bits.OnesCount64(word))
	}
	return r, edges
}

// build puts the terms, times scale, into an empty builder, unless survey declines.
func (l *termList) build(b *builder, source *Source, scale float64) bool {
	ranks, edges := l.survey()
	if ranks == nil {
		return false
	}
	m, total := &b.m, edges[len(l.runs)]
	m.NumVars, source.Labels = int(ranks.before[len(ranks.used)]), ranks.list()
	m.Edges, m.Couplings = mem.Make[[2]int32](total), mem.Make[float64](total)
	_ = par.For(context.Background(), 0, len(l.runs), 32, func(lo, hi int) { // it cannot end
		e := edges[lo]
		for _, run := range l.runs[lo:hi] {
			for _, t := range run {
				if t.I == t.J {
					continue
				}
				if source.Labels != nil {
					t.I, t.J = ranks.of(t.I), ranks.of(t.J)
				}
				m.Edges[e], m.Couplings[e] = [2]int32{t.I, t.J}, scale*t.Value
				e++
			}
		}
	})
	for k, run := range l.runs {
		if edges[k+1]-edges[k] == len(run) {
			continue
		}
		for _, t := range run {
			if t.I == t.J {
				b.addField(ranks.of(t.I), scale*t.Value)
			}
		}
	}
	return true
}
