package pfaff

import "github.com/planarz/planarz/kernel"

// Options tunes a computation. The zero value is a good choice.
type Options struct {
	// Threads is the most goroutines to work on. Zero or less means one for each
	// processor. The digits of a result do not depend on it.
	Threads int

	// Kernel forces a set of micro-kernels. The default is the fastest.
	Kernel kernel.Kind
}
