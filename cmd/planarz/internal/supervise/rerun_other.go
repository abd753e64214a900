//go:build !linux

package supervise

// Rerun reports false: only Linux has a use for it.
func Rerun() (End, bool) { return End{}, false }
