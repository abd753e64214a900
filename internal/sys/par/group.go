package par

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Group is a sync.WaitGroup that carries a panic over to the goroutine that
// waits. There it can be recovered, before it ends a host process in C.
type Group struct {
	wg    sync.WaitGroup
	fault atomic.Pointer[string]
}

// Go runs f on a new goroutine.
func (g *Group) Go(f func()) {
	g.wg.Go(func() {
		defer func() {
			if p := recover(); p != nil {
				g.fault.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", p, debug.Stack())))
			}
		}()
		f()
	})
}

// Wait returns when every f has, and then repeats the first panic among them.
func (g *Group) Wait() {
	g.wg.Wait()
	if fault := g.fault.Swap(nil); fault != nil {
		panic(*fault)
	}
}
