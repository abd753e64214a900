package supervise

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

func mappedBytes(t *testing.T) (bytes int) {
	t.Helper()
	text, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(text), &bytes)
	}
	if err != nil {
		t.Skip(err)
	}
	return bytes * os.Getpagesize()
}

func TestThreadsTakeFewAddressesBesideTheirStacks(t *testing.T) {
	var stack unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_STACK, &stack); err != nil || stack.Cur > 16<<20 {
		t.Skip("the stacks are large")
	}
	const threads = 12
	var started sync.WaitGroup
	before := mappedBytes(t)
	for range threads {
		started.Add(1)
		go func() {
			runtime.LockOSThread()
			started.Done()
			<-t.Context().Done()
		}()
	}
	started.Wait()
	if each := (mappedBytes(t) - before) / threads; each > 32<<20 {
		t.Errorf("a thread takes %d MB of addresses", each>>20)
	}
}
