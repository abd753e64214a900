package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/dense"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/pfaff"
)

// upperTriangle adds up the coordinates at each place, checks that the matrix is
// skew, and returns its nonzeros above the diagonal.
func upperTriangle[T scalar](rows, cols []int32, values []T) (entries [][2]int32, upper []T, err error) {
	type place struct {
		pair  uint64 // the lower index, then the higher
		index int
	}
	places := mem.Make[place](len(values))
	for k, i := range rows {
		places[k] = place{uint64(min(i, cols[k]))<<32 | uint64(max(i, cols[k])), k}
	}
	slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.pair, b.pair) })

	entries, upper = mem.Make[[2]int32](len(values) / 2)[:0], mem.Make[T](len(values) / 2)[:0]
	var largest, worst float64
	var fault struct {
		i, j         int32
		above, below T
	}
	for len(places) > 0 {
		pair := places[0].pair
		i, j := int32(pair>>32), int32(pair)
		var above, below T
		for ; len(places) > 0 && places[0].pair == pair; places = places[1:] {
			k := places[0].index
			if rows[k] == i {
				above += values[k]
			}
			if cols[k] == i {
				below += values[k]
			}
		}
		if largest = max(largest, dense.Magnitude(above), dense.Magnitude(below)); !(largest <= math.MaxFloat64) {
			return nil, nil, fmt.Errorf("%w: the values for entry [%d,%d] overflow when added", pfaff.ErrNotFinite, i, j)
		}
		if off := dense.Magnitude(above + below); off > worst {
			worst, fault.i, fault.j, fault.above, fault.below = off, i, j, above, below
		}
		if i != j && above != 0 {
			entries, upper = append(entries, [2]int32{i, j}), append(upper, above)
		}
	}
	switch f := fault; {
	case dense.IsSkew(largest, worst):
		return entries, upper, nil
	case f.i == f.j:
		return nil, nil, fmt.Errorf("%w: entry [%d,%d] on the diagonal is %v (counting from 0)", pfaff.ErrNotSkew, f.i, f.j, f.above)
	default:
		return nil, nil, fmt.Errorf("%w: entry [%d,%d] is %v but entry [%d,%d] is %v (counting from 0)",
			pfaff.ErrNotSkew, f.i, f.j, f.above, f.j, f.i, f.below)
	}
}
