//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"unsafe"
)

// The plans and models that C holds, by number. Numbers are never reused, so one
// that was freed gives an error and not another object. A forked child goes on
// counting, but has none of the objects up to inherited.
var (
	objects   sync.Map
	inherited C.uintptr_t
)

func newHandle(object any) C.uintptr_t {
	h := C.uintptr_t(atomic.AddUintptr((*uintptr)(unsafe.Pointer(&C.pz_state.last_handle)), 1))
	objects.Store(h, object)
	return h
}

func lookUp[T any](name string, h C.uintptr_t) (*T, error) {
	object, _ := objects.Load(h)
	if p, ok := object.(*T); ok {
		return p, nil
	}
	if h != 0 && h <= inherited {
		return nil, statusError{fmt.Errorf("the %s was made before this process was forked: make it again", name), C.PLANARZ_FORKED}
	}
	return nil, fmt.Errorf("the %s is NULL or was freed", name)
}

//export pzFree
func pzFree(h C.uintptr_t) C.int {
	objects.Delete(h)
	return C.PLANARZ_OK
}

// array views count values in the caller's memory.
func array[T any](name string, p unsafe.Pointer, count C.int64_t) ([]T, error) {
	switch {
	case count < 0 || count > math.MaxInt32:
		return nil, fmt.Errorf("the length of %s, %d, is negative or over 2³¹ − 1", name, count)
	case count == 0:
		return nil, nil
	case p == nil:
		return nil, fmt.Errorf("%s is NULL", name)
	}
	return unsafe.Slice((*T)(p), count), nil
}
