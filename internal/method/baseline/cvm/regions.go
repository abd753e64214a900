package cvm

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// The search for regions may take baseWork steps and workPerTerm for each term
// of the model. A grid needs about a tenth of the latter; hubs and dense graphs
// have too many short loops.
const (
	baseWork    = 2e7
	workPerTerm = 2e4
)

// region is a set of variables in ascending order. In its table the first is the
// lowest bit of the index.
type region struct {
	vars    []int32
	count   int     // its entropy's coefficient in Kikuchi's approximation
	parents []int32 // the outer regions that contain it; none if it is one
}

// regionGraph lists the outer regions, then their intersections by falling size.
type regionGraph struct {
	regions []region
	outer   int
	with    [][]int32 // by variable, the regions that have it
	work    float64   // steps left
}

// newRegionGraph takes as outer regions the maximal sets among the scopes of m
// and the cycles of up to loop variables.
func newRegionGraph(ctx context.Context, m *model.Model, loop int, maxBytes int64) (*regionGraph, error) {
	g := &regionGraph{with: make([][]int32, m.NumVars)}
	g.work = baseWork + workPerTerm*float64(len(m.Edges)+len(m.Factors))
	found, inner := setList{seen: map[string]bool{}}, setList{seen: map[string]bool{}}
	fits := func() bool { return setBytes*int64(len(found.sets)+len(inner.sets)) <= maxBytes }
	proceed := func() bool { return g.work > 0 && fits() && ctx.Err() == nil }
	neighbours := make([][]int32, m.NumVars)
	addScope := func(vars []int32) {
		found.add(vars)
		for _, v := range vars {
			neighbours[v] = append(neighbours[v], vars...)
		}
	}
	for v := int32(0); int(v) < m.NumVars && proceed(); v++ {
		addScope([]int32{v})
	}
	for e := 0; e < len(m.Edges) && proceed(); e++ {
		addScope(m.Edges[e][:])
	}
	for f := 0; f < len(m.Factors) && proceed(); f++ {
		addScope(m.Factors[f].Vars)
	}
	for v := 0; v < m.NumVars && proceed(); v++ {
		slices.Sort(neighbours[v])
		neighbours[v] = slices.Compact(neighbours[v])
	}
	for v := int32(0); int(v) < m.NumVars && proceed(); v++ {
		g.findCycles(append(make([]int32, 0, loop), v), neighbours, &found)
	}
	for vars := range found.bySize() {
		if !proceed() {
			break
		}
		if len(g.supersets(vars)) == 0 {
			g.add(region{vars: vars, count: 1})
		}
	}
	g.outer = len(g.regions)

	for r := 0; r < g.outer && proceed(); r++ {
		g.intersect(g.regions[r].vars, &inner)
	}
	for r := 0; r < len(inner.sets) && proceed(); r++ {
		g.intersect(inner.sets[r], &inner)
	}
	for vars := range inner.bySize() {
		if !proceed() {
			break
		}
		g.addInner(vars)
	}
	if !fits() {
		return nil, mem.Errorf("its regions need more than the %s of memory that the model leaves", mem.Format(maxBytes))
	}
	if g.work <= 0 {
		return nil, fmt.Errorf("the graph has too many overlapping loops of up to %d variables", loop)
	}
	return g, ctx.Err()
}

// findCycles extends a path, up to its capacity, by variables above its first.
func (g *regionGraph) findCycles(path []int32, neighbours [][]int32, found *setList) {
	next := neighbours[path[len(path)-1]]
	if _, closes := slices.BinarySearch(next, path[0]); closes && len(path) > 2 && path[1] < path[len(path)-1] {
		g.work -= setWork
		found.add(path)
	}
	if len(path) == cap(path) {
		return
	}
	for _, v := range next {
		if g.work--; g.work > 0 && v > path[0] && !slices.Contains(path, v) {
			g.findCycles(append(path, v), neighbours, found)
		}
	}
}

func (g *regionGraph) add(r region) {
	for _, v := range r.vars {
		g.with[v] = append(g.with[v], int32(len(g.regions)))
	}
	g.regions = append(g.regions, r)
}

// supersets returns the regions so far that contain vars, the outer ones first.
func (g *regionGraph) supersets(vars []int32) (found []int32) {
	rarest := slices.MinFunc(vars, func(a, b int32) int { return cmp.Compare(len(g.with[a]), len(g.with[b])) })
	g.work -= float64(len(g.with[rarest]))
	for _, r := range g.with[rarest] {
		if !slices.ContainsFunc(vars, func(v int32) bool { return !slices.Contains(g.regions[r].vars, v) }) {
			found = append(found, r)
		}
	}
	return found
}

// intersect adds the proper parts of vars that outer regions cut out.
func (g *regionGraph) intersect(vars []int32, inner *setList) {
	if len(vars) == 1 {
		return
	}
	var common []int32
	for _, v := range vars {
		for _, r := range g.with[v] {
			common = common[:0]
			for _, u := range vars {
				if slices.Contains(g.regions[r].vars, u) {
					common = append(common, u)
				}
			}
			if g.work--; common[0] == v && len(common) < len(vars) {
				inner.add(common)
			}
		}
	}
}

// addInner gives vars the count that makes those of all its supersets sum to 1.
// With a count of 0 it only makes its parents agree, and is left out if larger
// regions already do.
func (g *regionGraph) addInner(vars []int32) {
	r := region{vars: vars, count: 1}
	supersets := g.supersets(vars)
	for _, s := range supersets {
		if r.count -= g.regions[s].count; int(s) < g.outer {
			r.parents = append(r.parents, s)
		}
	}
	groups, sets := len(r.parents), graph.NewSets(len(r.parents))
	for _, s := range supersets[len(r.parents):] {
		first, _ := slices.BinarySearch(r.parents, g.regions[s].parents[0])
		for _, p := range g.regions[s].parents[1:] {
			g.work--
			if i, _ := slices.BinarySearch(r.parents, p); sets.Join(int32(first), int32(i)) {
				groups--
			}
		}
	}
	if r.count != 0 || groups > 1 {
		g.add(r)
	}
}

// The price of keeping a set, in steps of the search and in bytes with its tables.
const (
	setWork  = 100
	setBytes = 500
)

// setList collects distinct, non-empty sets of variables.
type setList struct {
	sets   [][]int32
	seen   map[string]bool
	sorted []int32
	key    []byte
}

func (l *setList) add(vars []int32) {
	l.sorted, l.key = append(l.sorted[:0], vars...), l.key[:0]
	slices.Sort(l.sorted)
	for _, v := range l.sorted {
		l.key = binary.AppendVarint(l.key, int64(v))
	}
	if len(vars) == 0 || l.seen[string(l.key)] {
		return
	}
	l.seen[string(l.key)] = true
	l.sets = append(l.sets, slices.Clone(l.sorted))
}

// bySize yields the sets, the largest first.
func (l *setList) bySize() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for size := maxVars; size > 0; size-- {
			for _, set := range l.sets {
				if len(set) == size && !yield(set) {
					return
				}
			}
		}
	}
}
