package frontal

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/planarz/planarz/internal/sys/mem"
)

// budget counts the bytes that the pools of one Solver have allocated.
type budget struct {
	used, lent atomic.Int64
	limit      int64 // 0 for none
	valueSize  int64
	rehearsal  bool // the values take no room, and the work is not reported

	sole interface{ shed() bool } // the worker, if only one draws on the budget
}

// take books n more values. A run that it stops may not have reached its peak, so
// the refusal names half as much again.
func (b *budget) take(n int) error {
	bytes := int64(n) * b.valueSize
	if used := b.used.Add(bytes); b.limit > 0 && used > b.limit {
		if b.used.Add(-bytes); b.sole != nil && b.sole.shed() {
			return b.take(n)
		}
		return b.refuse(used + used/2)
	}
	return nil
}

// lend books n values of a stored factor, which count until the next run.
func (b *budget) lend(n int) error {
	err := b.take(n)
	if err == nil {
		b.lent.Add(int64(n) * b.valueSize)
	}
	return err
}

func (b *budget) refuse(need int64) error {
	return &mem.LimitError{What: "the Pfaffian", Need: need, Limit: b.limit}
}

// pool hands out aligned buffers in four sizes an octave. The one last returned
// is the first handed out again, while it is still in the cache.
type pool[T any] struct {
	free   [256][][]T
	budget *budget
}

// class returns the least size class that holds n values, and its size.
func class(n int) (index, size int) {
	n = max(n, 256)
	shift := bits.Len(uint(n-1)) - 3
	top := (n-1)>>shift + 1 // 5 to 8
	return 4*shift + top - 5, top << shift
}

func (p *pool[T]) get(n int) ([]T, error) {
	index, size := class(n)
	for c := index; c < index+6; c++ {
		if list := p.free[c]; len(list) > 0 {
			p.free[c] = list[:len(list)-1]
			return list[len(list)-1], nil
		}
	}
	if err := p.budget.take(size); err != nil {
		return nil, err
	}
	return obtain[T](size), nil
}

func (p *pool[T]) put(buffer []T) {
	index := classWithin(len(buffer))
	p.free[index] = append(p.free[index], buffer)
}

// classWithin returns the largest size class that n values hold.
func classWithin(n int) int {
	index, _ := class(n + 1)
	return index - 1
}

// idle returns the bytes that are booked for the free buffers.
func (p *pool[T]) idle() (bytes int64) {
	for index, list := range p.free {
		bytes += int64(len(list)) * int64(index%4+5) << (index / 4)
	}
	return bytes * p.budget.valueSize
}

// empty recycles all buffers.
func (p *pool[T]) empty() {
	for index, list := range p.free {
		for _, buffer := range list {
			recycle(buffer)
		}
		p.free[index] = nil
	}
}

// spare holds buffers of float64 and of complex128 by size class for any Solver,
// until the garbage collector wants them: fresh pages cost as much as the
// arithmetic on them.
var spare [2][256]sync.Pool

// spareOf returns nil for the other types.
func spareOf[T any](index int) *sync.Pool {
	switch any((*T)(nil)).(type) {
	case *float64:
		return &spare[0][index]
	case *complex128:
		return &spare[1][index]
	}
	return nil
}

// obtain returns aligned values with any contents, as many as the least size
// class that holds n, or more.
func obtain[T any](n int) []T {
	index, size := class(n)
	if p := spareOf[T](index); p != nil {
		if buffer, ok := p.Get().(*[]T); ok {
			return *buffer
		}
	}
	return mem.Aligned[T](size)
}

func recycle[T any](buffer []T) {
	if p := spareOf[T](classWithin(len(buffer))); p != nil {
		p.Put(&buffer)
	}
}

// arena hands out slices that live as long as a factor.
type arena[T any] struct {
	free   []T
	chunks [][]T
	total  int
}

// offer returns the next n values, without taking them.
func (a *arena[T]) offer(n int, b *budget) ([]T, error) {
	if a.free == nil || len(a.free) < n {
		_, size := class(max(n, min(a.total+1<<10, 1<<21)))
		if err := b.lend(size); err != nil {
			return nil, err
		}
		a.free = obtain[T](size)
		a.chunks, a.total = append(a.chunks, a.free), a.total+size
	}
	return a.free[:n], nil
}

// take takes the first n of the values on offer.
func (a *arena[T]) take(n int) []T {
	s := a.free[:n:n]
	a.free = a.free[n:]
	return s
}
