package graph

import "github.com/planarz/planarz/internal/sys/mem"

// Lists is a sequence of lists in one slice, of fewer than 2³¹ items in all.
type Lists[T any] struct {
	Start []int32 // list i is Items[Start[i]:Start[i+1]]
	Items []T
}

// Len returns the number of lists.
func (l Lists[T]) Len() int { return max(len(l.Start)-1, 0) }

// At returns list i.
func (l Lists[T]) At(i int32) []T { return l.Items[l.Start[i]:l.Start[i+1]] }

// Adjacency is a graph as the list of each vertex's neighbours. An edge stands at
// both its ends.
type Adjacency = Lists[int32]

// Adjacent returns the graph of n vertices with the given edges, in their order.
func Adjacent(n int, edges [][2]int32) Adjacency {
	return Group(n, func(b *Builder[int32]) {
		for _, e := range edges {
			b.Add(e[0], e[1])
			b.Add(e[1], e[0])
		}
	})
}

// Group sorts items into n lists by counting, and keeps their order within each.
// It calls add twice, to count and to place, and add must do the same both times.
func Group[T any](n int, add func(*Builder[T])) Lists[T] {
	start := mem.Make[int32](n + 2)
	b := &Builder[T]{next: start[2:]}
	add(b)
	for i := range n {
		start[i+2] += start[i+1]
	}
	// As list i fills, start[i+1] moves from its beginning to its end.
	b.next, b.items = start[1:], mem.Make[T](int(start[n+1]))
	add(b)
	b.flush()
	return Lists[T]{start[:n+1], b.items}
}

// Builder receives the items of a Group.
type Builder[T any] struct {
	next  []int32
	items []T // nil while they are counted

	// Items wait here with their places. A store whose address is still on its way from
	// memory can hold up all later loads, and then no two cache misses overlap.
	waiting int
	places  [256]int32
	held    [256]T
}

// Add appends an item to a list.
func (b *Builder[T]) Add(list int32, item T) {
	at := b.next[list]
	if b.next[list] = at + 1; b.items == nil {
		return
	}
	b.places[b.waiting], b.held[b.waiting] = at, item
	if b.waiting++; b.waiting == len(b.held) {
		b.flush()
	}
}

func (b *Builder[T]) flush() {
	for k, at := range b.places[:b.waiting] {
		b.items[at] = b.held[k]
	}
	b.waiting = 0
}
