package jtree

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
