package sweeps

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// blockNodes is the size of a block of a general graph, a power of two.
const blockNodes = 4096

// network stores any pairwise model, with its variables renumbered so that runs
// of blockNodes are compact regions.
type network struct {
	label []int32 // the node of each variable
	start []int32 // node i has the ports start[i] to start[i+1]
	prior []float64
	ports []port
	in    []float64 // the odds received at each port
	slot  []int32   // each port's place in State.Cavity
	awake []uint64  // a bit for each node

	classes [][]int // blocks, grouped so that no edge joins two of a group
	rule    rule
	threads int
}

// port is one end of an edge.
type port struct {
	w          float64 // e^−2J, or c
	node, twin int32   // the other end
}

func runNetwork(ctx context.Context, m *model.Model, opts Options) (*State, error) {
	if slices.ContainsFunc(m.Couplings, func(j float64) bool { return math.Abs(j) > maxCoupling }) {
		return nil, ErrRange
	}
	g := &network{rule: opts.rule, threads: opts.Threads}
	if err := g.load(ctx, m, opts.Spins); err != nil {
		return nil, err
	}
	sweeps, err := iterate(ctx, g, opts)
	if err != nil {
		return nil, err
	}
	s := &State{Cavity: mem.Make[float64](len(g.ports)), Total: mem.Make[float64](m.NumVars), Sweeps: sweeps}
	for v, i := range g.label {
		total := g.total(i)
		if s.Total[v] = total; g.rule == odds && !inRange(total) {
			return nil, ErrRange
		}
		for k := g.start[i]; k < g.start[i+1]; k++ {
			if g.rule == odds {
				s.Cavity[g.slot[k]] = total / g.in[k]
			} else {
				s.Cavity[g.slot[k]] = total - g.in[k]
			}
		}
	}
	return s, nil
}

// inRange reports whether the field of these odds is within about maxField.
func inRange(odds float64) bool { return odds > 1e-52 && odds < 1e52 }

// regions numbers the variables by breadth-first searches of blockNodes each,
// every one starting on the rim of those before.
func regions(n int, edges [][2]int32) (label, degree []int32) {
	g := graph.Adjacent(n, edges)
	label, degree = graph.Fill(mem.Make[int32](n), -1), mem.Make[int32](n)
	order := mem.Make[int32](n)[:0]
	var rim []int32
	visit := func(v int32) {
		label[v], degree[len(order)] = int32(len(order)), int32(len(g.At(v)))
		order = append(order, v)
	}
	for unseen := int32(0); len(order) < n; {
		seed := unseen
		if len(rim) > 0 {
			seed, rim = rim[0], rim[1:]
		} else {
			unseen++
		}
		if label[seed] >= 0 {
			continue
		}
		head, end := len(order), (len(order)/blockNodes+1)*blockNodes
		for visit(seed); head < len(order); head++ {
			for _, w := range g.At(order[head]) {
				if label[w] < 0 && len(order) < end {
					visit(w)
				} else if label[w] < 0 {
					rim = append(rim, w)
				}
			}
		}
	}
	return label, degree
}

func (g *network) load(ctx context.Context, m *model.Model, spins []int8) error {
	n, ports := m.NumVars, 2*len(m.Edges)
	label, next := regions(n, m.Edges)
	g.label, g.start, g.prior = label, mem.Make[int32](n+1), mem.Make[float64](n)
	g.ports, g.in, g.slot = mem.Make[port](ports), mem.Make[float64](ports), mem.Make[int32](ports)
	g.awake = make([]uint64, ceilDiv(n, 64))
	for i, degree := range next {
		next[i], g.start[i+1] = g.start[i], g.start[i]+degree
	}
	for v, i := range label {
		if m.Fields != nil {
			g.prior[i] = m.Fields[v]
		}
		if g.rule == odds {
			if g.prior[i] = math.Exp(2 * g.prior[i]); !inRange(g.prior[i]) {
				return ErrRange
			}
		}
	}
	for e, ends := range m.Edges {
		i, j := label[ends[0]], label[ends[1]]
		g.slot[next[i]], g.slot[next[j]] = int32(2*e), int32(2*e+1)
		g.ports[next[i]], g.ports[next[j]] = port{m.Couplings[e], j, next[j]}, port{m.Couplings[e], i, next[i]}
		next[i]++
		next[j]++
	}
	if g.classify(); g.rule == linear {
		return nil
	}
	return par.For(ctx, g.threads, ports, 1<<14, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			g.ports[k].w, g.in[k] = math.Exp(-2*g.ports[k].w), 1
			if s := g.slot[k]; spins != nil {
				g.in[k] = firstMessage(spins[m.Edges[s>>1][s&1^1]], g.ports[k].w)
			}
		}
	})
}

// classify colours the blocks greedily.
func (g *network) classify() {
	n := len(g.prior)
	class := make([]int, ceilDiv(n, blockNodes))
	barred := make([]int, len(class)) // b+1 for the classes that block b cannot join
	for b := range class {
		for _, p := range g.ports[g.start[b*blockNodes]:g.start[min((b+1)*blockNodes, n)]] {
			if other := int(p.node) / blockNodes; other < b {
				barred[class[other]] = b + 1
			}
		}
		for barred[class[b]] == b+1 {
			class[b]++
		}
		if class[b] == len(g.classes) {
			g.classes = append(g.classes, nil)
		}
		g.classes[class[b]] = append(g.classes[class[b]], b)
	}
}

func (g *network) total(i int32) float64 {
	total := g.prior[i]
	for _, r := range g.in[g.start[i]:g.start[i+1]] {
		total = g.rule.join(total, r)
	}
	return total
}

func (g *network) wakeAll() {
	for w := range g.awake {
		g.awake[w] = math.MaxUint64 >> max(0, 64*(w+1)-len(g.prior))
	}
}

func (g *network) asleep() bool { return !anySet(g.awake) }

func (g *network) words(b int) []uint64 {
	return g.awake[b*blockNodes/64 : min((b+1)*blockNodes/64, len(g.awake))]
}

func (g *network) round(ctx context.Context, inner int, threshold, damping float64) (int, float64, error) {
	var depths atomic.Uint64
	var updates atomic.Int64
	var strong atomic.Bool
	var queue []int
	for _, class := range g.classes {
		queue = queue[:0]
		for _, b := range class {
			if anySet(g.words(b)) {
				queue = append(queue, b)
			}
		}
		threads := g.threads
		if len(queue) < 4 {
			threads = 1
		}
		err := par.For(ctx, threads, len(queue), 1, func(i, _ int) {
			for sweeps := 0; sweeps < inner && anySet(g.words(queue[i])); sweeps++ {
				n, ok := g.sweepBlock(queue[i], threshold, damping)
				depths.Or(1 << sweeps)
				updates.Add(int64(n))
				if !ok {
					strong.Store(true)
				}
			}
		})
		if err != nil {
			return 0, 0, err
		}
	}
	if strong.Load() {
		return 0, 0, ErrRange
	}
	return bits.Len64(depths.Load()), float64(updates.Load()) / float64(max(len(g.prior), 1)), nil
}

// sweepBlock sweeps the waking nodes of block b once. It reports false if a
// belief is out of range.
func (g *network) sweepBlock(b int, threshold, damping float64) (updates int, ok bool) {
	defer micro.FlushIf(g.rule == linear).Restore() // odds stay far from 0
	words, first := g.words(b), int32(b*blockNodes)
	for w := range words {
		for rest := words[w]; rest != 0; updates++ {
			bit := bits.TrailingZeros64(rest)
			words[w] &^= 1 << bit
			if !g.update(first+int32(64*w+bit), threshold, damping) {
				return updates, false
			}
			// Looking at the word again after every node would make each wait
			// for the divisions of the one before.
			if rest &= rest - 1; rest == 0 {
				rest = words[w] &^ (2<<bit - 1)
			}
		}
	}
	return updates, true
}

// update renews what node i sends, and wakes those whom that moves.
func (g *network) update(i int32, threshold, damping float64) bool {
	total := g.total(i)
	if g.rule == odds && !inRange(total) {
		return false
	}
	ports, in := g.ports[g.start[i]:g.start[i+1]], g.in[g.start[i]:g.start[i+1]]
	var some uint64
	for k, p := range ports {
		old := g.in[p.twin]
		var fresh, scale float64
		if g.rule == odds {
			fresh, scale = (total+float64(p.w*in[k]))/(float64(p.w*total)+in[k]), old
		} else {
			fresh, scale = micro.LinearMessage(total-in[k], p.w), 1
		}
		g.in[p.twin] = float64((1-damping)*fresh) + float64(damping*old)
		moved := micro.When(math.Abs(fresh-old) > threshold*scale, 1)
		some |= moved
		if p.node^i < blockNodes {
			g.awake[p.node>>6] |= moved << (p.node & 63)
		} else if moved != 0 {
			atomic.OrUint64(&g.awake[p.node>>6], 1<<(p.node&63))
		}
	}
	if damping != 0 {
		g.awake[i>>6] |= some << (i & 63)
	}
	return true
}
