//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/version"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

// The settings of the process. A kernel from the environment is checked when it
// is first used, so that a wrong one fails a call and not the loading.
var (
	threads atomic.Int32
	kind    atomic.Pointer[kernel.Kind]
)

func init() {
	kind.Store(new(kernel.Kind(os.Getenv("PLANARZ_KERNEL"))))
	for _, name := range []string{"PLANARZ_NUM_THREADS", "OMP_NUM_THREADS"} {
		outermost, _, _ := strings.Cut(os.Getenv(name), ",")
		if n, err := strconv.ParseInt(strings.TrimSpace(outermost), 10, 32); err == nil && n >= 0 {
			threads.Store(int32(n))
			break
		}
	}
}

func settings() pfaff.Options {
	return pfaff.Options{Threads: int(threads.Load()), Kernel: *kind.Load()}
}

var constants sync.Map // from string to *C.char

// constant returns s as a C string that is never freed. There is one for each s.
func constant(s string) *C.char {
	p, ok := constants.Load(s)
	if !ok {
		p, _ = constants.LoadOrStore(s, C.CString(s))
	}
	return p.(*C.char)
}

// pzInherit is the first call to the runtime of a forked child.
//
//export pzInherit
func pzInherit() {
	inherited = C.pz_state.last_handle
	if n := C.pz_state.threads; n >= 0 {
		threads.Store(int32(n))
	}
	if name := C.pz_state.kernel; name != nil {
		kind.Store(new(kernel.Kind(C.GoString(name))))
	}
}

//export pzVersion
func pzVersion(out **C.char) C.int {
	*out = constant(version.String())
	return C.PLANARZ_OK
}

//export pzSetThreads
func pzSetThreads(n C.int) C.int {
	if n < 0 {
		return report(fmt.Errorf("the number of threads, %d, is negative", n))
	}
	threads.Store(int32(n))
	C.pz_state.threads = C.int32_t(n)
	return C.PLANARZ_OK
}

//export pzThreads
func pzThreads(out *C.int) C.int {
	*out = C.int(par.Threads(settings().Threads))
	return C.PLANARZ_OK
}

//export pzSetKernel
func pzSetKernel(name *C.char) C.int {
	k, err := kernel.Kind(C.GoString(name)).Resolve()
	if err == nil {
		kind.Store(&k)
		C.pz_state.kernel = constant(string(k))
	}
	return report(err)
}

//export pzKernel
func pzKernel(out **C.char) C.int {
	k, err := settings().Kernel.Resolve()
	if err == nil {
		*out = constant(string(k))
	}
	return report(err)
}
