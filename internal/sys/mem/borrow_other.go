//go:build !linux

package mem

// Borrow is Make for scratch space that must not be used after release.
func Borrow(n int) (s []float64, release func()) { return Make[float64](n), func() {} }
