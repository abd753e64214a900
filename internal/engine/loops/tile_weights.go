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
}

const padding, rigid = -1, -2

// lineMargin is how far a tile may reach beyond the first line or the last.
const lineMargin = 16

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
			lines[i] = line{k - extra, k - extra}
		case periodic && k%2 == 0:
			lines[i] = line{k / 2, rigid}
		case periodic:
			lines[i] = line{padding, k / 2}
		case k < 0 || int(k) >= n:
			lines[i] = line{padding, padding}
		case int(k) == n-1:
			lines[i] = line{k, padding}
		default:
			lines[i] = line{k, k}
		}
	}
	return lines
}

// inner reports whether x and the next are neighbours among n lines.
func (x line) inner(n int) bool { return x.own == x.out && uint(x.own) < uint(n-1) }

// beyond reports whether neither x nor the next has any edge.
func (x line) beyond(next line) bool { return x == line{padding, padding} && next == x }

// load puts the weights of a tile into a lane.
func (t *Tiling) load(w *tileWorker, lane, variant, tile int) {
	lane &= micro.ScriptLanes - 1
	for k := range ownProbes {
		w.Weights[weightShuffle+k][lane] = math.Copysign(1, frontal.Probe(int32(2*tile+k/frontal.Probes), k%frontal.Probes))
	}
	home, cells := t.home(t.tiles[tile].i, t.tiles[tile].j), w.script.cells
	rows, cols := t.rows[lineMargin+home[0]*t.side:], t.cols[lineMargin+(home[1]-1)*t.side:]
	for d, r := range rows[:2*t.side-1] {
		indent := max(t.side-1-d, d-t.side+1)
		right, down := t.edgesOf(r)
		for k := indent; k < 2*t.side-1-indent; k += 2 {
			var x [cellEdges]float64
			switch c := cols[k]; {
			case down != nil && c.inner(len(down)):
				x[north], x[south], x[west], x[east] = right[c.own], right[int(c.own)+len(down)-1], down[c.own], down[c.own+1]
			case !r.beyond(rows[d+1]) && !c.beyond(cols[k+1]):
				x[north], x[south], x[west], x[east] = t.rightward(r, c, variant), t.rightward(rows[d+1], c, variant), t.downward(r, c, variant), t.downward(r, cols[k+1], variant)
			}
			const stride = lanes.CopyStride
			cell := (*[3*stride + 1]micro.Vector)(w.Weights[cells[0]:])
			cell[0][lane], cell[stride][lane], cell[2*stride][lane], cell[3*stride][lane], cells = x[0], x[1], x[2], x[3], cells[1:]
		}
	}
}

// edgesOf returns the weights along an inner row and those after it, and the weights from
// it to the next row. For any other row they are nil.
func (t *Tiling) edgesOf(r line) (right, down []float64) {
	l, row := t.lattice, int(r.own)
	if !r.inner(l.Rows) {
		return nil, nil
	}
	return t.weights[row*(l.Cols-1):], t.weights[l.Rows*(l.Cols-1)+row*l.Cols:][:l.Cols]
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
