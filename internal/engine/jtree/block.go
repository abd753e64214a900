package jtree

import (
	"math"
	"math/bits"

	"github.com/planarz/planarz/internal/num/logspace"
)

const (
	// maxBits bounds the width of a plan that is carried out.
	maxBits = 40
	// A step works through its table in blocks that fit the first-level cache.
	blockBits = 9
	blockSize = 1 << blockBits
)

// block holds, for consecutive states of a step's scope, one number for each
// state of the variable that the step sums out.
type block [blockSize][2]float64

// operand is a table as one step sees it.
type operand struct {
	data    []float64
	extent        // entries count relative to its top
	own     int   // stride of the step's variable
	strides []int // of each variable of the step's scope; 0 if absent
}

// ruler[j] is the bit that counting from j to j+1 sets.
var ruler = func() (r [blockSize]uint8) {
	for j := range r {
		r[j] = uint8(bits.TrailingZeros(uint(j + 1)))
	}
	return r
}()

// locate returns the index in o.data of the block that starts at state first.
// Within the block the index moves by jump[ruler[j]] after entry j; varies is
// false if it never moves.
func (o *operand) locate(first int, jump *[16]int) (index int, varies bool) {
	for rest := uint(first); rest != 0; rest &= rest - 1 {
		index += o.strides[bits.TrailingZeros(rest)]
	}
	below := 0
	for b, stride := range o.strides[:min(len(o.strides), blockBits)] {
		jump[b] = stride - below
		below += stride
	}
	return index, below != 0
}

// gather sets w to the sum of the operands from state first on, except for those
// that are constant over the block, whose sum it returns.
func gather(w [][2]float64, operands []operand, first int) (c0, c1 float64) {
	clear(w)
	var jump [16]int
	for k := range operands {
		o := &operands[k]
		if i, varies := o.locate(first, &jump); varies {
			addStrided(w, o.data, o.top, i, o.own, &jump)
		} else {
			c0 += o.data[i] - o.top
			c1 += o.data[i+o.own] - o.top
		}
	}
	return c0, c1
}

func addStrided(w [][2]float64, data []float64, top float64, i, own int, jump *[16]int) {
	for j, bit := range ruler[:len(w)] {
		w[j][0] += data[i] - top
		w[j][1] += data[i+own] - top
		i += jump[bit&15]
	}
}

// scatter is the transpose of gather: it adds w, which sums to (c0, c1), into
// the operands.
func scatter(w [][2]float64, c0, c1 float64, operands []operand, first int) {
	var jump [16]int
	for k := range operands {
		o := &operands[k]
		i, varies := o.locate(first, &jump)
		data, own := o.data, o.own
		if !varies {
			data[i] += c0
			data[i+own] += c1
			continue
		}
		for j, bit := range ruler[:len(w)] {
			data[i] += w[j][0]
			data[i+own] += w[j][1]
			i += jump[bit&15]
		}
	}
}

// logRange fills out[lo:hi] with the product of the operands, which hold
// logarithms, summed over the step's variable. It fills odds, unless nil, with
// the ratio of that variable's less likely state to its likelier, negated if
// the likelier is 0.
func logRange(work *block, operands []operand, out, odds []float64, lo, hi int) extent {
	top := math.Inf(-1)
	w := work[:min(hi-lo, blockSize)]
	for first := lo; first < hi; first += len(w) {
		c0, c1 := gather(w, operands, first)
		top = max(top, logspace.AddPairs(out[first:first+len(w)], w, c0, c1))
		if odds != nil {
			for j := range w {
				d := (w[j][1] + c1) - (w[j][0] + c0)
				odds[first+j] = math.Copysign(math.Exp(-math.Abs(d)), d)
			}
		}
	}
	return extent{top: top}
}
