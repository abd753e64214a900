// Package graphs generates graphs for tests and benchmarks.
//
// A generator returns the number of vertices and the edges. No graph has a
// self-loop or parallel edges, all but Torus and Complete are planar, and a seed
// always gives the same graph. The time is linear in the size of the graph.
package graphs

import (
	"math/rand/v2"

	"github.com/planarz/planarz/internal/sys/mem"
)

func source(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))
}

// Grid is the square lattice. Vertex r·cols+c is in row r and column c.
func Grid(rows, cols int) (n int, edges [][2]int32) {
	return rows * cols, lattice(rows, cols, 2)
}

// lattice lists the edges of a grid, with room for perVertex edges a vertex.
func lattice(rows, cols, perVertex int) [][2]int32 {
	edges := mem.Make[[2]int32](perVertex * rows * cols)[:0]
	for r := range rows {
		for c := range cols {
			v := int32(r*cols + c)
			if c+1 < cols {
				edges = append(edges, [2]int32{v, v + 1})
			}
			if r+1 < rows {
				edges = append(edges, [2]int32{v, v + int32(cols)})
			}
		}
	}
	return edges
}

// Triangular is the triangular lattice: Grid's edges, then the same diagonal of
// every square.
func Triangular(rows, cols int) (n int, edges [][2]int32) {
	return withDiagonals(rows, cols, func() bool { return true })
}

// Mesh is Grid with a random diagonal in every square: an irregular graph whose
// separators are as large as a lattice's.
func Mesh(rows, cols int, seed uint64) (n int, edges [][2]int32) {
	rng := source(seed)
	return withDiagonals(rows, cols, func() bool { return rng.IntN(2) == 0 })
}

func withDiagonals(rows, cols int, falling func() bool) (n int, edges [][2]int32) {
	edges = lattice(rows, cols, 3)
	for r := range rows - 1 {
		for c := range cols - 1 {
			v, below := int32(r*cols+c), int32((r+1)*cols+c)
			if falling() {
				edges = append(edges, [2]int32{v, below + 1})
			} else {
				edges = append(edges, [2]int32{v + 1, below})
			}
		}
	}
	return rows * cols, edges
}

// Strip is a long grid, 8 vertices wide, of at least size vertices.
func Strip(size int) (n int, edges [][2]int32) {
	const width = 8
	return Grid((size+width-1)/width, width)
}

// Wheel joins vertex 0 to each vertex of a cycle through all the others. It has
// max(size, 4) vertices.
func Wheel(size int) (n int, edges [][2]int32) {
	n = max(size, 4)
	edges = mem.Make[[2]int32](2 * (n - 1))[:0]
	for v := int32(1); v < int32(n); v++ {
		edges = append(edges, [2]int32{0, v}, [2]int32{v, v%int32(n-1) + 1})
	}
	return n, edges
}

// Torus is Grid's edges followed by those that wrap each row and column of three
// vertices or more.
func Torus(rows, cols int) (n int, edges [][2]int32) {
	n, edges = Grid(rows, cols)
	for r := 0; r < rows && cols > 2; r++ {
		edges = append(edges, [2]int32{int32(r*cols + cols - 1), int32(r * cols)})
	}
	for c := 0; c < cols && rows > 2; c++ {
		edges = append(edges, [2]int32{int32((rows-1)*cols + c), int32(c)})
	}
	return n, edges
}

// Complete joins every two of size vertices.
func Complete(size int) (n int, edges [][2]int32) {
	for v := range int32(size) {
		for u := range v {
			edges = append(edges, [2]int32{u, v})
		}
	}
	return size, edges
}

// Planar is a random planar graph on exactly size vertices, for property tests.
// Over the seeds it ranges from forests to full triangulations, with bridges,
// islands, isolated vertices and hubs. Its labels are shuffled.
func Planar(size int, seed uint64) (n int, edges [][2]int32) {
	rng := source(seed)
	for n < size {
		part := size - n
		if rng.IntN(3) == 0 {
			part = 1 + rng.IntN(part)
		}
		density := min(1, 0.35+0.8*rng.Float64())
		for _, e := range piece(part, rng) {
			if rng.Float64() < density {
				edges = append(edges, [2]int32{e[0] + int32(n), e[1] + int32(n)})
			}
		}
		if n > 0 && rng.IntN(2) == 0 {
			edges = append(edges, [2]int32{int32(rng.IntN(n)), int32(n + rng.IntN(part))})
		}
		n += part
	}
	return Shuffle(n, edges, rng.Uint64())
}

// piece is a connected planar graph of a random kind on exactly size vertices.
func piece(size int, rng *rand.Rand) (edges [][2]int32) {
	switch kind := rng.IntN(5); {
	case size < 4:
		_, edges = Complete(size)
	case kind == 0:
		_, edges = Wheel(size)
	case kind == 1:
		_, edges = Apollonian(size, rng.Uint64())
	default:
		_, edges = Triangulation(size, rng.Uint64())
	}
	return edges
}

// Shuffle returns a copy of a graph with its labels, the order of its edges and
// the two ends of each edge shuffled.
func Shuffle(n int, edges [][2]int32, seed uint64) (int, [][2]int32) {
	rng := source(seed)
	label := mem.Make[int32](n)
	for v := range label {
		j := rng.IntN(v + 1)
		label[v], label[j] = label[j], int32(v)
	}
	out := mem.Make[[2]int32](len(edges))
	for i, e := range edges {
		j, end := rng.IntN(i+1), rng.IntN(2)
		out[i] = out[j]
		out[j] = [2]int32{label[e[end]], label[e[1-end]]}
	}
	return n, out
}
