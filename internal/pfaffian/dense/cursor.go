package dense

// Cursor is how far the search for pivots has come.
type Cursor struct {
	k       int // variables eliminated
	refused int // variables that found no pivot since the last that did
	turn    int // where the last of them went
}

// Open tells whether a pair may still be found.
func (c *Cursor) Open(summed int) bool { return summed-c.k > max(1, c.refused) }

// Take notes that some pairs have been eliminated.
func (c *Cursor) Take(pairs int) {
	if pairs > 0 {
		c.k, c.refused = c.k+2*pairs, 0
	}
}

// Refuse notes that the next variable has no pivot, and tells which is to take its
// place, if any. The places take turns from the last one down, so that a refused
// variable is not tried again before the others, and a full round of refusals has
// tried all.
func (c *Cursor) Refuse(summed int) (turn int, ok bool) {
	if c.refused++; !c.Open(summed) {
		return 0, false
	}
	if c.turn--; c.turn <= c.k {
		c.turn = summed - 1
	}
	return c.turn, true
}
