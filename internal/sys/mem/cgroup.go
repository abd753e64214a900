package mem

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupLimit returns the tightest memory limit on the cgroups of this process and
// their ancestors, for versions 1 and 2. Above memory.high a process is not killed,
// but slowed to a crawl.
func cgroupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	for line := range strings.Lines(readText(root, "proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		if controllers != "" && !listsMemory(controllers) {
			continue
		}
		for _, dir := range groupFolders(root, controllers, group) {
			for _, file := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
				least = min(least, parseLimit(readText(root, path.Join(dir, file))))
			}
			// Version 1 also tells of the ancestors that a container hides.
			least = min(least, parseLimit(valueOf(readText(root, path.Join(dir, "memory.stat")), "hierarchical_memory_limit")))
		}
	}
	return least
}

// groupFolders lists the folders of a group and of its ancestors. A container may
// mount a group other than the root, so some of them need not exist.
func groupFolders(root fs.FS, controllers, group string) (dirs []string) {
	climb := func(mount, group string) {
		for dir := path.Clean("/" + group); ; dir = path.Dir(dir) {
			if dirs = append(dirs, path.Join(".", mount, dir)); dir == "/" {
				return
			}
		}
	}
	for line := range strings.Lines(readText(root, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		where, what := strings.Fields(before), strings.Fields(after)
		if len(where) < 5 || len(what) < 3 {
			continue
		}
		top, mount, kind, options := where[3], where[4], what[0], what[2]
		if controllers == "" && kind == "cgroup2" || controllers != "" && kind == "cgroup" && listsMemory(options) {
			if below, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(top, "/")+"/"); ok {
				climb(mount, below)
			}
		}
	}
	if dirs == nil {
		climb(path.Join("sys/fs/cgroup", controllers), group)
	}
	return dirs
}

func listsMemory(list string) bool { return slices.Contains(strings.Split(list, ","), "memory") }

// readText gives "" for a file that cannot be read.
func readText(root fs.FS, file string) string {
	text, _ := fs.ReadFile(root, file)
	return string(text)
}

// valueOf returns the word after key, in lines of keys and values.
func valueOf(text, key string) string {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == key {
			return words[1]
		}
	}
	return ""
}

// parseLimit takes all but a positive number, such as "max", for no limit.
func parseLimit(text string) int64 {
	if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil && n > 0 {
		return n
	}
	return math.MaxInt64
}
