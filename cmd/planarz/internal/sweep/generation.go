package sweep

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/planarz/planarz"
)

// The generations of auto. A sweep keeps to the one that began it, since two
// methods with different biases do not make one average.
const (
	classicAuto = 1 // planarz.Classic; the first release wrote no number
	currentAuto = 2
)

// generation returns that of the auto which made x, or 0 for another method.
func (x *Sample) generation() int {
	if x.Method != string(planarz.Auto) {
		return 0
	}
	return cmp.Or(x.Generation, classicAuto)
}

// Classic reports whether the first generation of auto began the sweep, so that
// Run will go on by planarz.Classic.
func (s *Set) Classic() bool { return s.begunBy == classicAuto }

// FollowShards makes an empty set go on by planarz.Classic if that began another
// shard with the same settings and pattern of file names. It returns that shard's
// file, or "".
func (s *Set) FollowShards(pattern string, settings Settings) string {
	if s.Len() > 0 || settings.Method != string(planarz.Auto) {
		return ""
	}
	for _, path := range shardFiles(pattern) {
		if x := firstSample(path); x != nil && x.Settings == settings && x.generation() == classicAuto {
			s.begunBy = classicAuto
			return path
		}
	}
	return ""
}

// shardFiles lists the files that Shard.Path can make of pattern, for any number
// of shards: a sweep may be split anew.
func shardFiles(pattern string) (paths []string) {
	pattern = filepath.ToSlash(filepath.Clean(pattern))
	glob := strings.NewReplacer(shardMark, "*", "*", "[*]", "?", "[?]", "[", "[[]", `\`, `\\`).Replace(pattern)
	name, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), regexp.QuoteMeta(shardMark), `\d+-of-\d+`) + "$")
	found, _ := filepath.Glob(filepath.FromSlash(glob)) // it fails only on a bad pattern
	for _, path := range found {
		if err != nil || name.MatchString(filepath.ToSlash(path)) { // a name that is not UTF-8 has only the glob
			paths = append(paths, path)
		}
	}
	return paths
}

// firstSample returns nil for a file that shows none. Its faults are for its own
// shard to report.
func firstSample(path string) (first *Sample) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	_, _ = scan(f, path, func(x *Sample) error {
		first = x
		return errors.New("enough")
	})
	_ = f.Close()
	return first
}
