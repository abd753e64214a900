package par

import (
	"fmt"
	"strings"
	"testing"
)

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if p := recover(); !strings.Contains(fmt.Sprint(p), "chunk 5") {
			t.Errorf("recovered %v", p)
		}
	}()
	_ = For(t.Context(), 3, 9, 1, func(lo, _ int) {
		if lo == 5 {
			panic("chunk 5")
		}
	})
}
