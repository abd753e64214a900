package tjoin

// This file moves the regions over the graph. Every edge whose slack is falling has, at
// one of its ends, an event no later than the time at which it becomes tight. An event
// may come too early, so only a rise of a slope calls for new ones.

func (s *solver) radius(r *region) length {
	switch r.slope {
	case outer:
		return r.base.plus(s.now)
	case inner:
		return r.base.minus(s.now)
	}
	return r.base
}

// turn gives r a new slope.
func (s *solver) turn(r *region, slope int32) {
	r.base, r.slope = s.radius(r), -slope // which takes slope·now from the radius
	r.base, r.slope = s.radius(r), slope
}

// nextTight returns the arc of v that will be tight first, and when.
func (s *solver) nextTight(v int32) (first *arc, at length) {
	n := &s.nodes[v]
	r, arcs := &s.regions[n.region], s.arcs.At(v)
	if at = never; r.slope == inner {
		return nil, at
	}
	s.work += len(arcs)
	reach := n.offset.plus(r.base)
	for i := range arcs {
		a := &arcs[i]
		far := &s.nodes[a.to]
		if far.region == n.region {
			continue
		}
		other := &s.regions[far.region]
		rate := r.slope + other.slope
		if rate <= 0 {
			continue
		}
		t := a.weight.minus(reach).minus(far.offset).minus(other.base)
		if rate == 2 {
			t = t.half()
		}
		if t.less(at) {
			if first, at = a, t; t == s.now {
				break
			}
		}
	}
	return first, at
}

// watch makes sure of an event for v's next tight edge.
func (s *solver) watch(v int32) {
	_, at := s.nextTight(v)
	s.remind(&s.nodes[v].due, event{at, v})
}

// remind queues an event unless one is due by then.
func (s *solver) remind(due *length, e event) {
	if e.at.less(*due) {
		*due = e.at
		s.push(e)
	}
}

// wake watches the nodes of a region whose slope has risen.
func (s *solver) wake(r *region) {
	for v := r.top; ; v = s.nodes[v].below {
		if s.watch(v); v == r.terminal {
			return
		}
	}
}

// visit acts on the edges of v that are tight and whose slack is still falling.
func (s *solver) visit(v int32) {
	for {
		a, at := s.nextTight(v)
		if at != s.now {
			s.nodes[v].due = never
			s.remind(&s.nodes[v].due, event{at, v})
			return
		}
		from, to := v, a.to
		if s.regions[s.at(from)].slope != outer {
			from, to = to, from
		}
		near, far := &s.nodes[from], &s.nodes[to]
		if far.region != vacant {
			s.meet(link{near.source, far.source, s.newTrail(a.edge, near.trail, far.trail)})
			continue
		}
		r := &s.regions[near.region]
		far.offset, far.region, far.below = length{}.minus(s.radius(r)), near.region, r.top
		far.source, far.trail = near.source, s.newTrail(a.edge, near.trail, 0)
		r.top, r.size = to, r.size+1
		if to != v {
			s.watch(to)
		}
	}
}

// nextLoss returns when an inner region will let go of its top node, or else
// will have shrunk to its core: its last blossom, or its terminal.
func (s *solver) nextLoss(r *region) (at length, core bool) {
	if b := r.blossom; b != nil && b.top == r.top {
		return r.base.minus(b.radius), true
	}
	return r.base.plus(s.nodes[r.top].offset), r.top == r.terminal
}

// makeInner lets a region of a tree shrink.
func (s *solver) makeInner(id int32, up link) {
	r := &s.regions[id]
	s.turn(r, inner)
	at, _ := s.nextLoss(r)
	r.up = up
	s.remind(&r.due, event{at, ^id})
}

// shrink acts on what a region loses now.
func (s *solver) shrink(id int32) {
	r := &s.regions[id]
	for r.due = never; r.slope == inner && s.at(r.terminal) == id; {
		switch at, core := s.nextLoss(r); {
		case at != s.now:
			s.remind(&r.due, event{at, ^id})
			return
		case !core:
			v := r.top
			n := &s.nodes[v]
			r.top, r.size, n.region, n.offset = n.below, r.size-1, vacant, length{}
			s.watch(v)
		case r.blossom != nil:
			s.expand(id)
		default: // its parent and its child touch at its terminal
			s.contract(link{r.mate.to, r.up.to, s.newTrail(nowhere, r.mate.trail, r.up.trail)})
		}
	}
}

// rename gives the nodes of part to a region, and adds shift to their offsets.
func (s *solver) rename(part *region, id int32, shift length) {
	s.work += int(part.size)
	for v := part.top; ; v = s.nodes[v].below {
		n := &s.nodes[v]
		if n.region, n.offset = id, n.offset.plus(shift); v == part.terminal {
			return
		}
	}
}

// preload reads what some events will need. They lie all over the graph, and loads
// that do not wait for each other overlap their cache misses.
func (s *solver) preload(events []event) {
	sum := s.touched
	for _, e := range events {
		if e.id < 0 {
			sum += s.regions[^e.id].slope
		} else if arcs := s.arcs.At(e.id); len(arcs) > 0 {
			sum += s.nodes[e.id].region + arcs[0].to + arcs[len(arcs)-1].to
		}
	}
	for _, e := range events {
		if e.id >= 0 && s.nodes[e.id].due == e.at {
			sum += s.regions[s.at(e.id)].slope
			for _, a := range s.arcs.At(e.id) {
				sum += s.regions[s.at(a.to)].slope
			}
		}
	}
	s.touched = sum
}
