package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Couplings names the distribution of a grid's couplings J and fields h.
type Couplings int

// The distributions, in terms of a grid's Beta (β) and Theta (Θ).
const (
	Mixed      Couplings = iota // J and h normal, of standard deviations β/2 and βΘ
	Attractive                  // the absolute values of Mixed
	PlusMinus                   // J = ±β with equal odds; h as Mixed
	Uniform                     // J = β and h = βΘ
)

var couplingNames = []string{"mixed", "attractive", "pm", "uniform"}

// String returns the name that [ParseCouplings] reads.
func (c Couplings) String() string {
	if c < Mixed || c > Uniform {
		return fmt.Sprintf("Couplings(%d)", int(c))
	}
	return couplingNames[c]
}

// ParseCouplings reads mixed, attractive, pm or uniform.
func ParseCouplings(name string) (Couplings, error) {
	if i := slices.Index(couplingNames, strings.ToLower(name)); i >= 0 {
		return Couplings(i), nil
	}
	return 0, fmt.Errorf("unknown couplings %q: use %s", name, strings.Join(couplingNames, ", "))
}

// Grid describes a random Ising model on a square grid. The same Grid gives the
// same model, bit for bit, on every machine and with any number of threads, and
// a change of Beta or Theta only rescales the draws of a seed.
//
// A periodic side of 2 joins its two variables twice, and one of 1 has no edge
// around it, so a periodic grid of one row is a ring.
type Grid struct {
	Rows, Cols  int
	Periodic    bool
	Beta, Theta float64
	Seed        uint64
	Couplings   Couplings
}

// ParseGrid reads grid:ROWS[xCOLS][,key=value...][,periodic] and validates it.
// The keys and their defaults are beta=1, theta=0, seed=1 and couplings=mixed.
func ParseGrid(spec string) (Grid, error) {
	body, ok := strings.CutPrefix(strings.ToLower(strings.TrimSpace(spec)), "grid:")
	if !ok {
		return Grid{}, fmt.Errorf("%q is not of the form grid:ROWS[xCOLS][,key=value...][,periodic]", spec)
	}
	g := Grid{Beta: 1, Seed: 1}
	if err := g.parse(strings.Split(body, ",")); err != nil {
		return Grid{}, fmt.Errorf("%s: %w", spec, err)
	}
	return g, nil
}

func (g *Grid) parse(parts []string) error {
	rows, cols, oblong := strings.Cut(strings.ReplaceAll(parts[0], "×", "x"), "x")
	if !oblong {
		cols = rows
	}
	var errRows, errCols error
	g.Rows, errRows = strconv.Atoi(strings.TrimSpace(rows))
	g.Cols, errCols = strconv.Atoi(strings.TrimSpace(cols))
	if err := errors.Join(errRows, errCols); errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("the size is over the limit of %d variables", maxVars)
	} else if err != nil {
		return fmt.Errorf("the size %q is not ROWS or ROWSxCOLS", parts[0])
	}
	var seen []string
	for _, part := range parts[1:] {
		key, value, _ := strings.Cut(part, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		if slices.Contains(seen, key) {
			return fmt.Errorf("%s is given twice", key)
		}
		seen = append(seen, key)
		if err := g.set(key, value); err != nil {
			return err
		}
	}
	return g.Validate()
}

func (g *Grid) set(key, value string) (err error) {
	want := "a number"
	switch key {
	case "beta":
		g.Beta, err = strconv.ParseFloat(value, 64)
	case "theta":
		g.Theta, err = strconv.ParseFloat(value, 64)
	case "seed":
		want = "a whole number from 0 to 2^64−1"
		g.Seed, err = strconv.ParseUint(value, 10, 64)
	case "periodic":
		want = "true or false"
		if g.Periodic = true; value != "" {
			g.Periodic, err = strconv.ParseBool(value)
		}
	case "couplings":
		g.Couplings, err = ParseCouplings(value)
		return err
	default:
		if _, err := strconv.Atoi(key); err == nil {
			return fmt.Errorf("%q has no key: write sizes as ROWSxCOLS and decimals with a point", key)
		}
		return fmt.Errorf("unknown key %q: use beta, theta, seed, couplings or periodic", key)
	}
	if err != nil {
		return fmt.Errorf("%s must be %s, not %q", key, want, value)
	}
	return nil
}

// String returns the description that [ParseGrid] reads back as g.
func (g Grid) String() string {
	s := fmt.Sprintf("grid:%dx%d,beta=%v,theta=%v,seed=%d,couplings=%v", g.Rows, g.Cols, g.Beta, g.Theta, g.Seed, g.Couplings)
	if g.Periodic {
		s += ",periodic"
	}
	return s
}

// Validate tells why g cannot be generated, or returns nil.
func (g Grid) Validate() error {
	const maxScale = 1e290 // leaves room to add up every term
	switch {
	case g.Rows < 1 || g.Cols < 1:
		return fmt.Errorf("a grid needs at least one row and one column, not %d×%d", g.Rows, g.Cols)
	case g.Rows > maxVars/g.Cols:
		return fmt.Errorf("a grid of %d×%d is too large: the limit is %d variables", g.Rows, g.Cols, maxVars)
	case !finite(g.Beta) || !finite(g.Theta):
		return fmt.Errorf("beta (%v) and theta (%v) must be finite", g.Beta, g.Theta)
	case math.Abs(g.Beta) > maxScale || math.Abs(g.Beta*g.Theta) > maxScale:
		return fmt.Errorf("beta or beta·theta is over the limit of %g", maxScale)
	case g.Couplings < Mixed || g.Couplings > Uniform:
		return fmt.Errorf("unknown couplings %v", g.Couplings)
	}
	return nil
}

// NumVars returns the number of variables of a valid grid.
func (g Grid) NumVars() int { return g.Rows * g.Cols }

// NumEdges returns the number of edges of a valid grid.
func (g Grid) NumEdges() int {
	n := Lattice{Rows: g.Rows, Cols: g.Cols}.NumEdges()
	if g.Periodic && g.Cols > 1 {
		n += g.Rows
	}
	if g.Periodic && g.Rows > 1 {
		n += g.Cols
	}
	return n
}

// lattice returns the shape of g, and whether a model may declare it.
func (g Grid) lattice() (Lattice, bool) {
	return Lattice{g.Rows, g.Cols, g.Periodic}, !g.Periodic || min(g.Rows, g.Cols) >= 3
}

// Generate builds the model on the given number of threads, or on every
// processor if that is 0. Fields is nil when βΘ is 0. Lattice is set unless a
// periodic side is below 3.
func (g Grid) Generate(ctx context.Context, threads int) (*Model, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	l, proper := g.lattice()
	m := &Model{NumVars: g.NumVars(), Couplings: mem.Make[float64](g.NumEdges())}
	g.sizeFields(m)
	const chunk = 1 << 17
	parts := (max(len(m.Couplings), len(m.Fields)) + chunk - 1) / chunk
	if parts <= 1 {
		threads = 1
	}
	err := par.For(ctx, threads, 1+parts, 1, func(k, _ int) {
		if k == 0 {
			m.Edges = l.Edges()
		} else {
			g.draw(m, (k-1)*chunk, k*chunk)
		}
	})
	if err != nil {
		return nil, err
	}
	if proper {
		m.Lattice = &l
	} else {
		m.Edges = slices.DeleteFunc(m.Edges, func(e [2]int32) bool { return e[0] == e[1] })
	}
	return m, nil
}

// Redraw turns m, which Generate built from a grid of the same shape, into the
// model of g. It runs on the calling goroutine, and allocates only if g has
// fields and m has none.
func (g Grid) Redraw(m *Model) error {
	if err := g.Validate(); err != nil {
		return err
	}
	l, proper := g.lattice()
	if m == nil || m.NumVars != g.NumVars() || len(m.Couplings) != g.NumEdges() ||
		proper != (m.Lattice != nil) || proper && *m.Lattice != l {
		return fmt.Errorf("the model does not have the shape of %v", g)
	}
	m.Offset, m.Factors = 0, nil
	g.sizeFields(m)
	g.draw(m, 0, max(len(m.Couplings), len(m.Fields)))
	return nil
}

func (g Grid) sizeFields(m *Model) {
	if g.Beta*g.Theta == 0 {
		m.Fields = nil
	} else if len(m.Fields) != m.NumVars {
		m.Fields = mem.Make[float64](m.NumVars)
	}
}

// draw sets those couplings and fields of m whose index is in [lo, hi).
func (g Grid) draw(m *Model, lo, hi int) {
	part := func(xs []float64) []float64 { return xs[min(lo, len(xs)):min(hi, len(xs))] }
	j, h := part(m.Couplings), part(m.Fields)
	forJ, forH := newStream(g.Seed, 1), newStream(g.Seed, 2)
	switch g.Couplings {
	case Uniform:
		graph.Fill(j, g.Beta)
		graph.Fill(h, g.Beta*g.Theta)
		return
	case PlusMinus:
		for k := range j {
			j[k] = math.Float64frombits(math.Float64bits(g.Beta) ^ forJ.bits(lo+k)&(1<<63))
		}
	case Mixed, Attractive:
		forJ.normals(j, lo, g.Beta/2)
	}
	forH.normals(h, lo, g.Beta*g.Theta)
	if g.Couplings == Attractive {
		for _, xs := range [][]float64{j, h} {
			for i, x := range xs {
				xs[i] = math.Abs(x)
			}
		}
	}
}
