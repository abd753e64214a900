// Package version names the build, for the command and the C library alike.
package version

import (
	"cmp"
	_ "embed"
	"runtime/debug"
	"strings"
)

// linked is set by the linker in the Makefile's builds.
var linked string

// archive holds placeholders, which git archive replaces by the nearest tag, if
// there is one, and by the commit.
//
//go:embed archive.txt
var archive string

// String returns the version. The archive's comes before Go's, which describes
// whatever repository the archive was unpacked in.
func String() string { return cmp.Or(linked, archived(archive), module(), "devel") }

// archived returns the first placeholder that has been replaced.
func archived(text string) string {
	for word := range strings.FieldsSeq(text) {
		if !strings.Contains(word, "%") {
			return word
		}
	}
	return ""
}

// module returns the version that Go took from a checkout or a download.
func module() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return ""
}
