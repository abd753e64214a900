package tjoin

import "math/bits"

// event is the time at which to look at a node, or at the region ^id.
type event struct {
	at length
	id int32
}

// queue is a radix heap of events, none of them before now. An event waits in the
// bucket of the highest hexadecimal digit in which its time differs from now, and of
// its value there. Ties leave in the order of their arrival, so that trees grow
// breadth first where many weights are equal.
type queue struct {
	now     length
	due     []event // those at now, from next on
	next    int
	buckets [32 * 16][]event
	filled  [8]uint64 // a bit for each bucket

	// announce is shown events shortly before they leave, a few at a time.
	announce  func([]event)
	announced int // so many are still to leave
}

func (q *queue) push(e event) {
	word, differ, place := e.at.hi, e.at.hi^q.now.hi, 16
	if differ == 0 {
		if word, differ, place = e.at.lo, e.at.lo^q.now.lo, 0; differ == 0 {
			q.due = append(q.due, e)
			return
		}
	}
	digit := (bits.Len64(differ) - 1) / 4
	b := (place+digit)*16 + int(word>>(4*digit)&15)
	q.buckets[b] = append(q.buckets[b], e)
	q.filled[b/64] |= 1 << (b % 64)
}

// pop moves now to the earliest event and removes that. It reports false if there is none.
func (q *queue) pop() (id int32, ok bool) {
	if q.next == len(q.due) && !q.advance() {
		return 0, false
	}
	if q.announced <= 0 {
		q.show(q.due[q.next:min(q.next+batch, len(q.due))])
	}
	id, q.announced = q.due[q.next].id, q.announced-1
	if q.next++; 2*q.next >= len(q.due) {
		q.due, q.next = q.due[:copy(q.due, q.due[q.next:])], 0
	}
	return id, true
}

// advance spreads the first bucket over the empty ones before it.
func (q *queue) advance() bool {
	for i, word := range &q.filled {
		if word == 0 {
			continue
		}
		b := 64*i + bits.TrailingZeros64(word)
		events := q.buckets[b]
		q.filled[i], q.buckets[b], q.now = word&(word-1), events[:0], never
		if q.announced <= 0 && len(events) <= batch {
			q.show(events)
		}
		for _, e := range events {
			if e.at.less(q.now) {
				q.now = e.at
			}
		}
		for _, e := range events {
			q.push(e)
		}
		return true
	}
	return false
}

// batch is the most events that are announced together.
const batch = 128

func (q *queue) show(events []event) {
	q.announce(events)
	q.announced = len(events)
}
