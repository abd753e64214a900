package mem

import "golang.org/x/sys/unix"

// adviseHuge relies on large Go allocations starting on a page boundary.
func adviseHuge(b []byte) {
	_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // only a hint: small pages work too
}
