package mem

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Borrow is Make for scratch space that may run to gigabytes, and must not be
// used after release. Its pages are zeroed as they are first touched, whereas
// make may zero them all at once, which takes long and cannot be interrupted.
func Borrow(n int) (s []float64, release func()) {
	if n >= 32*hugePage/8 {
		if b, err := unix.Mmap(-1, 0, 8*n, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON); err == nil {
			_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // only a hint
			return unsafe.Slice((*float64)(unsafe.Pointer(&b[0])), n), func() { _ = unix.Munmap(b) }
		}
	}
	return Make[float64](n), func() {}
}
