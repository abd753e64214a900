package loops

// crossing is a bundle of wires in the root of a torus, as frontal.Values.Fold needs it.
type crossing struct {
	onto  int   // the bundle whose variables it stands for
	child int   // in whose block it takes the sign of
	seams int32 // these seams, as bits of the variant
}

// wiring joins each side of a tile to its neighbour by a bundle of wires.
type wiring struct {
	bundles int
	of      [][4]int // the bundle at each side of a tile that is wired

	// A torus's root has the bundles between its halves and those across its seams. Where both
	// ends of one lie in the same half, the head has a twin of it, which the root folds back.
	root      []int
	crossings []crossing
}

// wire also tells the tiles which of their sides are wired.
func (f *floor) wire() (w wiring) {
	index := make(map[[2]int]int, len(f.tiles))
	for k, t := range f.tiles {
		index[f.home(t.i, t.j)] = k
	}
	w.of = make([][4]int, len(f.tiles))
	add := func(c *crossing) int {
		if c != nil {
			w.root, w.crossings = append(w.root, w.bundles), append(w.crossings, *c)
		}
		w.bundles++
		return w.bundles - 1
	}
	for k := range f.tiles {
		for side, step := range [...][2]int{leftSide: {-1, -1}, topSide: {-1, 1}} {
			head := &f.tiles[k]
			i, j := head.i+step[0], head.j+step[1]
			other, there := index[f.home(i, j)]
			if !there {
				continue
			}
			tail, opposite := &f.tiles[other], side+rightSide
			head.wired[side], tail.wired[opposite] = true, true
			switch c := (crossing{len(w.root), head.half, f.seamsBetween(i-tail.i, j-tail.j)}); {
			case head.half != tail.half:
				w.of[k][side] = add(&c)
				w.of[other][opposite] = w.of[k][side]
			case c.seams != 0:
				w.of[other][opposite] = add(&crossing{onto: c.onto})
				w.of[k][side] = add(&c)
			default:
				w.of[k][side] = add(nil)
				w.of[other][opposite] = w.of[k][side]
			}
		}
	}
	return w
}

// seamsBetween returns the seams that part two copies of a tile, but for a deep one.
func (f *floor) seamsBetween(down, across int) (seams int32) {
	if across != 0 {
		seams |= unit - seamRow
	}
	if down != 0 {
		seams |= unit - seamColumn
	}
	return seams &^ int32(f.deep)
}

// mesh has a node for each tile, and on a torus one more for the root.
func (f *floor) mesh(w wiring) *mesh {
	m := newMesh(len(f.tiles)+1, f.side*(4*len(f.tiles)+len(w.root)))
	m.wires = f.side * w.bundles
	add := func(bundle int) {
		for k := range f.side {
			m.addLeg(int32(bundle*f.side+k), unit, 0)
		}
	}
	for k, t := range f.tiles {
		for side, there := range t.wired {
			if there {
				add(w.of[k][side])
			}
		}
		m.endNode()
	}
	if f.lattice.Periodic {
		for _, bundle := range w.root {
			add(bundle)
		}
		m.endNode()
	}
	return m
}
