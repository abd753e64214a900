package pdc

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// openings is the number of pieces that hold every field. More tighten the bound
// little.
const openings = 3

// drawing is a planar model with its faces.
type drawing struct {
	*model.Model
	around graph.Lists[int32] // the darts that leave each variable
	faces  graph.Lists[int32] // the darts around each
	face   []int32            // of each dart
	outer  []int32            // the face with the most fields in each component
}

func (d *drawing) tail(dart int32) int32 { return d.Edges[dart/2][dart&1] }

func draw(ctx context.Context, m *model.Model) (*drawing, error) {
	e, err := orient.Embed(ctx, m.NumVars, m.Edges)
	if err != nil {
		return nil, err
	}
	d := &drawing{Model: m, around: graph.Lists[int32]{Start: e.Start, Items: e.Darts}}
	d.faces, d.face = graph.FacesOf(d.around)
	fields, seen := d.countFields(), make([]bool, d.faces.Len())
	for first := range int32(d.faces.Len()) {
		if seen[first] {
			continue
		}
		seen[first] = true
		best := first
		for queue := []int32{first}; len(queue) > 0; queue = queue[1:] {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if fields[queue[0]] > fields[best] {
				best = queue[0]
			}
			for _, dart := range d.faces.At(queue[0]) {
				if f := d.face[dart^1]; !seen[f] {
					seen[f], queue = true, append(queue, f)
				}
			}
		}
		d.outer = append(d.outer, best)
	}
	return d, nil
}

// countFields returns the number of fields on each face.
func (d *drawing) countFields() []float64 {
	fields := make([]float64, d.faces.Len())
	for dart, f := range d.face {
		if d.Fields[d.tail(int32(dart))] != 0 {
			fields[f]++
		}
	}
	return fields
}

// pieces returns planar subgraphs of the graph with the extra spin that together
// hold every term. Each is a list of terms: edge e as e, and the field of v as
// len(Edges)+v. The extra spin sits in the outer face. The first piece has every
// edge and the fields around that face; the others have every field, and lack
// the edges that had to go to bring all fields to it.
func (d *drawing) pieces(ctx context.Context) ([][]int32, error) {
	cuts := make([]float64, len(d.Couplings))
	all := [][]int32{d.terms(d.outer, nil)}
	for range openings {
		open, cut, err := d.open(ctx, cuts)
		if err != nil {
			return nil, err
		}
		if len(cut) == 0 {
			break
		}
		for _, e := range cut {
			cuts[e]++
		}
		all = append(all, d.terms(open, cut))
	}
	return all, nil
}

func (d *drawing) terms(open, cut []int32) (terms []int32) {
	edges := len(d.Couplings)
	has := slices.Repeat([]bool{true}, edges+d.NumVars)
	for _, e := range cut {
		has[e] = false
	}
	for v := range d.NumVars {
		has[edges+v] = len(d.around.At(int32(v))) == 0
	}
	for _, f := range open {
		for _, dart := range d.faces.At(f) {
			has[edges+int(d.tail(dart))] = true
		}
	}
	for t, held := range has {
		if held && (t < edges || d.Fields[t-edges] != 0) {
			terms = append(terms, int32(t))
		}
	}
	return terms
}

// open joins faces to the outer ones until every field lies on them. It cuts the
// edge that costs least for each field that it exposes, where weak edges, and
// those that earlier pieces have not cut, are cheap.
func (d *drawing) open(ctx context.Context, cuts []float64) (open, cut []int32, err error) {
	exposed := make([]bool, d.NumVars)
	hidden := d.countFields() // those not yet exposed
	price := func(dart int32) float64 {
		if n := hidden[d.face[dart]]; n > 0 {
			return math.Abs(d.Couplings[dart/2]) * (1 + 4*cuts[dart/2]) / n
		}
		return math.Inf(1)
	}
	isOpen, needed := make([]bool, d.faces.Len()), make([]bool, d.faces.Len())
	var doors doorHeap
	enter := func(f int32) {
		isOpen[f], needed[f] = true, hidden[f] > 0
		for _, dart := range d.faces.At(f) {
			if v := d.tail(dart); !exposed[v] && d.Fields[v] != 0 {
				exposed[v] = true
				for _, out := range d.around.At(v) {
					hidden[d.face[out]]--
				}
			}
			heap.Push(&doors, door{dart ^ 1, price(dart ^ 1)})
		}
	}
	for _, f := range d.outer {
		enter(f)
	}
	var entries []int32
	for len(doors) > 0 {
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		next := heap.Pop(&doors).(door)
		if now := price(next.dart); isOpen[d.face[next.dart]] {
			continue
		} else if now > next.price {
			heap.Push(&doors, door{next.dart, now})
			continue
		}
		entries = append(entries, next.dart)
		enter(d.face[next.dart])
	}
	// Every face has been entered. Keep those that exposed a field or led to one.
	open = slices.Clone(d.outer)
	for _, dart := range slices.Backward(entries) {
		if needed[d.face[dart]] {
			needed[d.face[dart^1]] = true
			open, cut = append(open, d.face[dart]), append(cut, dart/2)
		}
	}
	return open, cut, nil
}

// door is an edge to cut, as its dart in the face that it would open.
type door struct {
	dart  int32
	price float64
}

type doorHeap []door

func (h doorHeap) Len() int           { return len(h) }
func (h doorHeap) Less(i, j int) bool { return h[i].price < h[j].price }
func (h doorHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *doorHeap) Push(x any)        { *h = append(*h, x.(door)) }

func (h *doorHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
