package tjoin

// plant makes a region the root of a new tree.
func (s *solver) plant(id int32) {
	r := &s.regions[id]
	s.turn(r, outer)
	r.mate.to, r.tree, r.prev, r.next = nowhere, id, id, id
	s.trees++
}

// meet acts on a link from an outer region to one that is not inner.
func (s *solver) meet(l link) {
	a, b := s.at(l.from), s.at(l.to)
	near, far := &s.regions[a], &s.regions[b]
	switch {
	case far.slope == outer && far.tree == near.tree:
		s.contract(l)
	case far.slope == outer:
		s.augment(l)
		s.augment(l.reversed())
		s.dissolve(a, b)
	case b == sink || s.at(far.mate.to) == sink:
		far.mate = l.reversed()
		s.augment(l)
		s.dissolve(a)
	default:
		child := s.at(far.mate.to)
		s.enter(b, a)
		s.enter(child, a)
		s.makeInner(b, l.reversed())
		s.turn(&s.regions[child], outer)
		s.wake(&s.regions[child])
	}
}

// augment matches an outer region by l, and exchanges the links on the way to its root.
func (s *solver) augment(l link) {
	for {
		r := &s.regions[s.at(l.from)]
		old := r.mate
		if r.mate = l; old.to == nowhere {
			return
		}
		parent := &s.regions[s.at(old.to)]
		parent.mate, l = parent.up, parent.up.reversed()
	}
}

// dissolve stops the regions in the trees of some members.
func (s *solver) dissolve(members ...int32) {
	risen := s.risen[:0]
	for _, first := range members {
		for id := first; s.regions[id].slope != matched; id = s.regions[id].next {
			if s.regions[id].slope == inner {
				risen = append(risen, id)
			}
			s.turn(&s.regions[id], matched)
		}
	}
	for _, id := range risen {
		s.wake(&s.regions[id])
	}
	s.risen, s.trees = risen, s.trees-len(members)
}

// enter puts a region into the tree of a member.
func (s *solver) enter(id, member int32) {
	r, m := &s.regions[id], &s.regions[member]
	r.tree, r.prev, r.next = m.tree, member, m.next
	s.regions[m.next].prev, m.next = id, id
}

// leave takes a region out of its tree.
func (s *solver) leave(r *region) {
	s.regions[r.prev].next, s.regions[r.next].prev = r.next, r.prev
}

// upward returns the link from a region of a tree to its parent.
func (r *region) upward() link {
	if r.slope == inner {
		return r.up
	}
	return r.mate
}
