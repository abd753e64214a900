package dissect

// span names a cut: its region holds the vertices whose part is in [lo, hi),
// and its side 1 those from mid on.
type span struct{ lo, mid, hi int32 }

// halves is the span of a graph whose parts are just 0 and 1.
var halves = span{0, 1, 2}

func (s span) holds(part int32) bool { return uint32(part-s.lo) < uint32(s.hi-s.lo) }

func (s span) side(part int32) uint8 {
	if part >= s.mid {
		return 1
	}
	return 0
}

// sparsity is what every cut minimises: its size over the product of the weights
// of its sides. A steep penalty on lopsided cuts keeps the trees shallow.
func sparsity(size int, weight [2]int) float64 {
	a, b := float64(min(weight[0], weight[1]))+1e-9, float64(max(weight[0], weight[1]))+1e-9
	score := (float64(size) + 0.25) / (a * b)
	if 2*a < b {
		excess := b / (2 * a)
		score *= excess * excess
	}
	return score
}

// standing is what a cutter knows of a vertex. It is zero until the cut comes near.
type standing struct {
	gain   int32 // by how much the cut shrinks if the vertex changes sides
	degree int32 // the weight of its edges within the region
	side   uint8
	known  bool
	locked bool // it has moved in this pass
}

// cutter improves edge cuts by the method of Fiduccia and Mattheyses, in time
// that depends on the length of the cut and not on the size of the region. It
// only reads part, and touches only the standings of its region, so that cutters
// of disjoint regions can share both.
type cutter struct {
	g *weighted
	span
	part   []int32
	state  []standing
	size   int
	weight [2]int

	queues [2]queue // by the side that a vertex would leave
	known  []int32
	moves  []int32 // the vertices that changed sides, in order, some repeatedly
}

// begin starts on a cut whose sides have the given weights. The caller must then
// meet every vertex of the region that has an edge in the cut.
func (c *cutter) begin(g *weighted, part []int32, state []standing, s span, weight [2]int) {
	c.g, c.part, c.state, c.span, c.weight, c.size = g, part, state, s, weight, 0
	c.known, c.moves = c.known[:0], c.moves[:0]
}

// end makes the standings zero again.
func (c *cutter) end() {
	for _, v := range c.known {
		c.state[v] = standing{}
	}
}

// meet works out the standing of v, before any of its neighbours has moved.
func (c *cutter) meet(v int32) {
	var toward [2]int32
	for _, a := range c.g.from(v) {
		if p := c.part[a.to]; c.holds(p) {
			toward[c.side(p)&1] += a.weight
		}
	}
	side := c.side(c.part[v]) & 1
	c.state[v] = standing{gain: toward[1-side] - toward[side], degree: toward[0] + toward[1], side: side, known: true}
	c.known = append(c.known, v)
	if side == 0 {
		c.size += int(toward[1])
	}
}

// flip moves v to the other side, and queues its free neighbours if asked to.
func (c *cutter) flip(v int32, enqueue bool) {
	s := &c.state[v]
	w := int(c.g.weight[v])
	c.weight[s.side&1] -= w
	s.side ^= 1
	c.weight[s.side&1] += w
	c.size -= int(s.gain)
	s.gain = -s.gain
	for _, a := range c.g.from(v) {
		if !c.holds(c.part[a.to]) {
			continue
		}
		t := &c.state[a.to]
		if !t.known {
			c.meet(a.to)
		}
		if t.side == s.side {
			t.gain -= 2 * a.weight
		} else {
			t.gain += 2 * a.weight
		}
		if enqueue && !t.locked && t.gain > -t.degree {
			c.queues[t.side&1].push(a.to, t.gain)
		}
	}
}

// best returns the free vertex of a side that gains most, or false.
func (c *cutter) best(side int) (entry, bool) {
	for q := &c.queues[side]; !q.empty(); q.pop() {
		if e := q.top(); !c.state[e.vertex].locked && c.state[e.vertex].gain == e.gain {
			return e, true
		}
	}
	return entry{}, false
}

// advance moves v and locks it.
func (c *cutter) advance(v int32) {
	c.state[v].locked = true
	c.moves = append(c.moves, v)
	c.flip(v, true)
}

// settle unlocks the moves from first on, and undoes those from keep on.
func (c *cutter) settle(first, keep int) {
	for _, v := range c.moves[first:] {
		c.state[v].locked = false
	}
	for _, v := range c.moves[keep:] {
		c.flip(v, false)
	}
	c.moves = c.moves[:keep]
}

// refine makes passes over the cut while they improve it.
func (c *cutter) refine() {
	const passes = 4
	for range passes {
		if !c.pass() {
			return
		}
	}
}

// pass moves the best vertex again and again, even at a loss, then returns to
// the best cut that it saw. It reports whether that is a new one.
func (c *cutter) pass() bool {
	c.queues[0].reset()
	c.queues[1].reset()
	for _, v := range c.known {
		if s := c.state[v]; s.gain > -s.degree {
			c.queues[s.side&1].push(v, s.gain)
		}
	}
	patience := 2 + (len(c.queues[0].entries)+len(c.queues[1].entries))/3
	first := len(c.moves)
	keep, record := first, sparsity(c.size, c.weight)
	for len(c.moves)-keep < patience {
		heavy := 0
		if c.weight[1] > c.weight[0] {
			heavy = 1
		}
		e, ok := c.best(heavy)
		if c.weight[heavy] < 2*c.weight[1-heavy] {
			if other, found := c.best(1 - heavy); found && (!ok || other.gain > e.gain) {
				e, ok = other, true
			}
		}
		if !ok {
			break
		}
		c.advance(e.vertex)
		if score := sparsity(c.size, c.weight); score < record {
			keep, record = len(c.moves), score
		}
	}
	c.settle(first, keep)
	return keep > first
}

// grow starts from a whole graph on side 0 and moves the seeds across in turn,
// then always the neighbour that gains most. It returns to the best cut on the way.
func (c *cutter) grow(seeds ...int32) {
	c.queues[0].reset()
	keep, record := 0, 0.0
	spare := int32(0) // no vertex before it is free
	for v := seeds[0]; ; {
		if !c.state[v].known {
			c.meet(v)
		}
		c.advance(v)
		if score := sparsity(c.size, c.weight); keep == 0 || score < record {
			keep, record = len(c.moves), score
		}
		if 2*c.weight[1] >= 3*c.weight[0] || len(c.moves) == c.g.len()-1 {
			break
		}
		if len(c.moves) < len(seeds) {
			v = seeds[len(c.moves)]
			continue
		}
		if e, ok := c.best(0); ok {
			v = e.vertex
			continue
		}
		for c.state[spare].locked {
			spare++
		}
		v = spare
	}
	c.settle(0, keep)
}
