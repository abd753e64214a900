package pdc

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/planarz/planarz/internal/engine/jtree"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/method/baseline"
	"github.com/planarz/planarz/internal/num/logspace"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

const (
	worstRounding = 1e-8 // of a Pfaffian in float64
	// treeSecondsPerTerm is about the price of a Pfaffian in arbitrary precision.
	treeSecondsPerTerm = 1e-4
)

// piece is a planar model without fields, whose last spin is the extra one.
type piece struct {
	terms        []int32 // one for each edge
	model        *model.Model
	opts         Options
	tanh         []float64
	correlations []float64 // ⟨s s⟩ of each edge, the gradient of ln Z
	matrix       *loops.Matrix
	loops        *loops.Evaluator
	cold         bool        // a Pfaffian in float64 has proved too inexact
	tree         *jtree.Plan // replaces it, if that is cheap
}

// edgeOf returns the ends of a term of m.
func edgeOf(m *model.Model, term int32) [2]int32 {
	if v := term - int32(len(m.Edges)); v >= 0 {
		return [2]int32{v, int32(m.NumVars)}
	}
	return m.Edges[term]
}

func newPiece(ctx context.Context, m *model.Model, terms []int32, opts Options) (*piece, error) {
	n, g := len(terms), loops.Graph{Spins: m.NumVars + 1}
	for _, t := range terms {
		g.Edges = append(g.Edges, edgeOf(m, t))
	}
	drawing, err := loops.Draw(ctx, g, nil)
	if err != nil {
		return nil, err
	}
	matrix, err := loops.Of(ctx, drawing, loops.Layout{Threads: opts.Threads})
	if err != nil {
		return nil, err
	}
	p := &piece{
		terms: terms, opts: opts, matrix: matrix, tanh: make([]float64, n), correlations: make([]float64, n),
		model: &model.Model{NumVars: g.Spins, Edges: g.Edges, Couplings: make([]float64, n)},
	}
	return p, p.setPrecision(53)
}

func (p *piece) setPrecision(bits int) (err error) {
	o := frontal.Options{Threads: p.opts.Threads, Kernel: p.opts.Kernel, Precision: bits, MaxMemory: p.opts.MaxBytes}
	p.loops, err = p.matrix.NewEvaluator(o)
	return err
}

// solve returns ln Z with its rounding error, and fills correlations. A piece of
// small weight has very strong couplings, which would take the Pfaffian thousands
// of bits. So once float64 fails, a narrow piece goes to the junction tree.
func (p *piece) solve(ctx context.Context) (logZ, rounding float64, err error) {
	if !p.cold {
		if logZ, rounding, err = p.byPfaffian(ctx); err != nil || rounding <= worstRounding {
			return logZ, rounding, err
		}
		p.cold = true
		limits := jtree.Limits{Bytes: p.opts.MaxBytes, Seconds: treeSecondsPerTerm * float64(len(p.terms)), Marginals: true, Runs: 50}
		p.tree, err = jtree.Analyze(ctx, p.model, limits)
		if _, wide := errors.AsType[*jtree.TooWideError](err); wide {
			err = p.setPrecision(0)
		}
		if err != nil {
			return 0, 0, err
		}
	}
	if p.tree == nil {
		return p.byPfaffian(ctx)
	}
	r, err := p.tree.Marginals(ctx, p.opts.Threads)
	if err != nil {
		return 0, 0, err
	}
	for e, b := range r.Edges {
		p.correlations[e] = b[0] + b[3] - b[1] - b[2]
	}
	return r.LogZ, 0, nil
}

// byPfaffian uses Z = 2^spins · Π cosh J · z∅, with the weights tanh J.
func (p *piece) byPfaffian(ctx context.Context) (logZ, rounding float64, err error) {
	var sum par.Accumulator
	sum.Add(float64(p.model.NumVars-len(p.terms)) * math.Ln2)
	for e, j := range p.model.Couplings {
		p.tanh[e] = math.Tanh(j)
		sum.Add(logspace.Cosh(j))
	}
	if math.IsNaN(sum.Value()) {
		return 0, 0, baseline.ErrRange
	}
	z, err := p.loops.Gradient(ctx, loops.Tanh(p.tanh, p.model.Couplings), p.correlations)
	if err != nil {
		return 0, 0, err
	}
	if z.Sign() <= 0 {
		return math.Inf(1), math.Inf(1), nil
	}
	floats.Add(p.correlations, p.tanh)
	return sum.Value() + z.LogAbs, z.Error, nil
}
