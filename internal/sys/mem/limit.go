package mem

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// Limit returns the bytes of memory that this process may use: the least of the
// machine's memory, the limits of its cgroups and its address space. It is
// math.MaxInt where the system tells none of them.
func Limit() int64 { return limit() }

var limit = sync.OnceValue(func() int64 {
	return min(physical(), cgroupLimit(os.DirFS("/")), math.MaxInt)
})

// cgroupLimit returns the tightest memory limit on the cgroups of this process
// and their ancestors, for versions 1 and 2. A container may mount its own group
// as the top, so a folder that is missing is passed over.
func cgroupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	groups, err := fs.ReadFile(root, "proc/self/cgroup")
	if err != nil {
		return least
	}
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(controllers, "memory") {
			mount, file = path.Join(mount, controllers), "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for dir := path.Clean("/" + group); ; dir = path.Dir(dir) {
			text, _ := fs.ReadFile(root, path.Join(mount, dir, file)) // no file, no limit
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n > 0 {
				least = min(least, n)
			}
			if dir == "/" {
				break
			}
		}
	}
	return least
}

// Format writes a number of bytes for a person, in decimal units: "1.25 GB".
func Format(bytes int64) string {
	value, units := float64(bytes), []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for math.Abs(value) >= 999.5 {
		value, units = value/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", value, units[0])
}
