package loops

import (
	"context"
	"math"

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
	*floor
	crossings []crossing

	solver  *frontal.Solver
	values  frontal.Values
	kernels *micro.Table
	weights []float64
	workers []*tileWorker
}

// tooColdForTiles tells from a sample of the weights whether fixed pivots would lose
// digits. The guard refuses them for ±J from β = 1.4, and for normal couplings from β = 2.5.
// A ferromagnet passes it for a little longer, but its equal tiles all round the same way.
func tooColdForTiles(weights []float64) bool {
	const sample, strong = 256, 0.88
	seen, cold := 0, 0
	for k := 0; k < len(weights); k += max(len(weights)/sample, 2) | 1 {
		if seen++; math.Abs(weights[k]) > strong {
			cold++
		}
	}
	return cold > seen/4
}

func newTiling(ctx context.Context, l model.Lattice, side int, o frontal.Options) (*Tiling, error) {
	if 4*int64(l.Rows+2*side)*int64(l.Cols+2*side) > maxLegCount {
		return nil, errTooLarge
	}
	t := &Tiling{floor: newFloor(l, side)}
	tree := t.dissect()
	wiring := t.wire()
	m := t.mesh(wiring)
	if t.values.Leaf = t.leaf; l.Periodic {
		tree.Nodes[len(tree.Nodes)-1].End++
		t.crossings, t.values.Signs, t.values.Deep, t.values.Fold = wiring.crossings, torusSigns, t.deep, t.fold
	}
	nodes := m.numberWires(tree.Nodes)
	plan, err := frontal.Analyze(ctx, frontal.Pattern{Nodes: nodes, Start: m.start, Legs: m.wire}, o.Threads)
	if err != nil {
		return nil, err
	}
	if o.Kernel, err = o.Kernel.Resolve(); err != nil {
		return nil, err
	}
	o.Precision, t.kernels, t.workers = 53, micro.Tables[string(o.Kernel)], make([]*tileWorker, par.Threads(o.Threads))
	t.solver, err = frontal.NewSolver(plan, o)
	return t, err
}

// torusSigns combine the Pfaffians with the seams' signs + +, − +, + − and − −.
var torusSigns = []int{-1, 1, 1, 1}

// fold is frontal.Values.Fold.
func (t *Tiling) fold(variant, child, leg int) (onto int, sign float64) {
	c := t.crossings[leg/t.side]
	if onto = c.onto*t.side + leg%t.side; child != c.child {
		return onto, 1
	}
	return onto, constant(unit-c.seams, variant)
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
	script         tileScript
	batch, variant int
}

func (t *Tiling) worker(k int) *tileWorker {
	if t.workers[k] == nil {
		script := tileScripts[t.side]()
		w := &tileWorker{Runner: script.NewRunner(t.kernels), script: script, batch: -1}
		for lane := range micro.ScriptLanes {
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
			t.load(w, k, variant, min(first+k, len(t.tiles)-1))
		}
		w.Run()
		w.batch, w.variant = first, variant
	}

	var room [5]rowRun
	runs, rest := room[:0], legs
	for side, there := range t.tiles[element].wired {
		if there {
			runs, rest = append(runs, rowRun{side * t.side, int(rest[0]), t.side}), rest[t.side:]
		}
	}
	scatter(front, stride, append(runs, rowRun{4 * t.side, len(legs), frontal.Probes}), w.Out, lane)
	return frontal.Eliminated{Pairs: w.script.Pairs, Flops: w.script.Flops, Product: w.Product[lane], Least: w.Least[lane], Largest: w.Largest[lane], Strain: w.Strain[lane]}
}

// rowRun is some rows of a script's output that follow one another in the front too.
type rowRun struct{ from, to, count int }

// scatter writes some rows and columns of one lane of a packed triangle into a front. The
// last run ends the triangle.
func scatter(front []float64, stride int, runs []rowRun, packed []micro.Vector, lane int) {
	lane &= micro.ScriptLanes - 1
	n := runs[len(runs)-1].from + runs[len(runs)-1].count
	for k, own := range runs {
		for c := range own.count {
			j, column := own.from+c, own.to+c
			origin := j*(2*n-j-3)/2 - 1 // of the packed column's row 0
			for i, rows := range runs[k:] {
				if i == 0 {
					rows = rowRun{j + 1, column + 1, own.count - c - 1}
				}
				if entries := packed[origin+rows.from:][:rows.count]; rows.to > column {
					below := front[column*stride+rows.to:][:len(entries)]
					for r := range entries {
						below[r] = entries[r][lane]
					}
				} else {
					for r := range entries {
						front[(rows.to+r)*stride+column] = -entries[r][lane]
					}
				}
			}
		}
	}
}
