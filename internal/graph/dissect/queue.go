package dissect

import "math/bits"

// queue hands out vertices by falling gain, the latest first among equals: that
// lets a run of neutral moves slide a step along a cut until it vanishes.
//
// Gains from 16 up in size share buckets, four to an octave. Nothing is ever
// updated: a vertex is pushed again, and the caller skips the stale entry.
type queue struct {
	used    [2]uint64 // a bit for each bucket that is not empty
	head    [128]int32
	entries []entry
}

type entry struct{ vertex, gain, next int32 }

func bucket(gain int32) uint {
	if -16 < gain && gain < 16 {
		return uint(64 + gain)
	}
	size := uint32(max(gain, -gain))
	octave := bits.Len32(size) - 5
	rank := min(16+4*uint(octave)+uint(size>>(octave+2)&3), 63)
	if gain < 0 {
		return 64 - rank
	}
	return 64 + rank
}

func (q *queue) reset() {
	q.used = [2]uint64{}
	q.entries = q.entries[:0]
}

func (q *queue) empty() bool { return q.used[0]|q.used[1] == 0 }

func (q *queue) push(v, gain int32) {
	b := bucket(gain) & 127
	next := q.head[b]
	if q.used[b/64]>>(b%64)&1 == 0 {
		next = -1
	}
	q.used[b/64] |= 1 << (b % 64)
	q.head[b] = int32(len(q.entries))
	q.entries = append(q.entries, entry{v, gain, next})
}

func (q *queue) highest() uint {
	if q.used[1] != 0 {
		return uint(63+bits.Len64(q.used[1])) & 127
	}
	return uint(bits.Len64(q.used[0])-1) & 127
}

// top returns the first entry of a queue that is not empty.
func (q *queue) top() entry { return q.entries[q.head[q.highest()]] }

// pop removes the first entry of a queue that is not empty, and returns it.
func (q *queue) pop() entry {
	b := q.highest()
	e := q.entries[q.head[b]]
	q.head[b] = e.next
	if e.next < 0 {
		q.used[b/64] &^= 1 << (b % 64)
	}
	return e
}
