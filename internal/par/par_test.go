package par

import "testing"

func TestBothRunsBoth(t *testing.T) {
	for threads := range 3 {
		var first, second int
		Both(threads, func() { first++ }, func() { second++ })
		if first != 1 || second != 1 {
			t.Errorf("%d threads: %d and %d calls", threads, first, second)
		}
	}
}
