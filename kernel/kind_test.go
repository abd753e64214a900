package kernel

import (
	"slices"
	"strings"
	"testing"
)

func TestResolve(t *testing.T) {
	kinds := Available()
	if !slices.Contains(kinds, Go) || kinds[0] == OpenBLAS {
		t.Fatalf("available: %v", kinds)
	}
	for _, auto := range []Kind{"", Auto} {
		if got, err := auto.Resolve(); err != nil || got != kinds[0] {
			t.Errorf("%q gives %q, %v", auto, got, err)
		}
	}
	for _, k := range []Kind{AVX512, AVX2, NEON, Go, OpenBLAS, "sse"} {
		got, err := k.Resolve()
		if slices.Contains(kinds, k) != (got == k) || (got == k) != (err == nil) {
			t.Errorf("%q gives %q, %v", k, got, err)
		}
		if err != nil && !strings.Contains(err.Error(), string(k)) {
			t.Errorf("the error does not name %q: %v", k, err)
		}
	}
}
