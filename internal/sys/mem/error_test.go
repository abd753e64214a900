package mem

import (
	"errors"
	"math"
	"testing"
)

func TestLimitErrorRoundsTheNeedUp(t *testing.T) {
	for need, size := range map[int64]string{
		999: "999 B", 1001: "1.01 kB", 200e6: "200 MB", 200e6 + 1: "201 MB", 999e6 + 1: "1 GB", math.MaxInt64: "9.22 EB",
	} {
		err := &LimitError{What: "the work", Need: need, Limit: 100}
		if want := "the work needs about " + size + " of memory, and the limit is 100 B"; err.Error() != want || !errors.Is(err, ErrLimit) {
			t.Errorf("%d bytes: got %q, want %q", need, err, want)
		}
	}
}
