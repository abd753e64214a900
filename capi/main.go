//go:build unix

// Capi is the Go half of libplanarz, the C library that `make lib` builds.
//
// planarz.h and planarz_pfapack.h are its interface. The C files check
// arguments and call the functions exported here, whose names start with pz and
// which the linker hides.
package main

// #cgo CFLAGS: -O2 -Wall
// #cgo LDFLAGS: -lm
// #cgo linux LDFLAGS: -ldl
// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"unsafe"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

func main() {}

// statusError is an error that names its own status.
type statusError struct {
	error
	status C.int
}

// report records err as the calling thread's message and returns its status. It
// must run on the goroutine that C called.
func report(err error) C.int {
	if err == nil {
		return C.PLANARZ_OK
	}
	text := err.Error()
	C.pz_set_error((*C.char)(unsafe.Pointer(unsafe.StringData(text))), C.size_t(len(text)))
	if s, ok := errors.AsType[statusError](err); ok {
		return s.status
	}
	switch {
	case errors.Is(err, mem.ErrLimit):
		return C.PLANARZ_NO_MEMORY
	case errors.Is(err, pfaff.ErrSingular):
		return C.PLANARZ_SINGULAR
	case errors.Is(err, pfaff.ErrInaccurate):
		return C.PLANARZ_INACCURATE
	case errors.As(err, new(*fs.PathError)):
		return C.PLANARZ_IO
	case errors.Is(err, planarz.ErrNoEstimate), errors.Is(err, planarz.ErrImpossible):
		return C.PLANARZ_NO_ANSWER
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return C.PLANARZ_CANCELLED
	}
	return C.PLANARZ_INVALID
}

// attempt runs job and turns a panic into an error, since none may reach C.
func attempt(job func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = statusError{fmt.Errorf("internal error: %v", p), C.PLANARZ_INTERNAL}
		}
	}()
	return job()
}

// serve is the body of every exported function.
func serve(job func() error) C.int { return report(attempt(job)) }

// room fails if a workspace of that many bytes cannot be had. The Go runtime
// would end the process instead, so large jobs ask first.
func room(bytes float64) error {
	const small = 1 << 28
	if bytes < small || bytes <= float64(mem.Limit()) && C.pz_can_map(C.size_t(bytes)) != 0 {
		return nil
	}
	return mem.Errorf("cannot allocate %.3g GB of memory", bytes/1e9)
}
