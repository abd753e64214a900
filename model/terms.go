package model

import (
	"context"
	"math/bits"
	"sync"

	"github.com/planarz/planarz/internal/fileio/scan"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// termList holds the terms of a file under their labels. To number the variables at
// the end saves a hash for every label.
type termList struct {
	runs  [][]scan.Term
	count int
	large []int64 // the labels that a Term cannot hold; it has ^k for the k-th
}

func (l *termList) add(i, j int64, value float64) {
	const runLength = 1 << 10
	if n := len(l.runs); n == 0 || len(l.runs[n-1]) == cap(l.runs[n-1]) {
		l.runs = append(l.runs, make([]scan.Term, 0, min(runLength, 16+l.count)))
	}
	last := &l.runs[len(l.runs)-1]
	*last = append(*last, scan.Term{I: l.shorten(i), J: l.shorten(j), Value: value})
	l.count++
}

func (l *termList) shorten(label int64) int32 {
	if label < maxVars {
		return int32(label)
	}
	l.large = append(l.large, label)
	return ^int32(len(l.large) - 1)
}

func (l *termList) label(short int32) int64 {
	if short < 0 {
		return l.large[^short]
	}
	return int64(short)
}

// build puts the terms into an empty builder. The variables are those listed, and a term
// of one variable is a field.
func (l *termList) build(r *reader, b *builder) {
	scale := r.scale()
	if r.Err() != nil || l.count == 0 || l.large == nil && l.buildRanked(b, &r.source, scale) {
		return
	}
	var labels labelSet
	for k, run := range l.runs {
		for _, t := range run {
			if u, v := labels.variable(r.Scanner, &b.m, l.label(t.I)), labels.variable(r.Scanner, &b.m, l.label(t.J)); u == v {
				b.addField(u, scale*t.Value)
			} else {
				b.addEdge(u, v, scale*t.Value)
			}
		}
		l.runs[k] = nil
	}
	labels.sort(&b.m, &r.source)
}

// buildFromOne is build for the labels 1 to n. It hands the terms of one variable to diagonal.
func (l *termList) buildFromOne(b *builder, n int, scale float64, diagonal func(v int32, x float64)) {
	b.m = Model{NumVars: n, Edges: mem.Make[[2]int32](l.count)[:0], Couplings: mem.Make[float64](l.count)[:0]}
	for k, run := range l.runs {
		for _, t := range run {
			if u, v := int32(l.label(t.I)-1), int32(l.label(t.J)-1); u == v {
				diagonal(u, scale*t.Value)
			} else {
				b.addEdge(u, v, scale*t.Value)
			}
		}
		l.runs[k] = nil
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
	var mutex sync.Mutex
	sparse, share := false, max(32, len(l.runs)/min(par.Threads(0), 4)+1)
	_ = par.For(context.Background(), 0, len(l.runs), share, func(lo, hi int) { // it cannot end
		used, ok := l.mark(l.runs[lo:hi], edges[lo+1:])
		mutex.Lock()
		defer mutex.Unlock()
		if sparse = sparse || !ok; len(used) > len(r.used) {
			used, r.used = r.used, used
		}
		for k, word := range used {
			r.used[k] |= word
		}
	})
	if sparse {
		return nil, nil
	}
	for k := range l.runs {
		edges[k+1] += edges[k]
	}
	r.before = make([]int32, len(r.used)+1)
	for k, word := range r.used {
		r.before[k+1] = r.before[k] + int32(bits.OnesCount64(word))
	}
	return r, edges
}

// mark is survey for some runs. It counts the edges within each.
func (l *termList) mark(runs [][]scan.Term, edges []int) (used []uint64, ok bool) {
	for k, run := range runs {
		count := 0
		for _, t := range run {
			if words := int(max(t.I, t.J))>>6 + 1; words > len(used) {
				if words > 2*l.count {
					return nil, false
				}
				used = append(used, make([]uint64, words-len(used))...)
			}
			used[t.I>>6] |= 1 << (t.I & 63)
			used[t.J>>6] |= 1 << (t.J & 63)
			if t.I != t.J {
				count++
			}
		}
		edges[k] = count
	}
	return used, true
}

// lists tells whether the terms name at least n variables.
func (l *termList) lists(n int) bool {
	if l.large != nil {
		return false
	}
	ranks, _ := l.survey()
	return ranks != nil && int(ranks.before[len(ranks.used)]) >= n
}

// buildRanked is the quick form of build, unless survey declines.
func (l *termList) buildRanked(b *builder, source *Source, scale float64) bool {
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
