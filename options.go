package planarz

import (
	"time"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/orient"
)

// Method names a way to compute or estimate log Z, the marginals or states.
type Method string

// The methods. The empty Method means Auto.
const (
	Auto         Method = "auto"         // the best answer that is cheap
	Pfaffian     Method = "pfaffian"     // Z∅ = Z_BP · z∅, exact on planar models without fields
	Pfaffian2    Method = "pfaffian2"    // Z∅ with the nearby pair terms of the series; log Z only
	BP           Method = "bp"           // belief propagation alone
	Exact        Method = "exact"        // the junction tree
	Contraction  Method = "contraction"  // a matrix product state, swept across the graph
	Conditioning Method = "conditioning" // a ratio of two Z∅ for each variable; marginals only
	TLSBP        Method = "tlsbp"        // the truncated loop series
	TreeEP       Method = "treeep"       // tree-structured expectation propagation
	CVM4         Method = "cvm4"         // cluster variation on loops of up to four variables
	CVM6         Method = "cvm6"         // cluster variation on loops of up to six variables
	TRW          Method = "trw"          // the tree-reweighted upper bound
	PDC          Method = "pdc"          // the upper bound by planar decomposition
	Matching     Method = "matching"     // a ground state from a perfect matching of least weight
	Search       Method = "search"       // a good state, by annealing and exact steps on bands of the graph
)

// Classic is Auto without the contraction and without estimating the error of the
// loop series. Its routes never change, so that a long study can keep to one.
const Classic Method = "classic"

// Bound is no method to ask for. It labels a result of Auto that is one of the
// bounds which the model without its weak fields sets.
const Bound Method = "bound"

// Task is what is asked of a model.
type Task uint8

// The tasks.
const (
	TaskLogZ      Task = 1 << iota // the function LogZ, a Plan or a sweep
	TaskMarginals                  // the function Marginals
	TaskGround                     // the function Ground
	TaskSample                     // the function Sample
)

// Options steers a computation. The zero value gives the defaults.
type Options struct {
	Method  Method
	Threads int         // 0 means every processor; the digits do not depend on it
	Kernel  kernel.Kind // the micro-kernels

	// Accuracy is the ErrorEstimate to reach, in nats, whatever the work. With 0, Auto
	// and Contraction aim for 1e-4 and spend a few seconds of counted work. A result
	// that misses a positive Accuracy has a warning.
	Accuracy float64

	// TimeLimit, if positive, takes the place of the counted work: the result is the
	// best that was reached by then. Auto and Contraction always finish their first
	// answer; any other method fails with context.DeadlineExceeded.
	TimeLimit time.Duration

	// Bond fixes the bond dimension of the contraction. With 0 it grows until the
	// accuracy is reached.
	Bond int

	// MaxMemory is the limit in bytes above which a model is refused. With 0 it
	// follows the machine and its cgroup.
	MaxMemory int64

	// Precision fixes the least number of mantissa bits of the Pfaffian. With 0
	// it starts at 53 and grows until the rounding error is small. The contraction
	// takes 53 bits or 106.
	Precision int

	// DensePfaffian eliminates the whole matrix as one block, in cubic time, as
	// the paper does. It is for those who study the cost.
	DensePfaffian bool

	// Embedding, if not nil, replaces the planarity test. It is a drawing of
	// exactly the model's Edges, and the model has no Factors.
	Embedding *orient.Embedding

	// BP tunes belief propagation. Its Threads and Kernel are ignored in favour
	// of those above.
	BP bp.Options

	// Variables, if not nil, are the variables whose marginals are wanted. It
	// saves time only with Conditioning.
	Variables []int

	// Thermo asks LogZ and a Plan for Result.Thermo. It changes neither the route nor
	// ln Z. A Precision above 53 gives all its digits on a large warm model too.
	Thermo bool

	// Boundaries asks for Result.Boundaries. That may take more bits than ln Z alone.
	Boundaries bool

	MaxLength int  // the longest loop that TLSBP takes; 0 means its default
	Profile   bool // fill in Result.Profile
}
