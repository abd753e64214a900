// Package mem allocates large slices cheaply and tells how much memory there is.
package mem

import (
	"slices"
	"unsafe"
)

// hugePage is the usual size of a huge page. Make asks for them from a quarter of that on.
const hugePage = 2 << 20

// Make is make([]T, n) for slices that may be large. It asks for huge pages,
// because at a million spins the faults of small ones cost as much as the
// arithmetic.
func Make[T any](n int) []T {
	s := make([]T, n)
	if n > 0 {
		if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage/4 {
			adviseHuge(uintptr(unsafe.Pointer(&s[0])), size)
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

// Resize returns n values with any contents, in the memory of s if they fit.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Reserve returns n aligned values of *buf, which grows if it must and then
// loses its contents.
func Reserve[T any](buf *[]T, n int) []T {
	if len(*buf) < n {
		*buf = Aligned[T](max(n, min(2*len(*buf), n+1<<16)))
	}
	return (*buf)[:n]
}

// Complexes views pairs of float64s as complex numbers.
func Complexes(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

// Floats views values that consist of float64s, such as complex numbers, as those.
func Floats[T any](x []T) []float64 {
	var one T
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*int(unsafe.Sizeof(one)/8))
}
