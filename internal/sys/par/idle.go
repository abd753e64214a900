package par

import "sync"

// Idle holds scratch space between its uses by any goroutine. Unlike a sync.Pool
// it survives the collector. Its zero value is empty.
type Idle[T any] struct {
	mu    sync.Mutex
	items []*T
}

// Get takes out the item that was put last, or returns nil.
func (p *Idle[T]) Get() (item *T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.items) - 1; last >= 0 {
		item, p.items[last] = p.items[last], nil
		p.items = p.items[:last]
	}
	return item
}

// Put keeps an item for a later Get.
func (p *Idle[T]) Put(item *T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.items = append(p.items, item)
}
