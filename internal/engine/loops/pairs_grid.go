package loops

import (
	"math"
	"sort"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// On the open grid the moments of pairs_wick.go, which is the twin of this file,
// have a short closed form. A spin has the heads ψ₀ and ψ₁ and the tails ψ₂ and
// ψ₃ with the weights c₂ and c₃. Half the number of its edges that a loop takes is
//
//	K = 1 − ψ₀ψ₁ + W,  W = c₂c₃ ψ₂ψ₃,
//
// and its own term is ⟨W (1 − ψ₀ψ₁)⟩. For a tail ψ of weight c that leads to the
// spin v, with c′ the other tail's weight, let Y = c′ψ₂ψ₃ (1 − ψ₀ψ₁) and
// D = (ψ₀ + ψ₁) ψ + c′ψ₂ψ₃. The term of the two spins is
//
//	c ⟨K K_v⟩ − c² ⟨(D + Y)(1 + W_v)⟩ + ⟨Y W_v⟩.

// gridSpin is a spin's legs and their weights. A tail that the border lacks has
// the weight 0 and any leg.
type gridSpin struct {
	leg     [4]int32
	c       [4]float64
	mean    [4][4]float64 // ⟨ψᵢψⱼ⟩ for i < j
	largest float64
	gamma   float64
}

// visit adds the terms of one tile to its place in sums. The second tiling has
// only the edges that the first one cut.
func (g *grid) visit(e *Evaluator, v *frontal.View, gamma []float64, sums []Terms) {
	leaf := sort.Search(len(g.tiles), func(k int) bool { return int(g.tiles[k].element) >= v.Lo })
	t, sum := g.tiles[leaf], &sums[leaf]
	var room [tileSide]gridSpin
	line := append(room[:0], make([]gridSpin, t.width)...) // the last spin seen in each column
	var s gridSpin
	for i := range t.height {
		for j := range t.width {
			row, col := t.top+i, t.left+j
			s.load(e, v, e.start[t.element+i*t.width+j], col < g.cols-1, row < g.rows-1)
			s.gamma = gamma[row*g.cols+col]
			if m := &s.mean; g.shift == 0 {
				own := s.c[2] * s.c[3] * (m[2][3] - s.all())
				sum.include(pairEstimate(s.gamma*s.gamma, own, s.largest))
			}
			if j > 0 && (g.shift == 0 || col%tileSide == 0) {
				sum.include(line[j-1].pair(v, 2, &s))
			}
			if i > 0 && (g.shift == 0 || row%tileSide == 0) {
				sum.include(line[j].pair(v, 3, &s))
			}
			line[j] = s
		}
	}
}

func (s *gridSpin) load(e *Evaluator, v *frontal.View, first int32, right, below bool) {
	s.leg, s.c, s.largest = [4]int32{first, first + 1, first, first}, [4]float64{}, 1
	next := first + 2
	if right {
		s.leg[2], s.c[2] = next, e.weights.C[e.weight[next]]
		next++
	}
	if below {
		s.leg[3], s.c[3] = next, e.weights.C[e.weight[next]]
	}
	for j := 1; j < 4; j++ {
		for i := range j {
			s.mean[i][j] = v.At(s.leg[j], s.leg[i])
			s.largest = larger(s.largest, s.mean[i][j])
		}
	}
}

func larger(size, x float64) float64 {
	if x = math.Abs(x); x > size {
		return x
	}
	return size
}

// all returns ⟨ψ₀ψ₁ψ₂ψ₃⟩.
func (s *gridSpin) all() float64 {
	m := &s.mean
	return m[0][1]*m[2][3] - m[0][2]*m[1][3] + m[0][3]*m[1][2]
}

// pair returns the term of s and the spin v at the end of its tail p.
func (s *gridSpin) pair(view *frontal.View, p int, v *gridSpin) estimate {
	var x [4][4]float64 // ⟨ψᵢ of s · ψⱼ of v⟩
	largest := max(s.largest, v.largest)
	for j, b := range v.leg {
		for i, a := range s.leg {
			x[i][j] = view.At(b, a)
			largest = larger(largest, x[i][j])
		}
	}
	m, c, other := &s.mean, s.c[p], s.c[5-p]
	// cross is the part of ⟨ψᵢψⱼ · ψₖψₖ₊₁ of v⟩ that joins the two spins.
	cross := func(i, j, k int) float64 { return x[i][k+1]*x[j][k] - x[i][k]*x[j][k+1] }
	ws, wv := s.c[2]*s.c[3], v.c[2]*v.c[3]
	meanW := wv * v.mean[2][3]
	kk := (1-m[0][1]+ws*m[2][3])*(1-v.mean[0][1]+meanW) + cross(0, 1, 0) - ws*cross(2, 3, 0) - wv*(cross(0, 1, 2)-ws*cross(2, 3, 2))

	allCross := m[0][1]*cross(2, 3, 2) + m[2][3]*cross(0, 1, 2) - m[0][2]*cross(1, 3, 2) -
		m[1][3]*cross(0, 2, 2) + m[0][3]*cross(1, 2, 2) + m[1][2]*cross(0, 3, 2)
	y := other * (m[2][3] - s.all())
	yw := y*meanW + other*wv*(cross(2, 3, 2)-allCross)
	d := m[0][p] + m[1][p] + other*m[2][3]
	dw := d*meanW + wv*(cross(0, p, 2)+cross(1, p, 2)+other*cross(2, 3, 2))
	return pairEstimate(s.gamma*v.gamma, c*kk-c*c*(d+y+dw+yw)+yw, largest)
}
