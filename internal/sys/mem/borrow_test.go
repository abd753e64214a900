package mem

import "testing"

func TestBorrowGivesZeros(t *testing.T) {
	for _, n := range []int{1, 1 << 24, 1 << 24} {
		s, release := Borrow(n)
		if len(s) != n || s[0] != 0 || s[n-1] != 0 {
			t.Errorf("%d values, from %v to %v; want %d zeros", len(s), s[0], s[len(s)-1], n)
		}
		s[0], s[n-1] = 1, 1
		release()
	}
}
