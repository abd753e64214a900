// Package kernel holds the assembly micro-kernels, their plain Go twins, and
// the choice between them for the CPU at hand.
package kernel

//go:generate go run -C _gen . -out ../simd_amd64.s -stubs ../simd_amd64.go -pkg kernel

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/klauspost/cpuid/v2"

	"github.com/planarz/planarz/internal/micro"
)

// Kind names a set of micro-kernels. The empty Kind means Auto.
type Kind string

// The kinds of kernel.
const (
	Auto     Kind = "auto"     // the fastest that this CPU and build have
	AVX512   Kind = "avx512"   // amd64 with AVX-512 F, DQ, BW and VL
	AVX2     Kind = "avx2"     // amd64 with AVX2 and FMA
	NEON     Kind = "neon"     // arm64
	Go       Kind = "go"       // plain Go, always there
	OpenBLAS Kind = "openblas" // BLAS and LAPACK, in builds with -tags openblas
)

// Available lists the kinds that can run here. The first is Auto's choice.
func Available() []Kind { return slices.Clone(available) }

// set is a kind with its kernels.
type set struct {
	kind  Kind
	table *micro.Table
}

var available = register()

// register puts the sets that can run here into micro.Tables, and returns their
// kinds from Auto's first choice to its last.
func register() (kinds []Kind) {
	sets := append(assemblySets(), set{Go, twins(4)})
	for _, s := range append(sets, librarySets(*sets[0].table)...) {
		micro.Tables[string(s.kind)] = s.table
		kinds = append(kinds, s.kind)
	}
	return kinds
}

// Resolve returns the kind that k stands for, or says why it cannot run here.
func (k Kind) Resolve() (Kind, error) {
	switch {
	case k == "" || k == Auto:
		return available[0], nil
	case slices.Contains(available, k):
		return k, nil
	case k == OpenBLAS:
		return "", fmt.Errorf("kernel %s cannot run: %w", k, errLibrary)
	case k == AVX512 || k == AVX2 || k == NEON:
		return "", fmt.Errorf("kernel %s does not run on this CPU or build, which has %v", k, available)
	}
	return "", fmt.Errorf("unknown kernel %q: want auto, avx512, avx2, neon, go or openblas", string(k))
}

// CPU returns the name of the processor.
func CPU() string {
	if name := cpuid.CPU.BrandName; name != "" {
		return name
	}
	return runtime.GOARCH
}
