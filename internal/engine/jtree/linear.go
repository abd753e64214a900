package jtree

import (
	"context"
	"math"

	"github.com/planarz/planarz/internal/sys/par"
)

// maxSpread bounds ln(largest/smallest) over the products of a step that works
// on plain numbers. All of them are then normal float64s, so none underflows.
const maxSpread = 690

// extent says how a table is stored and what it spans.
type extent struct {
	linear bool    // plain numbers, not logarithms
	top    float64 // the largest entry, as stored
	bottom float64 // if linear, the smallest positive entry
}

// chooseDomain puts all operands in one domain, and reports whether that is the
// plain numbers, which are three times faster. They serve for a large step whose
// operands span little enough. A large table of logarithms means that an earlier
// step spanned too much, and is not converted back.
func chooseDomain(ctx context.Context, operands []operand, entries, threads int) (linear bool, err error) {
	spread := 0.0
	if entries < blockSize {
		spread = math.Inf(1)
	}
	for k := 0; k < len(operands) && spread <= maxSpread; k++ {
		spread += operands[k].spread()
	}
	linear = spread <= maxSpread
	for k := range operands {
		switch o := &operands[k]; {
		case linear && !o.linear:
			for i, x := range o.data {
				o.data[i] = math.Exp(x - o.top)
			}
			o.extent = extent{linear: true, top: 1}
		case !linear && o.linear:
			err = par.For(ctx, threads, len(o.data), chunk, func(lo, hi int) {
				for i := lo; i < hi; i++ {
					o.data[i] = math.Log(o.data[i] / o.top)
				}
			})
			o.extent = extent{}
		}
	}
	return linear, err
}

func (o *operand) spread() float64 {
	if o.linear {
		return math.Log(o.top / o.bottom)
	}
	if len(o.data) >= blockSize {
		return math.Inf(1)
	}
	spread := 0.0
	for _, x := range o.data {
		if !math.IsInf(x, -1) {
			spread = max(spread, o.top-x)
		}
	}
	return spread
}

// bounds tracks the extent of non-negative numbers by their bits, which are
// ordered as they are. Less one, zero is the greatest and so never the bottom.
type bounds struct{ top, bottomLessOne uint64 }

func (b bounds) with(x float64) bounds {
	bits := math.Float64bits(x)
	return bounds{max(b.top, bits), min(b.bottomLessOne, bits-1)}
}

// linearRange is logRange for operands of plain numbers.
func linearRange(work *block, operands []operand, out, odds []float64, lo, hi int) extent {
	b := bounds{0, math.MaxUint64}
	var jump [16]int
	for first := lo; first < hi; first += blockSize {
		// The last operand that varies is multiplied in while summing.
		var last *operand
		c0, c1, filled := 1.0, 1.0, false
		for k := range operands {
			o := &operands[k]
			if i, varies := o.locate(first, &jump); !varies {
				c0 *= o.data[i] / o.top
				c1 *= o.data[i+o.own] / o.top
			} else if last == nil && odds == nil {
				last = o
			} else {
				multiply(work, filled, o, i, &jump)
				filled = true
			}
		}
		dst := (*[blockSize]float64)(out[first:])
		if last != nil {
			i, _ := last.locate(first, &jump)
			if filled {
				b = sumLast(dst, work, last, c0/last.top, c1/last.top, i, &jump, b)
			} else {
				b = sumOne(dst, last, c0/last.top, c1/last.top, i, &jump, b)
			}
			continue
		}
		for j := range dst {
			w0, w1 := c0, c1
			if filled {
				w0, w1 = w0*work[j][0], w1*work[j][1]
			}
			dst[j] = w0 + w1
			b = b.with(w0 + w1)
			if odds != nil {
				odds[first+j] = math.Copysign(min(w0, w1)/max(w0, w1), w1-w0)
			}
		}
	}
	return extent{true, math.Float64frombits(b.top), math.Float64frombits(b.bottomLessOne + 1)}
}

// multiply multiplies w by a block of o, or sets it to that if it is not filled.
func multiply(w *block, filled bool, o *operand, i int, jump *[16]int) {
	data, own, scale := o.data, o.own, 1/o.top
	for j, bit := range &ruler {
		w0, w1 := data[i]*scale, data[i+own]*scale
		if filled {
			w0, w1 = w0*w[j][0], w1*w[j][1]
		}
		w[j][0], w[j][1] = w0, w1
		i += jump[bit&15]
	}
}

// sumLast multiplies w by a block of o and by (c0, c1), and sums each pair into dst.
func sumLast(dst *[blockSize]float64, w *block, o *operand, c0, c1 float64, i int, jump *[16]int, b bounds) bounds {
	data, own := o.data, o.own
	for j, bit := range &ruler {
		y := data[i]*c0*w[j][0] + data[i+own]*c1*w[j][1]
		dst[j] = y
		b = b.with(y)
		i += jump[bit&15]
	}
	return b
}

// sumOne is sumLast where o alone varies, as in a sweep's usual step.
func sumOne(dst *[blockSize]float64, o *operand, c0, c1 float64, i int, jump *[16]int, b bounds) bounds {
	data, own := o.data, o.own
	for j, bit := range &ruler {
		y := data[i]*c0 + data[i+own]*c1
		dst[j] = y
		b = b.with(y)
		i += jump[bit&15]
	}
	return b
}
