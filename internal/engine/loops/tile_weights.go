package loops

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/pfaffian/lanes"
)

// line is a row or a column of the lattice once it is padded to whole tiles.
type line struct {
	own int32 // the lattice's line that it is, or padding
	out int32 // the line whose edges lead on from it, or padding for none, or rigid

	// Of the lines from this one on, so many are followed by the lattice's next, or else so many
	// have no edge and are followed by another such. One of the two is 0.
	inner, beyond int32
}

const padding, rigid = -1, -2

// lineMargin is how far a tile may reach beyond the first line or the last.
const lineMargin = 18

// padded returns n lines between two margins. A periodic side grows to the given period by
// rigid copies of its first lines. Their bonds lie where no pair of wires is joined.
func padded(n, period int, periodic bool) []line {
	lines, extra := make([]line, period+2*lineMargin), int32(period-n)
	for i := range lines {
		k := int32(i - lineMargin)
		if periodic {
			k = int32(wrap(int(k)+1, period))
		}
		switch {
		case periodic && k >= 2*extra:
			lines[i] = line{own: k - extra, out: k - extra}
		case periodic && k%2 == 0:
			lines[i] = line{own: k / 2, out: rigid}
		case periodic:
			lines[i] = line{own: padding, out: k / 2}
		case k < 0 || int(k) >= n:
			lines[i] = line{own: padding, out: padding}
		case int(k) == n-1:
			lines[i] = line{own: k, out: padding}
		default:
			lines[i] = line{own: k, out: k}
		}
	}
	for i := len(lines) - 2; i >= 0; i-- {
		switch x, next := &lines[i], lines[i+1]; {
		case x.own >= 0 && next.own == x.own+1:
			x.inner = next.inner + 1
		case x.own == padding && x.out == padding && next.own == padding:
			x.beyond = next.beyond + 1
		}
	}
	return lines
}

// load puts the weights of a tile into a lane.
func (t *Tiling) load(w *tileWorker, lane, variant, tile int) {
	lane &= micro.ScriptLanes - 1
	for k := range ownProbes {
		w.Weights[weightShuffle+k][lane] = math.Copysign(1, frontal.Probe(int32(2*tile+k/frontal.Probes), k%frontal.Probes))
	}
	home, cells := t.home(t.tiles[tile].i, t.tiles[tile].j), w.script.cells
	rows, cols := t.rows[lineMargin+home[0]*t.side:], t.cols[lineMargin+(home[1]-1)*t.side:]
	for d := range 2*t.side - 1 {
		indent := max(t.side-1-d, d-t.side+1)
		t.loadRow(w.Weights, cells[:t.side-indent], lane, variant, rows[d:], cols[indent:])
		cells = cells[t.side-indent:]
	}
}

// loadRow loads the cells below the first row and right of every other column.
func (t *Tiling) loadRow(weights []micro.Vector, cells []int32, lane, variant int, rows, cols []line) {
	const stride = lanes.CopyStride
	lane &= micro.ScriptLanes - 1
	put := func(cell int32, n, s, w, e float64) {
		x := (*[east*stride + 1]micro.Vector)(weights[cell:])
		x[north*stride][lane], x[south*stride][lane], x[west*stride][lane], x[east*stride][lane] = n, s, w, e
	}
	for l, r, count := t.lattice, rows[0], 0; len(cells) > 0; cells, cols = cells[count:], cols[2*count:] {
		switch c := cols[0]; {
		case r.inner > 0 && c.inner > 0:
			count = min(len(cells), int(c.inner+1)/2)
			right := t.weights[int(r.own)*(l.Cols-1)+int(c.own):]
			below, down := right[l.Cols-1:], t.weights[l.Rows*(l.Cols-1)+int(r.own)*l.Cols+int(c.own):]
			for k, cell := range cells[:count] {
				put(cell, right[2*k], below[2*k], down[2*k], down[2*k+1])
			}
		case r.beyond > 0 || c.beyond > 0:
			if count = len(cells); r.beyond == 0 {
				count = min(count, int(c.beyond+1)/2)
			}
			for _, cell := range cells[:count] {
				put(cell, 0, 0, 0, 0)
			}
		default:
			count = 1
			put(cells[0], t.rightward(r, c, variant), t.rightward(rows[1], c, variant), t.downward(r, c, variant), t.downward(r, cols[1], variant))
		}
	}
}

func (t *Tiling) rightward(r, c line, variant int) float64 {
	switch l := t.lattice; {
	case r.own == padding || c.out == padding:
		return 0
	case c.out == rigid:
		return 1
	case int(c.out) == l.Cols-1:
		return constant(seamRow, variant) * t.weights[len(t.weights)-l.Cols-l.Rows+int(r.own)]
	default:
		return t.weights[int(r.own)*(l.Cols-1)+int(c.out)]
	}
}

func (t *Tiling) downward(r, c line, variant int) float64 {
	switch l := t.lattice; {
	case c.own == padding || r.out == padding:
		return 0
	case r.out == rigid:
		return 1
	case int(r.out) == l.Rows-1:
		return constant(seamColumn, variant) * t.weights[len(t.weights)-l.Cols+int(c.own)]
	default:
		return t.weights[l.Rows*(l.Cols-1)+int(r.out)*l.Cols+int(c.own)]
	}
}
