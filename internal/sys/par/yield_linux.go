package par

import "golang.org/x/sys/unix"

// yieldThread lets another thread have this processor. On a busy machine that
// may be the very one that is being waited for.
func yieldThread() {
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
}
