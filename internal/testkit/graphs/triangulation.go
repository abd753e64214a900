package graphs

import (
	"math/rand/v2"

	"github.com/planarz/planarz/internal/sys/mem"
)

// Apollonian is a random Apollonian network on max(size, 3) vertices: each new
// vertex is joined to the corners of a face chosen uniformly.
func Apollonian(size int, seed uint64) (n int, edges [][2]int32) {
	n = max(size, 3)
	return n, stack(n, source(seed)).edges()
}

// Triangulation is a random maximal planar graph on max(size, 3) vertices: an
// Apollonian network after twice as many random flips as it has edges.
func Triangulation(size int, seed uint64) (n int, edges [][2]int32) {
	n = max(size, 3)
	rng := source(seed)
	s := stack(n, rng)
	for i := 0; i < len(s) && n > 4; i++ {
		s.flip(rng.Int32N(int32(len(s))))
	}
	return n, s.edges()
}

// sphere is a triangulated sphere. Sides 3t, 3t+1 and 3t+2 go round triangle t.
type sphere []side

// side leaves the vertex from; twin is the same edge in the other triangle.
type side struct{ from, twin int32 }

func next(h int32) int32 { return h - h%3 + (h+1)%3 }

func (s sphere) glue(g, h int32) { s[g].twin, s[h].twin = h, g }

// stack builds a random Apollonian network.
func stack(n int, rng *rand.Rand) sphere {
	s := sphere(mem.Make[side](6*n - 12))
	copy(s, sphere{{0, 3}, {1, 5}, {2, 4}, {1, 0}, {0, 2}, {2, 1}})
	for v := int32(3); v < int32(n); v++ {
		q, r := 6*v-12, 6*v-9
		p := 3 * rng.Int32N(q/3)
		a, b, c := s[p], s[p+1], s[p+2]
		s[p+2].from = v
		s[q].from, s[q+1].from, s[q+2].from = b.from, c.from, v
		s[r].from, s[r+1].from, s[r+2].from = c.from, a.from, v
		s.glue(q, b.twin)
		s.glue(r, c.twin)
		s.glue(p+1, q+2)
		s.glue(q+1, r+2)
		s.glue(r+1, p+2)
	}
	return s
}

// flip replaces the edge of side h by the other diagonal of its two triangles,
// unless the graph has that edge already.
func (s sphere) flip(h int32) {
	g := s[h].twin
	h1, g1 := next(h), next(g)
	h2, g2 := next(h1), next(g1)
	if s.adjacent(h2, g2) {
		return
	}
	s[h].from, s[g].from = s[g2].from, s[h2].from
	s.glue(h, s[g2].twin)
	s.glue(g, s[h2].twin)
	s.glue(h2, g2)
}

// adjacent reports whether an edge joins the vertices that g and h leave. It
// walks round both at once, so it costs the smaller degree.
func (s sphere) adjacent(g, h int32) bool {
	for x, y := g, h; ; {
		if s[next(x)].from == s[h].from || s[next(y)].from == s[g].from {
			return true
		}
		if x, y = next(s[x].twin), next(s[y].twin); x == g || y == h {
			return false
		}
	}
}

func (s sphere) edges() [][2]int32 {
	edges := mem.Make[[2]int32](len(s) / 2)[:0]
	for h, x := range s {
		if int32(h) < x.twin {
			edges = append(edges, [2]int32{x.from, s[x.twin].from})
		}
	}
	return edges
}
