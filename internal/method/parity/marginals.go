package parity

import (
	"context"
	"math/bits"
	"slices"

	"github.com/planarz/planarz/internal/engine/marginal"
	"github.com/planarz/planarz/internal/method"
)

// correlations holds ⟨s s′⟩ for pairs of faces, the lower first.
type correlations map[[2]int32]float64

func (c correlations) of(a, b int32) float64 {
	if a == b {
		return 1
	}
	return c[[2]int32{min(a, b), max(a, b)}]
}

// marginals solves the dual model for the correlations of all spins that meet at a
// check. Those that are not neighbours get an edge of the coupling 0. Such chords must
// not cross, so a check of k variables takes k/2 passes.
func (d *dual) marginals(ctx context.Context, p method.Problem, o method.Options, ising method.Func) (*method.Result, error) {
	passes := 1
	for _, check := range d.checks {
		if k := len(check.vars); k > 3 {
			passes = max(passes, (k+1)/2)
		}
	}
	var worst *method.Result
	known := correlations{}
	for pass := range passes {
		m := *d.ising
		m.Edges = slices.Concat(m.Edges, d.chords(pass))
		m.Couplings = slices.Concat(m.Couplings, make([]float64, len(m.Edges)-len(m.Couplings)))
		r, err := p.Through(ctx, o, &m, ising)
		if err != nil {
			return nil, err
		}
		for e, t := range r.Tables.Edges {
			a, b := m.Edges[e][0], m.Edges[e][1]
			known[[2]int32{min(a, b), max(a, b)}] = t[0] + t[3] - t[1] - t[2]
		}
		if worst == nil || !r.Exact {
			worst = r
		}
	}
	worst.Tables = d.tables(known)
	return worst, ctx.Err()
}

// chords joins the corners i and j of each check of k variables where i + j is 2·pass or
// the next number, modulo k. That is a zigzag.
func (d *dual) chords(pass int) (edges [][2]int32) {
	for vertex := range int32(len(d.checks)) {
		darts := d.around.At(vertex + 1)
		k := len(darts)
		for sum := 2 * pass; sum < min(2*pass+2, k); sum++ {
			for i, dart := range darts {
				j := (sum - i + k) % k
				if a, b := d.face[dart], d.face[darts[j]]; j-i > 1 && j-i < k-1 && a != b {
					edges = append(edges, [2]int32{a, b})
				}
			}
		}
	}
	return edges
}

func (d *dual) tables(known correlations) *marginal.Tables {
	t := &marginal.Tables{Of: d.m, P1: make([]float64, d.m.NumVars)}
	for v := range t.P1 {
		sides := d.sides(v)
		t.P1[v] = (1 + d.spin(v)*known.of(sides[0], sides[1])) / 2
	}
	for _, f := range d.m.Factors {
		t.Factors = append(t.Factors, slices.Repeat([]float64{1}, len(f.Table)))
	}
	for k, check := range d.checks {
		table, own := t.Factors[check.factor], d.checkTable(k, known)
		for x := range table {
			table[x] *= own[x&check.mask]
		}
	}
	return t
}

// checkTable returns the marginal of check k, indexed like the table of its factor.
func (d *dual) checkTable(k int, known correlations) []float64 {
	f, darts := d.m.Factors[d.checks[k].factor], d.around.At(int32(k+1))
	corners, bit, solved := make([]int32, len(darts)), make([]int, len(darts)), 0
	for i, dart := range darts {
		corners[i], bit[i] = d.face[dart], len(f.Table)>>(1+slices.Index(f.Vars, dart/2))
		if d.state[dart/2] {
			solved |= bit[i]
		}
	}
	table := make([]float64, len(f.Table))
	for spins, p := range distribution(corners, known) {
		x := solved
		for i := range darts { // dart i runs between corner i and the next
			if (spins>>i^spins>>((i+1)%len(darts)))&1 == 1 {
				x ^= bit[i]
			}
		}
		table[x] += p
	}
	return table
}

// distribution returns the probability of each state of spins that stand in this order
// round one face of a planar model without fields. The mean of a product of such spins
// is the Pfaffian of their correlations (Groeneveld, Boel and Kasteleyn, 1978), and the
// probabilities are the Walsh transform of the means.
func distribution(spins []int32, known correlations) []float64 {
	k := len(spins)
	pair := make([]float64, k*k)
	for at := range pair {
		pair[at] = known.of(spins[at/k], spins[at%k])
	}
	means := make([]float64, 1<<k)
	means[0] = 1 / float64(len(means))
	for set := uint(1); set < uint(len(means)); set++ {
		if isOdd(int(set)) {
			continue
		}
		i, others, sign := bits.TrailingZeros(set), set&(set-1), 1.0
		for rest := others; rest != 0; rest, sign = rest&(rest-1), -sign {
			j := bits.TrailingZeros(rest)
			means[set] += sign * pair[i*k+j] * means[others&^(1<<j)]
		}
	}
	for bit := 1; bit < len(means); bit *= 2 {
		for x := range means {
			if x&bit == 0 {
				means[x], means[x|bit] = means[x]+means[x|bit], means[x]-means[x|bit]
			}
		}
	}
	return means
}
