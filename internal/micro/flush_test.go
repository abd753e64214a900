package micro_test

import (
	"context"
	"runtime"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/progress"
	_ "github.com/planarz/planarz/kernel" // provides SwapControl
)

var least = 0x1p-1022 // a variable, so that the compiler leaves the division alone

//go:noinline
func flushes() bool { return least/3 == 0 }

func TestFlushStaysInItsStretch(t *testing.T) {
	if micro.SwapControl == nil {
		t.Skip("nothing is flushed in this build")
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := micro.SwapControl(0, 0)
	mode := micro.Flush()
	micro.Flush().Restore()
	other := make(chan bool)
	go func() { other <- flushes() }()
	if <-other {
		t.Error("another goroutine flushes")
	}
	progress.Report(progress.With(context.Background(), func(string, float64) {
		if flushes() {
			t.Error("a listener flushes")
		}
	}), "", 0)
	inside, told := flushes(), mode.Restore()
	if after := micro.SwapControl(0, 0); !inside || !told || after != before {
		t.Errorf("flushed %v, told %v, and MXCSR went from %#x to %#x", inside, told, before, after)
	}
	if micro.Flush().Restore() || flushes() {
		t.Error("an empty stretch has underflowed, or has not ended")
	}
}
