package contraction

import (
	"context"

	"github.com/planarz/planarz/internal/engine/mps"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/progress"
)

// program is the steps that contract a network, whatever its weights and the bond.
type program struct {
	steps []step
	args  []int32 // for each spin or factor step: the node, its old links, its new links

	sites, legs int // the most on the frontier, and in the centre
	tape        mps.Steps
}

type step struct{ kind, in, out uint8 }

const (
	pull = iota
	push
	turn
	swap
	spin     // with its weights
	moreSpin // a further step of a spin of high degree
	factor
)

// bare stands in for a link where a leg is the spin itself, between its steps.
const bare = -1

func (s step) args() int {
	if s.kind < spin {
		return 0
	}
	return 1 + int(s.in+s.out)
}

var swapTable = []float64{1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1}

// gates makes the gates of a program's steps, one at a time in the same memory.
type gates struct {
	*network
	gate  mps.Gate
	table []float64
	entry []int32 // of the factor's own table, for each of table
}

func newGates(n *network) *gates {
	size := n.largestTable()
	return &gates{network: n, table: make([]float64, size), entry: make([]int32, size)}
}

func (g *gates) of(s step, args []int32) *mps.Gate {
	gate := &g.gate
	gate.In, gate.Out, gate.Table = int(s.in), int(s.out), nil
	switch s.kind {
	case swap:
		gate.Table = swapTable
		return gate
	case factor:
		gate.Table = g.arranged(int(args[0])-g.NumVars, args[1:1+s.in], args[1+s.in:s.args()])
		return gate
	case spin:
		gate.Weights = g.weights[args[0]]
	default:
		gate.Weights = [2]float64{1, 1}
	}
	for k := range s.in {
		gate.InTies[k] = g.tie(args[1+k], 1)
	}
	for k := range s.out {
		gate.OutTies[k] = g.tie(args[1+s.in+k], 0)
	}
	return gate
}

func (n *network) tie(link int32, end int) mps.Tie {
	if uint(link) < uint(len(n.ties)) {
		return n.ties[link][end]
	}
	return mps.Tie{1, 0}
}

// arranged returns the table of factor f with its variables in the order of a gate.
func (g *gates) arranged(f int, in, out []int32) []float64 {
	size, last := 1, g.firstLink[f]+int32(len(in)+len(out))-1
	g.entry[0] = 0
	for _, links := range [2][]int32{in, out} {
		for k := len(links) - 1; k >= 0; k-- {
			for i, entry := range g.entry[:size] {
				g.entry[size+i] = entry | 1<<(last-links[k])
			}
			size *= 2
		}
	}
	for i, entry := range g.entry[:size] {
		g.table[i] = g.tables[f][entry]
	}
	return g.table[:size]
}

// machine is an mps.State or an mps.Tape.
type machine interface {
	Pull()
	Push()
	Turn()
	Apply(*mps.Gate)
	Log() float64
}

// run returns ln Z, unless ctx ends. It reports its progress under the given name.
func (p *program) run(ctx context.Context, n *network, m machine, stage string) float64 {
	defer micro.Flush().Restore() // a state is kept near 1, and drops what is below 1e-140
	gates, args := newGates(n), p.args
	for k, s := range p.steps {
		if k%pollSteps == 0 {
			if progress.Report(ctx, stage, float64(k)/float64(len(p.steps))); ctx.Err() != nil {
				break
			}
		}
		switch s.kind {
		case pull:
			m.Pull()
		case push:
			m.Push()
		case turn:
			m.Turn()
		default:
			m.Apply(gates.of(s, args))
			args = args[s.args():]
		}
	}
	return n.logScale + m.Log()
}

const pollSteps = 1 << 12
