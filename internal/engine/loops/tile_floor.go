package loops

import (
	"math"

	"github.com/planarz/planarz/internal/graph/dissect"
	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/model"
)

// floor says where the tiles lie on a lattice.
type floor struct {
	side       int // of a tile, in cells
	lattice    model.Lattice
	period     [2]int // of a torus, in sides of a tile
	deep       int    // see deepSeam; the tiles close that seam themselves
	rows, cols []line
	tiles      []placed // in the order of the tree
}

// placed is a tile. On a torus it lies where the pieces are spread out in the plane.
type placed struct {
	i, j  int // its row and column in the lattice, in sides of a tile; their sum is even
	half  int // the child of a torus's root that has it
	wired [4]bool
}

// tileSideFor returns the cheapest side for l, or 0 if it is too small to tile. The price of
// a tile is in microseconds, with its share of the small fronts, from BenchmarkTiles.
func tileSideFor(l model.Lattice) (best int) {
	least, short := math.Inf(1), min(l.Rows, l.Cols)
	for _, offer := range []struct {
		side  int
		price float64
	}{{4, 3.3}, {8, 9}, {16, 30}} {
		first, end := tileSpan(l, offer.side)
		batches := ((end[0]-first[0])*(end[1]-first[1])/2 + micro.ScriptLanes - 1) / micro.ScriptLanes
		if price := offer.price * float64(batches); price < least && (short >= offer.side || !l.Periodic && 2*short >= offer.side) {
			best, least = offer.side, price
		}
	}
	return best
}

// tileSpan returns the range of the rows and columns of the tiles on l.
func tileSpan(l model.Lattice, side int) (first, end [2]int) {
	down, across := (l.Rows+side-1)/side, (l.Cols+side-1)/side
	if l.Periodic {
		return first, [2]int{down + down%2, across + across%2}
	}
	return [2]int{-1, 0}, [2]int{down, across + 1}
}

// newFloor needs a torus to be no narrower than side.
func newFloor(l model.Lattice, side int) *floor {
	first, end := tileSpan(l, side)
	f := &floor{side: side, lattice: l, rows: padded(l.Rows, end[0]*side, l.Periodic), cols: padded(l.Cols, end[1]*side, l.Periodic)}
	if l.Periodic {
		f.period, f.deep = end, deepSeam(l, Layout{})
	}
	for i := first[0]; i < end[0]; i++ {
		for j := first[1]; j < end[1]; j++ {
			if (i+j)%2 == 0 {
				f.tiles = append(f.tiles, placed{i: i, j: j})
			}
		}
	}
	return f
}

// dissect puts the tiles in order, and returns their tree.
func (f *floor) dissect() (tree dissect.Tree) {
	pieces, tiles := [][]placed{f.tiles}, f.tiles[:0:0]
	if f.lattice.Periodic {
		pieces = f.pieces()
	}
	var join func(pieces [][]placed)
	join = func(pieces [][]placed) {
		if len(pieces) > 1 {
			join(pieces[:len(pieces)/2])
			join(pieces[len(pieces)/2:])
			tree.Nodes = append(tree.Nodes, dissect.Node{End: int32(len(tiles)), Children: 2})
			return
		}
		points := make([][2]int32, len(pieces[0]))
		for k, t := range pieces[0] {
			points[k] = [2]int32{int32(t.i-t.j) / 2, int32(t.i+t.j) / 2}
		}
		own := dissect.Points(points, 1)
		for _, n := range own.Nodes {
			tree.Nodes = append(tree.Nodes, dissect.Node{End: n.End + int32(len(tiles)), Children: n.Children})
		}
		for _, k := range own.Order {
			tiles = append(tiles, pieces[0][k])
		}
	}
	join(pieces)
	f.tiles = tiles
	return tree
}

// pieces cuts a torus into squares that stand on a corner, or as near to that as its sides
// allow: two, or a chain of them along a deep seam. A tile goes to the nearest centre.
func (f *floor) pieces() [][]placed {
	long, count := 1, 2
	if f.period[0] > f.period[1] {
		long = 0
	}
	length, girth := f.period[long], f.period[1-long]
	if f.deep != 0 {
		count = 2 * ((length + girth/2) / girth)
	}
	pieces := make([][]placed, count)
	for _, t := range f.tiles {
		at := [2]int{t.i, t.j}
		least, piece, spread := math.MaxInt, 0, at
		for near := range 2 { // the centres before it and after it
			k := (at[long]*count/length + near) % count
			centre := [2]int{k * length / count, girth/2 - 1 + k%2*girth/2}
			along, round := wrap(at[long]-centre[0]+length/2, length)-length/2, wrap(at[1-long]-centre[1]+girth/2, girth)-girth/2
			if distance := max(along, -along) + max(round, -round); distance < least {
				least, piece, spread[long], spread[1-long] = distance, k, centre[0]+along, centre[1]+round
			}
		}
		pieces[piece] = append(pieces[piece], placed{i: spread[0], j: spread[1], half: 2 * piece / count})
	}
	return pieces
}

// wrap returns k modulo n, from 0 on.
func wrap(k, n int) int { return (k%n + n) % n }

// home returns the row and column of a tile within the lattice.
func (f *floor) home(i, j int) [2]int {
	if f.lattice.Periodic {
		return [2]int{wrap(i, f.period[0]), wrap(j, f.period[1])}
	}
	return [2]int{i, j}
}
