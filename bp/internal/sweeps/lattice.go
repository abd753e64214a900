package sweeps

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// A block is 8×8 cells, 460 kB, so that its waking cells are the bits of a word:
// bit 8·row + column.
const (
	blockSide = 8
	lowBits   = 0x0101010101010101
)

// lattice stores a grid as a chessboard. Each row has the planes of its red
// sites, then those of its black ones; site (r, c) has the colour (r+c) mod 2
// and the place c/2. The neighbours of a vector of sites are then vectors too.
// Sites without field or coupling pad it to whole cells and surround it.
type lattice struct {
	rows, cols int
	data       []float64
	plane      int

	down, across int      // blocks
	cells        []uint64 // those of each block that hold sites
	awake        []uint64
	numCells     int
	queue        []int

	rule    rule
	kernel  micro.CellKernel
	threads int
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// fillsCells reports whether l is an open grid that needs little padding.
func fillsCells(l *model.Lattice) bool {
	if l == nil || l.Periodic {
		return false
	}
	return (l.Rows+micro.CellRows+2)*(l.Cols+3*micro.CellCols) < 3*l.Rows*l.Cols+1<<14
}

func runLattice(ctx context.Context, m *model.Model, opts Options) (*State, error) {
	l := newLattice(m.Lattice.Rows, m.Lattice.Cols, opts)
	if err := l.load(ctx, m, opts.Spins); err != nil {
		return nil, err
	}
	sweeps, err := iterate(ctx, l, opts)
	if err != nil {
		return nil, err
	}
	s := &State{Cavity: mem.Make[float64](2 * len(m.Edges)), Total: mem.Make[float64](m.NumVars), Sweeps: sweeps}
	return s, l.store(ctx, s)
}

func newLattice(rows, cols int, opts Options) *lattice {
	high, wide := ceilDiv(rows, micro.CellRows), ceilDiv(cols, micro.CellCols)
	l := &lattice{
		rows: rows, cols: cols, numCells: high * wide,
		plane: ((wide + 1) | 1) * micro.CellLanes, // an odd number of cache lines
		down:  ceilDiv(high, blockSide), across: ceilDiv(wide, blockSide),
		rule: opts.rule, kernel: opts.rule.cellKernel(opts.Kernel), threads: opts.Threads,
	}
	l.data = mem.Aligned[float64]((high*micro.CellRows + 2) * 2 * micro.Planes * l.plane)
	l.cells, l.awake = make([]uint64, l.down*l.across), make([]uint64, l.down*l.across)
	for r := range high {
		for c := range wide {
			l.cells[r/blockSide*l.across+c/blockSide] |= 1 << (r%blockSide*blockSide + c%blockSide)
		}
	}
	return l
}

// site returns the index of site (r, c) in its first plane. The vector of
// padding before a plane also serves as that after the one before it.
func (l *lattice) site(r, c int) int {
	return (2*(r+1)+(r+c)&1)*micro.Planes*l.plane + micro.CellLanes + c>>1
}

// rowChunk is how many rows a thread takes at a time.
func (l *lattice) rowChunk() int { return ceilDiv(1<<14, l.cols) }

// load sets the weights and the first messages.
func (l *lattice) load(ctx context.Context, m *model.Model, spins []int8) error {
	p, row, vertical := l.plane, 2*micro.Planes*l.plane, l.rows*(l.cols-1)
	var strong atomic.Bool
	err := par.For(ctx, l.threads, len(l.data)/row, l.rowChunk(), func(lo, hi int) {
		if l.rule == odds {
			ones := l.data[lo*row : hi*row]
			graph.Fill(ones[:row], 1)
			for i := row; i < len(ones); i += row {
				copy(ones[i:], ones[:row])
			}
		}
		value := func(x, scale float64) float64 {
			if l.rule == linear {
				return x
			}
			if math.Abs(x) > maxField/5 {
				strong.Store(true)
			}
			return math.Exp(scale * x)
		}
		for r := max(lo-1, 0); r < min(hi-1, l.rows); r++ {
			for c := range l.cols {
				at, v := l.site(r, c), r*l.cols+c
				if m.Fields != nil {
					l.data[at+micro.Prior*p] = value(m.Fields[v], 2)
				}
				if c+1 < l.cols {
					l.data[at+micro.WeightRight*p] = value(m.Couplings[v-r], -2)
				}
				if r+1 < l.rows {
					l.data[at+micro.WeightDown*p] = value(m.Couplings[vertical+v], -2)
				}
			}
		}
	})
	if err == nil && strong.Load() {
		return ErrRange
	}
	for v, spin := range spins {
		r, c := v/l.cols, v%l.cols
		at, left, up := l.site(r, c), l.site(r, c-1), l.site(r-1, c)
		l.data[left+micro.FromRight*p] = firstMessage(spin, l.data[left+micro.WeightRight*p])
		l.data[l.site(r, c+1)+micro.FromLeft*p] = firstMessage(spin, l.data[at+micro.WeightRight*p])
		l.data[up+micro.FromDown*p] = firstMessage(spin, l.data[up+micro.WeightDown*p])
		l.data[l.site(r+1, c)+micro.FromUp*p] = firstMessage(spin, l.data[at+micro.WeightDown*p])
	}
	return err
}

// store writes the odds in the order of the model.
func (l *lattice) store(ctx context.Context, s *State) error {
	p, vertical := l.plane, l.rows*(l.cols-1)
	return par.For(ctx, l.threads, l.rows, l.rowChunk(), func(lo, hi int) {
		join := func(x, y float64) float64 { return l.rule.join(x, y) }
		for r := lo; r < hi; r++ {
			for c := range l.cols {
				in, v := l.data[l.site(r, c):], r*l.cols+c
				left, right, up, down := in[micro.FromLeft*p], in[micro.FromRight*p], in[micro.FromUp*p], in[micro.FromDown*p]
				across, along := join(in[micro.Prior*p], join(left, right)), join(in[micro.Prior*p], join(up, down))
				s.Total[v] = join(across, join(up, down))
				if c > 0 {
					s.Cavity[2*(v-r-1)+1] = join(along, right)
				}
				if c+1 < l.cols {
					s.Cavity[2*(v-r)] = join(along, left)
				}
				if r > 0 {
					s.Cavity[2*(vertical+v-l.cols)+1] = join(across, down)
				}
				if r+1 < l.rows {
					s.Cavity[2*(vertical+v)] = join(across, up)
				}
			}
		}
	})
}

func (l *lattice) wakeAll() { copy(l.awake, l.cells) }

func (l *lattice) asleep() bool { return !anySet(l.awake) }

// round takes the blocks as a chessboard too. Those of one colour exchange no
// message, so their order does not matter.
func (l *lattice) round(ctx context.Context, inner int, threshold, damping float64) (int, float64, error) {
	s := &micro.Step{Plane: l.plane, Threshold: threshold, Keep: damping, Take: 1 - damping}
	var depths atomic.Uint64
	var updates atomic.Int64
	for colour := range 2 {
		l.queue = l.queue[:0]
		cells := 0
		for r := range l.down {
			for b := r*l.across + (r+colour)&1; b < (r+1)*l.across; b += 2 {
				if l.awake[b] != 0 {
					l.queue = append(l.queue, b)
					cells += bits.OnesCount64(l.awake[b])
				}
			}
		}
		threads := l.threads
		if cells*inner < 1000 { // less than it costs to wake a thread
			threads = 1
		}
		err := par.For(ctx, threads, len(l.queue), 1, func(i, _ int) {
			sweeps, n := l.sweepBlock(l.queue[i], inner, s)
			depths.Or(1 << sweeps)
			updates.Add(int64(n))
		})
		if err != nil {
			return 0, 0, err
		}
	}
	return bits.Len64(depths.Load() >> 1), float64(updates.Load()) / float64(l.numCells), nil
}

// sweepBlock sweeps the waking cells of block b up to inner times.
func (l *lattice) sweepBlock(b, inner int, s *micro.Step) (sweeps, updates int) {
	defer micro.FlushIf(l.rule == linear).Restore() // odds stay far from 0
	row, col := b/l.across, b%l.across
	first, cellStride := l.site(row*blockSide*micro.CellRows, col*blockSide*micro.CellCols), micro.CellRows*2*micro.Planes*l.plane
	awake := l.awake[b]
	start := func(i int) int { return first + i/blockSide*cellStride + i%blockSide*micro.CellLanes }
	moved := new(micro.Moves)
	var left, right, up, down uint64 // the cells that have sent a change that way
	for ; awake != 0 && sweeps < inner; sweeps++ {
		for rest := awake; rest != 0; updates++ {
			i := bits.TrailingZeros64(rest)
			cell := uint64(1) << i
			next := bits.TrailingZeros64(cmp.Or(rest&^cell, awake)) // unless this cell wakes a nearer one
			l.kernel(l.data, start(i), start(next), s, moved)
			if moved[0]|moved[1]|moved[2]|moved[3] == 0 {
				awake &^= cell
			} else {
				w, e := micro.When(moved[0]&lowBits != 0, cell), micro.When(moved[1]&(lowBits<<7) != 0, cell)
				n, so := micro.When(moved[2]>>56 != 0, cell), micro.When(moved[3]&0xff != 0, cell)
				left, right, up, down = left|w, right|e, up|n, down|so
				awake |= (w&^lowBits>>1 | e&^(lowBits<<7)<<1 | n>>8 | so<<8) & l.cells[b]
			}
			rest = awake &^ (cell<<1 - 1)
		}
	}
	l.awake[b] = awake
	l.wake(row, col-1, left&lowBits<<7)
	l.wake(row, col+1, right>>7&lowBits)
	l.wake(row-1, col, up<<56)
	l.wake(row+1, col, down>>56)
	return sweeps, updates
}

func (l *lattice) wake(row, col int, cells uint64) {
	if cells != 0 && row >= 0 && row < l.down && col >= 0 && col < l.across {
		b := row*l.across + col
		atomic.OrUint64(&l.awake[b], cells&l.cells[b])
	}
}
