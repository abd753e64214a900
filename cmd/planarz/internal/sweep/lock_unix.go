//go:build unix && !aix

package sweep

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lockedByOther takes a lock that ends with the file or the process, or reports
// that it is taken. Some cluster file systems have no locks; a sweep runs there unguarded.
func lockedByOther(f *os.File) bool {
	return errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
