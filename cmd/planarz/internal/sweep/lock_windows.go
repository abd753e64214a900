package sweep

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lockedByOther locks a byte far past the end of the file, because a lock on
// its content would keep readers out.
func lockedByOther(f *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
