package mps

import (
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/wide"
)

// Tie weighs a leg against a spin: Tie[0] if they agree, and Tie[1] if not.
type Tie [2]float64

// Gate replaces the In legs of the centre by Out others.
type Gate struct {
	In, Out int

	// Table has the weight of each value of the new legs, then the old ones.
	Table []float64

	// Without a Table the gate is a sum over a spin with these Weights, which has a
	// tie to each leg. In and Out are then at most 2.
	Weights         [2]float64
	InTies, OutTies [2]Tie
}

// Weigh returns the weight of either state of a gate's spin in the given surroundings.
func (g *Gate) Weigh(around []float64) (down, up float64) {
	in0, in1 := spread(&g.InTies, g.In, g.Weights)
	out0, out1 := spread(&g.OutTies, g.Out, [2]float64{1, 1})
	for k, x := range around {
		o, i := k>>g.In, k&(1<<g.In-1)
		down, up = down+x*out0[o]*in0[i], up+x*out1[o]*in1[i]
	}
	return down, up
}

// Apply applies a gate to all the legs of the centre.
func (s *State) Apply(g *Gate) {
	s.apply(s.gate, s.expand(g), g.In, g.Out)
}

func (s *State) apply(table []float64, stride, in, out int) {
	s.multiply(s.spare, table, s.centre, micro.Product{Rows: 1 << out, Cols: s.right, Depth: 1 << in, ARow: stride, ACol: 1, Batch: s.left})
	s.centre, s.spare, s.legs = s.spare, s.centre, out
	if out < 2 { // else a Push follows
		s.rescale(largest(s.centre[:s.left*s.right<<out]))
	}
}

// applyBackward applies the transpose of a gate, to legs that lie the other way round.
func (s *State) applyBackward(g *Gate) {
	stride := s.expand(g)
	for i := range 1 << g.In {
		for o := range 1 << g.Out {
			s.copy(s.mirror[reversed(i, g.In)<<g.Out+reversed(o, g.Out):], s.gate[o*stride+i:], 1)
		}
	}
	s.apply(s.mirror, 1<<g.Out, g.Out, g.In)
}

func reversed(x, n int) int { return int(bits.Reverse32(uint32(x)) >> (32 - n)) }

// expand writes g as a matrix into s.gate, and returns the stride of its rows.
func (s *State) expand(g *Gate) (stride int) {
	if g.Table != nil {
		s.zero(s.gate, len(g.Table))
		copy(s.gate, g.Table)
		return 1 << g.In
	}
	if s.low > 0 {
		s.expandDouble(g)
		return 4
	}
	in0, in1 := spread(&g.InTies, g.In, g.Weights)
	out0, out1 := spread(&g.OutTies, g.Out, [2]float64{1, 1})
	table := (*[16]float64)(s.gate)
	for o := range 4 {
		x, y := out0[o], out1[o]
		table[4*o], table[4*o+1], table[4*o+2], table[4*o+3] = x*in0[0]+y*in1[0], x*in0[1]+y*in1[1], x*in0[2]+y*in1[2], x*in0[3]+y*in1[3]
	}
	return 4
}

// spread returns the weight of each value of n legs, for either state of the spin.
func spread(ties *[2]Tie, n int, w [2]float64) (down, up [4]float64) {
	a, b := &ties[0], &ties[1]
	switch n {
	case 0:
		return [4]float64{w[0]}, [4]float64{w[1]}
	case 1:
		return [4]float64{w[0] * a[0], w[0] * a[1]}, [4]float64{w[1] * a[1], w[1] * a[0]}
	}
	return [4]float64{w[0] * a[0] * b[0], w[0] * a[0] * b[1], w[0] * a[1] * b[0], w[0] * a[1] * b[1]},
		[4]float64{w[1] * a[1] * b[1], w[1] * a[1] * b[0], w[1] * a[0] * b[1], w[1] * a[0] * b[0]}
}

// expandDouble multiplies in double-double. Rounding the entries would not harm Z,
// but it would raise the gate's rank, and that noise would crowd out faint states.
func (s *State) expandDouble(g *Gate) {
	in, out := s.mirror, s.mirror[8:]
	side := func(to []float64, ties *[2]Tie, n int, w [2]float64) {
		for spin, weight := range w {
			for value := range 1 << n {
				x := wide.Of(weight)
				for k := range n {
					x = x.Times(wide.Of(ties[k][value>>(n-1-k)&1^spin]))
				}
				x.Put(to, 4*spin+value, s.low)
			}
		}
	}
	side(in, &g.InTies, g.In, g.Weights)
	side(out, &g.OutTies, g.Out, [2]float64{1, 1})
	s.multiply(s.gate, out, in, micro.Product{Rows: 1 << g.Out, Cols: 4, Depth: 2, ARow: 1, ACol: 4, Batch: 1})
}
