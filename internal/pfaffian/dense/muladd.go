package dense

import "github.com/planarz/planarz/internal/sys/mem"

// Block is a column-major view: the entry (i, j) is A[i+j*Stride], or
// A[j+i*Stride] if Transposed.
type Block struct {
	A          []float64
	Stride     int
	Transposed bool
}

// The most that MulAdd packs at a time.
const (
	packRows    = 192
	packDepth   = 128
	packColumns = 1024
)

// thinColumns is the most columns of a product for which packing costs more
// than it saves.
const thinColumns = 4

// MulAdd adds alpha·a·b to the m×n column-major matrix c, where a is m×k and b
// is k×n. Nothing needs to be aligned, and nothing outside c is written.
func (w *Worker) MulAdd(m, n, k int, alpha float64, a, b Block, c []float64, stride int) {
	if m == 0 || n == 0 || k == 0 {
		return
	}
	_ = c[m-1+(n-1)*stride] // the kernels do not check
	t := w.kernels
	if t.Gemm != nil {
		t.Gemm(a.Transposed, b.Transposed, m, n, k, alpha, a.A, a.Stride, b.A, b.Stride, c, stride)
		return
	}
	b.Transposed = !b.Transposed // the kernels want both operands with k columns
	if n <= thinColumns {
		for j := range n {
			w.mulAddVector(m, k, alpha, a, b.from(j, 0), c[j*stride:][:m])
		}
		return
	}
	for l := 0; l < k; l += packDepth {
		depth := min(packDepth, k-l)
		width := (depth + 1) &^ 1
		sliver := (width + 1) * t.Lanes
		split := w.slivers(min(m, packRows)) * sliver
		both := mem.Reserve(&w.panel, split+w.slivers(min(n, packColumns))*sliver)
		left, right := both[:split], both[split:]
		for j := 0; j < n; j += packColumns {
			cols := min(packColumns, n-j)
			// A wedge multiplies by the other column of a pair, and negates the odd terms.
			w.pack(right, sliver, b.from(j, l), cols, depth, 1, alpha, -alpha)
			for i := 0; i < m; i += packRows {
				rows := min(packRows, m-i)
				w.pack(left, sliver, a.from(i, l), rows, depth, 0, 1, 1)
				w.addWedge(c[i+j*stride:], stride, left, right, sliver, width, rows, cols)
			}
		}
	}
}

// mulAddVector adds alpha·a times the first row of b to c.
func (w *Worker) mulAddVector(m, k int, alpha float64, a, b Block, c []float64) {
	x := mem.Reserve(&w.plain, k)
	for l := range x {
		x[l] = alpha * b.from(0, l).A[0]
	}
	if a.Transposed {
		for i := range m {
			c[i] += w.kernels.Dot(a.A[i*a.Stride:][:k], x)
		}
		return
	}
	for l, s := range x {
		w.kernels.Axpy(c, a.A[l*a.Stride:][:m], s)
	}
}

// from returns the part of b from the entry (i, j) on.
func (b Block) from(i, j int) Block {
	if b.Transposed {
		i, j = j, i
	}
	b.A = b.A[i+j*b.Stride:]
	return b
}

// pack puts column c of b, times even or odd as c is, in column c^flip of the
// panel p. It pads with zeros to whole slivers and pairs.
func (w *Worker) pack(p []float64, sliver int, b Block, rows, cols, flip int, even, odd float64) {
	lanes := w.kernels.Lanes
	down, across := 1, b.Stride
	if b.Transposed {
		down, across = across, down
	}
	if rows&(lanes-1) != 0 {
		clear(p[rows>>w.shift*sliver:][:sliver])
	}
	scales, src := [2]float64{even, odd}, b.A
	for i := 0; i < rows; i += 4 {
		to := p[i>>w.shift*sliver+i&(lanes-1):]
		if cols%2 == 1 {
			*(*[4]float64)(to[(cols^flip)*lanes:]) = [4]float64{}
		}
		for c, at := 0, i*down; c < cols; c, at = c+1, at+across {
			d, s := (*[4]float64)(to[(c^flip)*lanes:]), scales[c&1]
			if i+4 <= rows {
				d[0], d[1], d[2], d[3] = s*src[at], s*src[at+down], s*src[at+2*down], s*src[at+3*down]
				continue
			}
			for r := range rows - i {
				d[r] = s * src[at+r*down]
			}
		}
	}
}

// addWedge adds a∧b to exactly rows×cols entries of c.
func (w *Worker) addWedge(c []float64, stride int, a, b []float64, sliver, width, rows, cols int) {
	t := w.kernels
	blocks := rows >> w.shift
	if blocks > 0 {
		t.Update(c, stride, a, b, sliver, width, blocks, cols, false)
	}
	if top := blocks * t.Lanes; top < rows {
		edge := mem.Reserve(&w.plain, t.Lanes*cols)
		clear(edge)
		t.Update(edge, t.Lanes, a[blocks*sliver:], b, sliver, width, 1, cols, false)
		for j := range cols {
			to := c[top+j*stride : rows+j*stride]
			for i, x := range edge[j*t.Lanes:][:len(to)] {
				to[i] += x
			}
		}
	}
}
