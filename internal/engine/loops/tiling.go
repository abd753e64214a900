package loops

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/lanes"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// Tiling is the quick way to z∅ of a lattice, in float64 alone. Its leaves are tiles
// that are eliminated side by side, and no temperature makes it delay many pivots. Its
// twin is OfLattice. It serves one goroutine at a time.
type Tiling struct {
	lattice    model.Lattice
	side       int
	deep       int // see deepSeam; the tiles close that seam themselves
	rows, cols []line
	order      []int32 // the tiles, numbered row by row, in the order of the tree

	plan    *frontal.Plan
	solver  *frontal.Solver
	values  frontal.Values
	kernels *micro.Table
	weights []float64
	workers []*tileWorker
}

// line is a row or a column of the lattice once it is padded to whole tiles.
type line struct {
	own int32 // the lattice's line that it is, or padding
	out int32 // the line whose edges lead on from it, or padding for none, or rigid
}

const padding, rigid = -1, -2

// padded pads an open side at its end. A periodic one gets rigid copies of its first
// lines, each in a block with its original, since a rigid bond must not cross a gate.
func padded(n, side int, periodic bool) (lines []line) {
	extra := -n & (side - 1)
	for k := range int32(n) {
		switch {
		case periodic && int(k) < extra:
			lines = append(lines, line{k, rigid}, line{padding, k})
		case periodic || int(k) < n-1:
			lines = append(lines, line{k, k})
		default:
			lines = append(lines, line{k, padding})
		}
	}
	for len(lines) < n+extra {
		lines = append(lines, line{padding, padding})
	}
	return lines
}

// tileSideFor returns the cheapest side for l, or 0 if it is too small to tile.
func tileSideFor(l model.Lattice) (best int) {
	least := math.Inf(1)
	for _, c := range []struct {
		side  int
		price float64 // of a spin, up to the top of a tile of the largest side. BenchmarkTiles.
	}{{4, 1.8}, {8, 1.15}, {16, 1}} {
		down, across := (l.Rows+c.side-1)/c.side, (l.Cols+c.side-1)/c.side
		tiles := (down*across + micro.ScriptLanes - 1) &^ (micro.ScriptLanes - 1)
		if l.Periodic && deepSeam(l, Layout{}) != 0 && min(down, across) == 1 { // it would be its own neighbour
			continue
		}
		if price := c.price * float64(tiles*c.side*c.side); price < least && down*across > 2 && 2*min(l.Rows, l.Cols) >= c.side {
			best, least = c.side, price
		}
	}
	return best
}

// tooColdForTiles tells from a sample of the weights whether fixed pivots would lose
// digits. The guard refuses them for ±J from β = 1.5, and for normal couplings from
// β = 3. A ferromagnet passes it for longer, but its equal tiles all round the same way.
func tooColdForTiles(weights []float64) bool {
	const sample, strong, frozen = 256, 0.88, 0.95
	seen, cold, colder, negative := 0, 0, 0, false
	for k := 0; k < len(weights); k += len(weights)/sample | 1 {
		if seen, negative = seen+1, negative || weights[k] < 0; math.Abs(weights[k]) > strong {
			cold++
		}
		if weights[k] > frozen {
			colder++
		}
	}
	return negative && cold > seen/4 || colder > seen/2
}

func newTiling(ctx context.Context, l model.Lattice, side int, o frontal.Options) (*Tiling, error) {
	t := &Tiling{lattice: l, side: side, rows: padded(l.Rows, side, l.Periodic), cols: padded(l.Cols, side, l.Periodic)}
	if 4*int64(len(t.rows))*int64(len(t.cols)) > maxLegCount {
		return nil, errTooLarge
	}
	tree := dissect.Grid(len(t.rows)/side, len(t.cols)/side, 1)
	t.order, t.values.Leaf = tree.Order, t.leaf
	if l.Periodic {
		t.deep = deepSeam(l, Layout{})
	}
	m := t.mesh()
	if l.Periodic {
		tree.Order = append(tree.Order, int32(m.nodes()-1))
		tree.Nodes = append(tree.Nodes, dissect.Node{End: int32(m.nodes()), Children: 1})
		t.values.Signs, t.values.Deep, t.values.Fold = torusSigns, t.deep, t.seamSign
	}
	m, nodes := m.reorder(tree)
	var err error
	if t.plan, err = frontal.Analyze(ctx, frontal.Pattern{Nodes: nodes, Start: m.start, Legs: m.wire}, o.Threads); err != nil {
		return nil, err
	}
	if o.Kernel, err = o.Kernel.Resolve(); err != nil {
		return nil, err
	}
	o.Precision, t.kernels, t.workers = 53, micro.Tables[string(o.Kernel)], make([]*tileWorker, par.Threads(o.Threads))
	t.solver, err = frontal.NewSolver(t.plan, o)
	return t, err
}

// torusSigns combine the Pfaffians with the seams' signs + +, − +, + − and − −.
var torusSigns = []int{-1, 1, 1, 1}

func (t *Tiling) seamSign(variant, wire int) float64 {
	if wire < len(t.rows) && t.deep != unit-seamRow {
		return constant(seamRow, variant)
	}
	return constant(seamColumn, variant)
}

// sides tells which sides of a tile have wires.
func (t *Tiling) sides(tile int32) (top, left int, wired [4]bool) {
	across, all := len(t.cols)/t.side, t.lattice.Periodic
	top, left = int(tile)/across*t.side, int(tile)%across*t.side
	return top, left, [4]bool{all || left > 0, all || top > 0, all || left+t.side < len(t.cols), all || top+t.side < len(t.rows)}
}

// mesh has a node for each tile. A torus has one more, with the two ends of its seams.
func (t *Tiling) mesh() *mesh {
	rows, cols := len(t.rows), len(t.cols)
	sideways := rows * (cols/t.side + 1)
	m := newMesh(len(t.order)+1, 4*t.side*len(t.order)+2*(rows+cols))
	m.wires = sideways + cols*(rows/t.side+1)
	add := func(first, count int) {
		for wire := range count {
			m.addLeg(int32(first+wire), unit, 0)
		}
	}
	for tile := range int32(len(t.order)) {
		top, left, wired := t.sides(tile)
		fromLeft, fromTop := left/t.side*rows+top, sideways+top/t.side*cols+left
		toRight, toBottom := fromLeft+rows, fromTop+cols
		if t.deep == unit-seamRow && left+t.side == cols {
			toRight = top
		} else if t.deep == unit-seamColumn && top+t.side == rows {
			toBottom = sideways + left
		}
		for k, first := range [4]int{fromLeft, fromTop, toRight, toBottom} {
			if wired[k] {
				add(first, t.side)
			}
		}
		m.endNode()
	}
	if t.lattice.Periodic {
		for _, firsts := range [2][2]int{{0, sideways}, {sideways - rows, m.wires - cols}} {
			if t.deep != unit-seamRow {
				add(firsts[0], rows)
			}
			if t.deep != unit-seamColumn {
				add(firsts[1], cols)
			}
		}
		m.endNode()
	}
	return m
}

// Sum returns z∅ for the weights of the lattice's edges. The result is Doubtful if the
// model is too cold for fixed pivots.
func (t *Tiling) Sum(ctx context.Context, w Weights) (frontal.Result, error) {
	t.weights, t.values.Sums = w.C, twisted(t.values.Signs, w.Twists)
	for _, w := range t.workers {
		if w != nil {
			w.batch = -1
		}
	}
	r, err := t.solver.Pfaffian(ctx, &t.values)
	if t.weights, r.Phase = nil, r.Phase*r.Phase; t.lattice.Periodic {
		r = r.Scaled(-1)
	}
	return r, err
}

// tileWorker holds the last batch of tiles that one thread has eliminated.
type tileWorker struct {
	*lanes.Runner
	script         *lanes.Script
	batch, variant int
	places         []int32
}

func (t *Tiling) worker(k int) *tileWorker {
	if t.workers[k] == nil {
		script := tileScripts[t.side]()
		w := &tileWorker{Runner: script.NewRunner(t.kernels, weightEdges+2*t.side*t.side), script: script, batch: -1}
		for lane := range micro.ScriptLanes {
			w.Weights[weightOne][lane] = 1
			for i := range fixedProbes {
				w.Weights[weightProbes+i][lane] = frontal.Probe(int32(i), 0)
			}
		}
		t.workers[k] = w
	}
	return t.workers[k]
}

// leaf is frontal.Values.Leaf.
func (t *Tiling) leaf(worker, variant, element int, legs []int32, front []float64, stride int) frontal.Eliminated {
	w, lane := t.worker(worker), element%micro.ScriptLanes
	if first := element - lane; first != w.batch || variant != w.variant {
		for k := range micro.ScriptLanes {
			t.load(w.Weights, k, variant, t.order[min(first+k, len(t.order)-1)])
		}
		w.Run()
		w.batch, w.variant = first, variant
	}

	_, _, wired := t.sides(t.order[element])
	places, rest := w.places[:0], legs
	for _, there := range wired {
		for range t.side {
			if places = append(places, -1); there {
				places[len(places)-1], rest = rest[0], rest[1:]
			}
		}
	}
	for k := range frontal.Probes {
		places = append(places, int32(len(legs)+k))
	}
	w.places = places
	scatter(front, stride, places, w.Out, lane)
	return frontal.Eliminated{Pairs: w.script.Pairs, Flops: w.script.Flops, Product: w.Product[lane], Least: w.Least[lane], Largest: w.Largest[lane]}
}

// scatter writes one lane of a packed triangle into a front, but for the rows without a place.
func scatter(front []float64, stride int, places []int32, packed []micro.Vector, lane int) {
	lane &= micro.ScriptLanes - 1
	for k, column := range places {
		rows := places[k+1:]
		entries := packed[:len(rows)]
		if packed = packed[len(rows):]; column < 0 {
			continue
		}
		below := front[int(column)*stride:]
		for i, row := range rows {
			if row > column {
				below[row] = entries[i][lane]
			} else if row >= 0 {
				front[int(row)*stride+int(column)] = -entries[i][lane]
			}
		}
	}
}

// load puts the weights of a tile into a lane.
func (t *Tiling) load(weights []micro.Vector, lane, variant int, tile int32) {
	top, left, wired := t.sides(tile)
	lane &= micro.ScriptLanes - 1
	for k, there := range wired[:2] {
		if weights[weightLeft+k][lane] = 0; there {
			weights[weightLeft+k][lane] = 1
		}
	}
	for k := range ownProbes {
		weights[weightShuffle+k][lane] = math.Copysign(1, frontal.Probe(2*tile+int32(k/frontal.Probes), k%frontal.Probes))
	}
	edges, l := weights[weightEdges:], t.lattice
	across := l.Rows * (l.Cols - 1)
	for _, r := range t.rows[top:][:t.side] {
		cols := t.cols[left:][:t.side]
		if c := cols[0].own; r.out == r.own && r.own >= 0 && int(r.own) < l.Rows-1 && cols[0].out == c && c >= 0 && int(c)+t.side < l.Cols {
			right, down := t.weights[int(r.own)*(l.Cols-1)+int(c):][:t.side], t.weights[across+int(r.own)*l.Cols+int(c):][:t.side]
			for k, x := range right {
				edges[2*k][lane], edges[2*k+1][lane] = x, down[k]
			}
		} else {
			for k, c := range cols {
				edges[2*k][lane], edges[2*k+1][lane] = t.rightward(r, c, variant), t.downward(r, c, variant)
			}
		}
		edges = edges[2*t.side:]
	}
}

func (t *Tiling) rightward(r, c line, variant int) float64 {
	switch l := t.lattice; {
	case r.own == padding || c.out == padding:
		return 0
	case c.out == rigid:
		return 1
	case int(c.out) == l.Cols-1:
		return constant(seamRow, variant) * t.weights[len(t.weights)-l.Cols-l.Rows+int(r.own)]
	default:
		return t.weights[int(r.own)*(l.Cols-1)+int(c.out)]
	}
}

func (t *Tiling) downward(r, c line, variant int) float64 {
	switch l := t.lattice; {
	case c.own == padding || r.out == padding:
		return 0
	case r.out == rigid:
		return 1
	case int(r.out) == l.Rows-1:
		return constant(seamColumn, variant) * t.weights[len(t.weights)-l.Cols+int(c.own)]
	default:
		return t.weights[l.Rows*(l.Cols-1)+int(r.out)*l.Cols+int(c.own)]
	}
}
