package loops

import (
	"math"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// A spin through which k edges of a generalised loop pass has the weight
// 1 + γ² C(k/2, 2) + … if k is even, and γ (k − 1)/2 + … if it is odd, however
// it is split into triplets. Toggling the edge between two odd spins makes
// them even. So every pair term is a moment, under the weights of the even
// subgraphs, of the numbers k_u and k_v and of the link between the spins.
//
// Those are derivatives of z∅. Scaling the edges at u by exp a changes the matrix
// by a·E_u, and likewise b·E_v; the link's weight changes it by a wedge p∧q. The
// derivatives of ln Pf are traces of these with G = A⁻¹.

// spinLegs is the most legs of a group: four a node, and a stub for each.
const (
	spinLegs = maxLegs * groupNodes
	termLegs = 2*spinLegs + 3
)

type nodeSpan struct{ first, end int32 }

type vector = [termLegs]float64

// bounds is a range of local indices of legs.
type bounds struct{ lo, hi int }

// side is one spin of a term.
type side struct {
	bounds
	change  [spinLegs]vector // E, by rows from lo and by local columns
	mean    float64          // of k
	contact float64          // tr(G ∂²A/∂a²) / 2
}

// wick holds the part of G between the legs of one term.
type wick struct {
	*Evaluator
	view *frontal.View

	n       int
	leg     [termLegs]int32
	node    [termLegs]int32
	w, s    vector // each leg's factor, and the power of exp a on it
	g       [termLegs]vector
	largest float64
	u, v    side
	work    [6]vector
}

// load gathers the legs of u, v and the factor, in that order.
func (x *wick) load(u, v, factor nodeSpan) {
	x.n, x.largest = 0, 1
	x.addLegs(u)
	x.u.lo, x.u.hi = 0, x.n
	x.addLegs(v)
	x.v.lo, x.v.hi = x.u.hi, x.n
	x.addLegs(factor)
	for i, a := range x.leg[:x.n] {
		for j, b := range x.leg[:i] {
			g := x.view.At(a, b)
			x.g[i][j], x.g[j][i] = g, -g
			x.largest = larger(x.largest, g)
		}
	}
	x.prepare(&x.u)
	x.prepare(&x.v)
}

func (x *wick) addLegs(nodes nodeSpan) {
	for node := nodes.first; node < nodes.end; node++ {
		for l := x.start[node]; l < x.start[node+1]; l++ {
			// A head supplies its wire when the edge is not taken, hence the −1.
			s := 0.0
			if x.flags[l]&outer != 0 {
				s = float64(2*int(x.flags[l]&tail) - 1)
			}
			x.leg[x.n], x.node[x.n], x.w[x.n], x.s[x.n] = l, node, x.factor(l, x.view.Variant), s
			x.n++
		}
	}
}

func (x *wick) prepare(d *side) {
	mean, contact := 0.0, 0.0
	for i := d.lo; i < d.hi; i++ {
		if x.s[i] < 0 {
			mean++
		}
		d.change[i-d.lo][i] = 0
		for j := i + 1; j < d.hi; j++ {
			e, power := 0.0, x.s[i]+x.s[j]
			if x.node[i] == x.node[j] {
				e = x.w[i] * x.w[j] * power
			}
			d.change[i-d.lo][j], d.change[j-d.lo][i] = e, -e
			mean += e * x.g[j][i]
			contact += e * power * x.g[j][i]
		}
	}
	d.mean, d.contact = mean, contact
}

// dot is the inner product over the legs of d.
func (d bounds) dot(a, b *vector) (sum float64) {
	y := b[d.lo:d.hi]
	for i, v := range a[d.lo:d.hi] {
		sum += v * y[i]
	}
	return sum
}

// apply sets dst to E src on the legs of d.
func (d *side) apply(dst, src *vector) {
	for i := d.lo; i < d.hi; i++ {
		dst[i] = d.dot(&d.change[i-d.lo], src)
	}
}

// covariance returns −tr(G E_a G E_b) / 2.
func (x *wick) covariance(a, b *side) (sum float64) {
	for i := a.lo; i < a.hi; i++ {
		for j := b.lo; j < b.hi; j++ {
			// (E_a G)(i, j) · (E_b G)(j, i); the signs of the two transposes cancel.
			sum += a.dot(&a.change[i-a.lo], &x.g[j]) * b.dot(&b.change[j-b.lo], &x.g[i])
		}
	}
	return -sum / 2
}

// moments are the derivatives of z∅ in the weight of a link, over z∅: plain, and
// with the factors k_u, k_v and k_u k_v.
type moments struct{ one, u, v, uv float64 }

// along returns the moments for a weight that multiplies the entries between leg
// p and the legs [lo, hi), which are given in q. If scaled, those are u's.
func (x *wick) along(p int, q *vector, lo, hi int, scaled bool, cov float64) moments {
	u, v, support := &x.u, &x.v, bounds{lo, hi}
	gp, gq, dq, gdq, ep, eq := &x.work[0], &x.work[1], &x.work[2], &x.work[3], &x.work[4], &x.work[5]
	for j := lo; j < hi; j++ {
		if dq[j] = 0; scaled {
			dq[j] = q[j] * (x.s[p] + x.s[j])
		}
	}
	for i := range x.n {
		gp[i], gq[i] = x.g[i][p], support.dot(&x.g[i], q)
	}
	for i := v.lo; i < v.hi; i++ {
		gdq[i] = support.dot(&x.g[i], dq)
	}
	u.apply(ep, gp)
	v.apply(ep, gp)
	u.apply(eq, gq)
	v.apply(eq, gq)

	// The derivatives of qᵀ G p, in which ∂G = −G E G.
	d := support.dot(q, gp)
	du, dv := u.dot(gq, ep)+support.dot(dq, gp), v.dot(gq, ep)
	duv := v.dot(gdq, ep)
	for i := u.lo; i < u.hi; i++ {
		duv += eq[i]*v.dot(&x.g[i], ep) - ep[i]*v.dot(&x.g[i], eq)
	}
	return moments{d, du + u.mean*d, dv + v.mean*d, duv + du*v.mean + dv*u.mean + (cov+u.mean*v.mean)*d}
}

// pass returns the weight of passing through the factor by its legs i and j, and
// the moments for it.
func (x *wick) pass(i, j uint8, cov float64) (float64, moments) {
	a, b := x.v.hi+int(min(i, j)), x.v.hi+int(max(i, j))
	var q vector
	q[b] = x.legSign(x.leg[a]) * x.legSign(x.leg[b])
	holder := x.v.hi // of the weight: the leg opposite, or the first of two
	if x.n-x.v.hi == 3 {
		holder += int(3 - i - j)
	}
	return x.w[holder] * x.legSign(x.leg[holder]), x.along(a, &q, b, b+1, false, cov)
}

// term returns t over z∅ and over the weights of its two branchings.
func (x *wick) term(t term) float64 {
	u, v := &x.u, &x.v
	if t.v == none && t.factor == none {
		return (u.contact + x.covariance(u, u) + u.mean*(u.mean-2)) / 8
	}
	if t.v == none {
		_, m := x.pass((t.legU+1)%3, (t.legU+2)%3, 0)
		return m.u / 2
	}
	cov := x.covariance(u, v)
	var c float64
	var m moments
	if t.factor == none {
		var q vector
		p := int(t.legU)
		sign := x.legSign(x.leg[p])
		for j := range u.hi {
			if x.node[j] == x.node[p] && j != p {
				q[j] = math.Copysign(1, float64(j-p)) * sign * x.w[j]
			}
		}
		c, m = sign*x.w[p], x.along(p, &q, 0, u.hi, true, cov)
	} else {
		c, m = x.pass(t.legU, t.legV, cov)
	}
	// Where the link is free, each spin gains an edge; where taken, it loses one.
	free := cov + u.mean*v.mean - c*m.uv
	sum := m.uv - 2*m.u - 2*m.v + 4*m.one
	if x.n-v.hi == 3 {
		// A loop that enters by the third leg leaves to the other spin instead.
		third := 3 - t.legU - t.legV
		cu, mu := x.pass(t.legU, third, cov)
		cv, mv := x.pass(t.legV, third, cov)
		free -= cu*mu.uv + cv*mv.uv
		sum += cv*(mu.uv-2*mu.v) + cu*(mv.uv-2*mv.u)
	}
	return (c*free + sum) / 4
}
