// Package frontal computes the Pfaffian of a sparse skew-symmetric matrix by
// the multifrontal method, with delayed pivots, the exact sign, an estimate of
// the rounding error, and more bits when that is too large.
//
// The matrix is a sum of small dense elements. A tree owns its variables. Each
// node adds its elements and what its children left into a dense front
//
//	[ delayed by the children | own | boundary | probes ]
//
// and eliminates as many of the first two groups as have good pivots. Variables
// are numbered in postorder and an eliminated pair commutes with everything, so
// the only signs are those of the exchanges inside a front.
package frontal

// Node is a node of the elimination tree. It has the variables below Vars and
// the elements below Elements that the nodes before it do not have. Its
// children are the last Children subtrees before it.
type Node struct {
	Vars, Elements, Children int32
}

// Pattern is the structure of a matrix. Element e joins the variables
// Legs[Start[e]:Start[e+1]], all of which belong to the element's node or to
// that node's ancestors.
type Pattern struct {
	Nodes       []Node // in postorder, with the root last
	Start, Legs []int32
}

// Plan is an analysed Pattern. It is never changed, so Solvers may share it.
type Plan struct {
	nodes []node
	start []int32
	legs  []int32 // positions in the front, not counting delayed variables

	order   int     // of the matrix
	largest int     // order of the largest front, before any delay
	stack   float64 // the most values that wait for their parents at one time
	flops   float64
	fill    float64 // values in a stored factor
	height  int
}

type node struct {
	firstVar, own, boundary int32
	firstElem, endElem      int32
	first                   int32 // the first node of the subtree
	children, depth         int32
	rel                     []int32 // the positions of the boundary and the probes in the parent, like Plan.legs
	values                  int     // number of entries in the elements
	work                    float64 // of the subtree, in flops and their like
}

// size is the order of the node's front when no variable is delayed.
func (nd *node) size() int { return int(nd.own+nd.boundary) + probes }

// eliminationFlops is the cost of taking done variables out of a front of order n.
func eliminationFlops(n, done int) float64 {
	a, b := float64(n), float64(n-done)
	return (a*a*a - b*b*b) / 3
}

// ownWork weighs a front for the scheduler: moving an entry costs about 20 flops.
func (nd *node) ownWork() float64 {
	n := nd.size()
	return eliminationFlops(n, int(nd.own)) + 20*float64(n)*float64(n)
}

func triangle(n int) int { return n * (n - 1) / 2 }

func (p *Plan) root() int { return len(p.nodes) - 1 }

// childrenOf yields the children of node i, the last one first.
func (p *Plan) childrenOf(i int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for c := i - 1; c >= int(p.nodes[i].first) && yield(c); {
			c = int(p.nodes[c].first) - 1
		}
	}
}

// Order returns the order of the matrix.
func (p *Plan) Order() int { return p.order }

// Flops returns the cost of one Pfaffian if no pivot is delayed.
func (p *Plan) Flops() float64 { return p.flops }
