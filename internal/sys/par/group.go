package par

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// fault carries the first panic of some goroutines over to the one that waits
// for them. There it can be recovered, before it ends a host process in C.
type fault struct{ first atomic.Pointer[string] }

// catch must be deferred.
func (f *fault) catch() {
	if p := recover(); p != nil {
		f.first.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", p, debug.Stack())))
	}
}

func (f *fault) repeat() {
	if p := f.first.Swap(nil); p != nil {
		panic(*p)
	}
}

// Group is a sync.WaitGroup that hands a panic to the goroutine that waits.
type Group struct {
	wg    sync.WaitGroup
	fault fault
}

// Go runs f on a new goroutine.
func (g *Group) Go(f func()) {
	g.wg.Go(func() {
		defer g.fault.catch()
		f()
	})
}

// Wait returns when every f has, and then repeats the first panic among them.
func (g *Group) Wait() {
	g.wg.Wait()
	g.fault.repeat()
}
