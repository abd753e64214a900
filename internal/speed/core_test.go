package speed

import (
	"strings"
	"testing"

	"github.com/planarz/planarz/kernel"
)

func TestNarrowCore(t *testing.T) {
	wide := []kernel.Kind{kernel.AVX512, kernel.AVX2, kernel.Go, kernel.OpenBLAS}
	for _, c := range []struct {
		core      string
		available []kernel.Kind
		advice    string
	}{
		{"Prescott", wide, "SkylakeX"},
		{"Zen", wide, "SkylakeX"},
		{"HASWELL", wide, "SkylakeX"}, // a build for one processor spells it so
		{"Sandybridge", wide[1:], "Haswell"},
		{"Cooperlake", wide, ""},
		{"Zen", wide[1:], ""},
		{"Prescott", wide[2:], ""},
		{"neoversen1", []kernel.Kind{kernel.NEON, kernel.Go}, ""},
		{"NotYetMade", wide, ""},
		{"", wide, ""},
	} {
		got := NarrowCore(c.core, c.available)
		if _, advice, _ := strings.Cut(got, "OPENBLAS_CORETYPE="); advice != c.advice || (got == "") != (advice == "") {
			t.Errorf("%q with %v: got %q, want the advice %q", c.core, c.available, got, c.advice)
		}
	}
}
