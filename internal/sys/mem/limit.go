package mem

import (
	"fmt"
	"math"
	"os"
	"sync"
)

// Limit returns the bytes of memory that this process may use: the least of the
// machine's memory, the limits of its cgroups and the room under its ulimits. It is
// math.MaxInt where the system tells none of them.
func Limit() int64 { return limit() }

var limit = sync.OnceValue(func() int64 {
	return underUlimit(min(physical(), cgroupLimit(os.DirFS("/")), math.MaxInt))
})

// Grant returns the limit for a caller who asks for so many bytes, or for the default
// by 0. It may exceed the machine's memory, since there may be swap, but no ulimit.
func Grant(asked int64) int64 {
	if asked <= 0 {
		return Limit()
	}
	return underUlimit(asked)
}

func underUlimit(bytes int64) int64 {
	if u := TightestUlimit(); u != nil {
		return min(bytes, u.Room())
	}
	return bytes
}

// Format writes a number of bytes for a person, in decimal units: "1.25 GB".
func Format(bytes int64) string {
	value, units := float64(bytes), []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for math.Abs(value) >= 999.5 {
		value, units = value/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", value, units[0])
}
