package tjoin

import "slices"

// blossom is an odd cycle of regions that the largest of them has taken over.
type blossom struct {
	cycle      []part
	radius     length // of that region at the time
	under, top int32  // the top of its stack before and after
	earlier    *blossom
}

// part is a region of a cycle, and its link to the next.
type part struct {
	region int32
	link   link
}

// cycle returns the cycle that l closes in a tree, from the region nearest the root.
func (s *solver) cycle(l link) []part {
	// The ends climb in turn, until one comes to where the other has been.
	at, sides := [2]int32{s.at(l.from), s.at(l.to)}, &s.sides
	sides[0], sides[1] = sides[0][:0], sides[1][:0]
	i := 0
	for ; at[i] == nowhere || !s.regions[at[i]].marked; i ^= 1 {
		if at[i] != nowhere {
			r := &s.regions[at[i]]
			r.marked, sides[i] = true, append(sides[i], at[i])
			if at[i] = r.upward().to; at[i] != nowhere {
				at[i] = s.at(at[i])
			}
		}
	}
	for _, side := range sides {
		for _, id := range side {
			s.regions[id].marked = false
		}
	}
	fork := at[i]
	sides[i^1] = sides[i^1][:slices.Index(sides[i^1], fork)]
	cycle := make([]part, 0, 1+len(sides[0])+len(sides[1]))
	for _, id := range slices.Backward(sides[0]) {
		cycle, fork = append(cycle, part{fork, s.regions[id].upward().reversed()}), id
	}
	cycle = append(cycle, part{fork, l})
	for _, id := range sides[1] {
		cycle = append(cycle, part{id, s.regions[id].upward()})
	}
	return cycle
}

// contract makes one outer region of the cycle that l closes.
func (s *solver) contract(l link) {
	cycle := s.cycle(l)
	id := slices.MaxFunc(cycle, func(a, b part) int { return int(s.regions[a.region].size - s.regions[b.region].size) }).region
	r := &s.regions[id]
	b := &blossom{cycle: cycle, radius: s.radius(r), under: r.top, earlier: r.blossom}
	top := r.top
	for _, p := range cycle {
		if small := &s.regions[p.region]; small != r {
			s.leave(small)
			s.turn(small, matched)
			s.rename(small, id, small.base.minus(b.radius))
			s.nodes[small.terminal].below, top = top, small.top
			r.size += small.size
		}
	}
	s.turn(r, outer)
	for i := 1; i < len(cycle); i++ {
		if s.wasInner(cycle, i) {
			s.wake(&s.regions[cycle[i].region])
		}
	}
	r.blossom, r.mate, r.top, b.top = b, s.regions[cycle[0].region].mate, top, top
}

// wasInner tells the former role of a part of the cycle that was found last. Down
// either side, inner and outer regions alternate.
func (s *solver) wasInner(cycle []part, i int) bool {
	if i > len(s.sides[0]) {
		i = len(cycle) - i
	}
	return i%2 == 1
}

// release undoes the last blossom of a region, but for its stack.
func (s *solver) release(r *region) *blossom {
	b := r.blossom
	for _, p := range b.cycle {
		if small := &s.regions[p.region]; small != r {
			s.rename(small, p.region, b.radius.minus(small.base))
			r.size -= small.size
		}
	}
	r.blossom = b.earlier
	return b
}

// place returns where in a released cycle a terminal lies.
func (s *solver) place(cycle []part, terminal int32) int {
	id := s.at(terminal)
	return slices.IndexFunc(cycle, func(p part) bool { return p.region == id })
}

// pairUp matches one part of a released cycle by mate, whose place it returns, and the
// others with their neighbours.
func (s *solver) pairUp(cycle []part, mate link) (base int) {
	base = s.place(cycle, mate.from)
	s.regions[cycle[base].region].mate = mate
	for i := base + 1; i < base+len(cycle); i += 2 {
		p, q := cycle[i%len(cycle)], cycle[(i+1)%len(cycle)]
		s.regions[p.region].mate, s.regions[q.region].mate = p.link, p.link.reversed()
	}
	return base
}

// expand takes apart an inner blossom that has shrunk to its cycle. The even way round,
// from its parent to its child, stays in the tree.
func (s *solver) expand(id int32) {
	r := &s.regions[id]
	up, parent := r.up, s.at(r.up.to)
	s.leave(r)
	s.turn(r, matched)
	b := s.release(r)
	r.top = b.under
	cycle, n := b.cycle, len(b.cycle)
	base, i := s.pairUp(cycle, r.mate), s.place(cycle, up.from)
	step := 1
	if (base-i+n)%n%2 == 1 {
		step = n - 1
	}
	for ; ; i = (i + 2*step) % n {
		s.enter(cycle[i].region, parent)
		if s.makeInner(cycle[i].region, up); i == base {
			break
		}
		child := cycle[(i+step)%n]
		s.enter(child.region, parent)
		s.turn(&s.regions[child.region], outer)
		if up = child.link.reversed(); step != 1 {
			up = cycle[(i+2*step)%n].link
		}
	}
	for _, p := range cycle {
		if r := &s.regions[p.region]; r.slope != inner {
			s.wake(r)
		}
	}
}
