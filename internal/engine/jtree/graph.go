package jtree

import "github.com/planarz/planarz/model"

// lists is a sequence of lists in one slice. As a graph, list v holds the
// neighbours of vertex v, each once.
type lists struct {
	start []int
	items []int32
}

func (l lists) len() int           { return len(l.start) - 1 }
func (l lists) at(i int32) []int32 { return l.items[l.start[i]:l.start[i+1]] }

// group builds n lists from the pairs that each reports. It calls each twice.
func group(n int, each func(add func(list, item int32))) lists {
	start := make([]int, n+2)
	each(func(list, _ int32) { start[list+2]++ })
	for i := range n {
		start[i+2] += start[i+1]
	}
	items := make([]int32, start[n+1])
	each(func(list, item int32) {
		items[start[list+1]] = item
		start[list+1]++
	})
	return lists{start[:n+1], items}
}

// interactionGraph joins the variables that share an edge or a factor.
func interactionGraph(m *model.Model) lists {
	g := group(m.NumVars, func(add func(u, v int32)) {
		for _, uv := range m.Edges {
			add(uv[0], uv[1])
			add(uv[1], uv[0])
		}
		for _, f := range m.Factors {
			for _, u := range f.Vars {
				for _, v := range f.Vars {
					if u != v {
						add(u, v)
					}
				}
			}
		}
	})
	seenBy := make([]int32, m.NumVars)
	kept := 0
	for v := range int32(m.NumVars) {
		all := g.at(v)
		g.start[v] = kept
		for _, u := range all {
			if seenBy[u] != v+1 {
				seenBy[u] = v + 1
				g.items[kept] = u
				kept++
			}
		}
	}
	g.start[m.NumVars] = kept
	return g
}

// induced returns the subgraph whose vertex i is vertices[i]. The scratch has
// an entry for each vertex of the graph; it is zero before and after.
func induced(neighbours func(int32) []int32, vertices, scratch []int32) lists {
	total := 0
	for i, v := range vertices {
		scratch[v] = int32(i) + 1
		total += len(neighbours(v))
	}
	sub := lists{make([]int, 1, len(vertices)+1), make([]int32, 0, total)}
	for _, v := range vertices {
		for _, u := range neighbours(v) {
			if scratch[u] > 0 {
				sub.items = append(sub.items, scratch[u]-1)
			}
		}
		sub.start = append(sub.start, len(sub.items))
	}
	for _, v := range vertices {
		scratch[v] = 0
	}
	return sub
}

// search appends to queue, breadth first, the vertices of level 0 that can be
// reached from root, and gives them their distance from it plus one as level.
func search(g lists, root int32, level, queue []int32) []int32 {
	level[root] = 1
	queue = append(queue, root)
	for i := len(queue) - 1; i < len(queue); i++ {
		v := queue[i]
		for _, u := range g.at(v) {
			if level[u] == 0 {
				level[u] = level[v] + 1
				queue = append(queue, u)
			}
		}
	}
	return queue
}

// peel returns the vertices outside the 2-core, leaves first.
func peel(g lists) []int32 {
	degree := make([]int32, g.len())
	order := make([]int32, 0, g.len())
	for v := range int32(g.len()) {
		if degree[v] = int32(len(g.at(v))); degree[v] <= 1 {
			order = append(order, v)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, u := range g.at(order[i]) {
			if degree[u]--; degree[u] == 1 {
				order = append(order, u)
			}
		}
	}
	return order
}

// queue is a binary heap of vertices whose keys can change, least key first.
// It is the inner loop of both searches for an order, where container/heap's
// calls through an interface would double the time.
type queue struct {
	heap []int32
	key  []uint64
	slot []int32 // index in heap plus one, or 0
}

func newQueue(n int) *queue { return &queue{key: make([]uint64, n), slot: make([]int32, n)} }

// set inserts v or changes its key.
func (q *queue) set(v int32, key uint64) {
	if q.slot[v] == 0 {
		q.heap = append(q.heap, v)
		q.slot[v] = int32(len(q.heap))
	}
	q.key[v] = key
	q.settle(v, int(q.slot[v]-1))
}

func (q *queue) pop() int32 {
	n := len(q.heap) - 1
	first, last := q.heap[0], q.heap[n]
	q.heap = q.heap[:n]
	if n > 0 {
		q.settle(last, 0)
	}
	q.slot[first] = 0
	return first
}

// settle moves v from index i to its place.
func (q *queue) settle(v int32, i int) {
	move := func(from int) {
		q.heap[i] = q.heap[from]
		q.slot[q.heap[i]] = int32(i + 1)
		i = from
	}
	for i > 0 && q.key[q.heap[(i-1)/2]] > q.key[v] {
		move((i - 1) / 2)
	}
	for c := 2*i + 1; c < len(q.heap); c = 2*i + 1 {
		if c+1 < len(q.heap) && q.key[q.heap[c+1]] < q.key[q.heap[c]] {
			c++
		}
		if q.key[q.heap[c]] >= q.key[v] {
			break
		}
		move(c)
	}
	q.heap[i], q.slot[v] = v, int32(i+1)
}
