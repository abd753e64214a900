package mem

import "golang.org/x/sys/unix"

// adviseHuge takes in the whole pages at either end. They belong to Go's heap too, which
// grows by multiples of them.
func adviseHuge(start, size uintptr) {
	from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_HUGEPAGE) // only a hint: small pages work too
}
