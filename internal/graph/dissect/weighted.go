package dissect

import "github.com/planarz/planarz/internal/graph"

// arc is one end of an edge that stands for weight edges of the input.
type arc struct{ to, weight int32 }

// weighted is the working form of a graph: free of loops, and with weights that
// count the vertices and edges that have been merged.
type weighted struct {
	start  []int32
	arcs   []arc
	weight []int32
	total  int // the sum of weight
}

func (g *weighted) len() int { return len(g.weight) }

func (g *weighted) from(v int32) []arc { return g.arcs[g.start[v]:g.start[v+1]] }

// layout is an arrangement of the vertices of a graph in which every region is
// a range of places.
type layout struct {
	order []int32 // the vertex at each place
	place []int32 // the place of each vertex

	// part, if not nil, names the group of each vertex. No thread looks at the
	// places of a group other than its own, since they may be changing.
	part []int32
}

// induce makes h the subgraph of g on the places [lo, hi), numbered from 0.
func (l *layout) induce(h, g *weighted, lo, hi int32) {
	vertices := l.order[lo:hi]
	bound := 0
	for _, v := range vertices {
		bound += int(g.start[v+1] - g.start[v])
	}
	h.start = graph.Resize(h.start, len(vertices)+1)
	h.weight = graph.Resize(h.weight, len(vertices))
	arcs, m := graph.Resize(h.arcs, bound), 0
	h.start[0], h.total = 0, 0
	for i, v := range vertices {
		for _, a := range g.from(v) {
			if l.part != nil && l.part[a.to] != l.part[v] {
				continue
			}
			if p := l.place[a.to] - lo; uint32(p) < uint32(len(vertices)) {
				arcs[m] = arc{p, a.weight}
				m++
			}
		}
		h.start[i+1] = int32(m)
		h.weight[i] = g.weight[v]
		h.total += int(g.weight[v])
	}
	h.arcs = arcs[:m]
}

// arrange sorts the places from lo on, stably, by their side (0, 1 or 2), which
// it overwrites. It returns where the sides 1 and 2 begin.
func (l *layout) arrange(lo int32, side []int32) (second, third int32) {
	var count [3]int32
	for _, s := range side {
		count[s]++
	}
	second, third = lo+count[0], lo+count[0]+count[1]
	next := [3]int32{lo, second, third}
	for i, s := range side {
		v := l.order[int(lo)+i]
		l.place[v] = next[s]
		next[s]++
		side[i] = v
	}
	for _, v := range side {
		l.order[l.place[v]] = v
	}
	return second, third
}

// search lists the component of root breadth first, after the vertices already
// in queue. It sets dist, which must be negative there, to the distance from root.
func (g *weighted) search(root int32, dist, queue []int32) []int32 {
	i := len(queue)
	queue = append(queue, root)
	dist[root] = 0
	for ; i < len(queue); i++ {
		d := dist[queue[i]] + 1
		for _, a := range g.from(queue[i]) {
			if dist[a.to] < 0 {
				dist[a.to] = d
				queue = append(queue, a.to)
			}
		}
	}
	return queue
}

// loneliest returns the first vertex of the least degree.
func (g *weighted) loneliest() int32 {
	best := int32(0)
	for v := range int32(g.len()) {
		if len(g.from(v)) < len(g.from(best)) {
			best = v
		}
	}
	return best
}
