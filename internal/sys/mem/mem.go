// Package mem allocates large slices cheaply and tells how much memory there is.
package mem

import "unsafe"

// hugePage is the size from which a slice is worth backing with huge pages.
const hugePage = 2 << 20

// Make is make([]T, n) for slices that may be large. It asks for huge pages,
// because at a million spins the faults of small ones cost as much as the
// arithmetic.
func Make[T any](n int) []T {
	s := make([]T, n)
	if n > 0 {
		if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage {
			adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
		}
	}
	return s
}

// Aligned is Make with the first element on a 64-byte boundary, if the size of
// T allows one.
func Aligned[T any](n int) []T {
	const line = 64
	s := Make[T](n + line)
	for i := range line {
		if uintptr(unsafe.Pointer(&s[i]))%line == 0 {
			return s[i : i+n : i+n]
		}
	}
	return s[:n:n]
}
