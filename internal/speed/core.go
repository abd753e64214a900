package speed

import (
	"fmt"
	"slices"
	"strings"

	"github.com/planarz/planarz/kernel"
)

// coresOf lists OpenBLAS's kernels for amd64 by the vectors that they use, the
// widest first. The first of each is the one to ask for.
var coresOf = []struct {
	kind  kernel.Kind
	cores []string
}{
	{kernel.AVX512, []string{"SkylakeX", "Cooperlake", "SapphireRapids"}},
	{kernel.AVX2, []string{"Haswell", "Zen"}},
	{kernel.Go, []string{
		"Katmai", "Coppermine", "Northwood", "Prescott", "Banias", "Atom", "Core2", "Penryn", "Dunnington", "Nehalem", "Sandybridge",
		"Athlon", "Opteron", "Opteron_SSE3", "Barcelona", "Nano", "Bobcat", "Bulldozer", "Piledriver", "Steamroller", "Excavator",
	}},
}

// NarrowCore returns a warning if OpenBLAS's kernel core has narrower vectors
// than one of the kinds that the processor runs. A name that it does not know may
// be that of a newer kernel, and gets none.
func NarrowCore(core string, available []kernel.Kind) (warning string) {
	for _, level := range coresOf {
		switch {
		case slices.ContainsFunc(level.cores, func(name string) bool { return strings.EqualFold(name, core) }):
			return warning
		case warning == "" && level.kind != kernel.Go && slices.Contains(available, level.kind):
			warning = fmt.Sprintf("OpenBLAS runs its %s kernel on a processor that has %s, so its times are too long for a fair comparison: set OPENBLAS_CORETYPE=%s",
				core, level.kind, level.cores[0])
		}
	}
	return ""
}
