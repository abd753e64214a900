package mem

import (
	"math"
	"os"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// arena is the step in which Go reserves addresses for its heap.
const arena = 64 << 20

func ulimits() (list []Ulimit) {
	for _, kind := range []struct {
		resource    int
		flag, usage string
		step        int64
	}{
		{unix.RLIMIT_AS, "-v", "VmSize:", arena},
		{unix.RLIMIT_DATA, "-d", "VmData:", 0},
	} {
		var limit unix.Rlimit
		if unix.Getrlimit(kind.resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
			continue
		}
		// Without /proc, nothing is known to be taken.
		kib, _ := strconv.ParseInt(valueOf(readText(os.DirFS("/"), "proc/self/status"), kind.usage), 10, 64)
		heap := heapBytes()
		if kind.step > 0 {
			heap -= heap % kind.step // the rest of an arena may be too short for the next slice
		}
		u := Ulimit{kind.flag, int64(limit.Cur), max(0, kib<<10-heap)}
		u.Taken += min(stackBytes(), max(0, u.Bytes-u.Taken)/4) // not all threads need start
		list = append(list, u)
	}
	return list
}

// heapBytes returns the size of Go's heap, used or not.
func heapBytes() (bytes int64) {
	var samples []metrics.Sample
	for class := range strings.FieldsSeq("objects unused free released stacks") {
		samples = append(samples, metrics.Sample{Name: "/memory/classes/heap/" + class + ":bytes"})
	}
	metrics.Read(samples)
	for _, s := range samples {
		bytes += int64(s.Value.Uint64())
	}
	return bytes
}

// stackBytes estimates the stacks of the threads that are yet to start. They are
// small unless the C library makes them, which follows ulimit -s.
func stackBytes() int64 {
	each := int64(256 << 10)
	if runtime.NumCgoCall() > 0 { // a program with C makes a call as it starts
		var limit unix.Rlimit
		if each = 8 << 20; unix.Getrlimit(unix.RLIMIT_STACK, &limit) == nil && limit.Cur < 1<<40 {
			each = int64(limit.Cur)
		}
	}
	return each * int64(runtime.GOMAXPROCS(0)+2)
}
