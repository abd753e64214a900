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

// singleTolerance is how far from skew a float32 matrix may be, over its largest
// entry. The Python package allows the same.
const singleTolerance = 1e-4

// asymmetry finds the pair of entries that is furthest from skew.
type asymmetry[T scalar] struct {
	largest, worst float64
	i, j           int
	above, below   T
}

func (s *asymmetry[T]) see(i, j int, above, below T) {
	s.largest = max(s.largest, dense.Magnitude(above), dense.Magnitude(below))
	if off := dense.Magnitude(above + below); off > s.worst {
		s.worst, s.i, s.j, s.above, s.below = off, i, j, above, below
	}
}

// err names that pair, unless rounding explains it: that of float32, if single.
func (s *asymmetry[T]) err(single bool) error {
	if dense.IsSkew(s.largest, s.worst) || single && s.worst <= singleTolerance*s.largest {
		return nil
	}
	return notSkew(s.i, s.j, s.above, s.below)
}

func notSkew(i, j int, above, below any) error {
	if i == j {
		return fmt.Errorf("%w: entry [%d,%d] on the diagonal is %v (counting from 0)", pfaff.ErrNotSkew, i, j, above)
	}
	return fmt.Errorf("%w: entry [%d,%d] is %v but entry [%d,%d] is %v (counting from 0)",
		pfaff.ErrNotSkew, i, j, above, j, i, below)
}

// checkSingle checks that a dense matrix is skew to the rounding of float32.
func checkSingle[T scalar](n int, a []T) error {
	const tile = 16
	var s asymmetry[T]
	for top := 0; top < n; top += tile {
		for j := top; j < n; j++ {
			for i := top; i < min(top+tile, j+1); i++ {
				s.see(i, j, a[i*n+j], a[j*n+i])
			}
		}
	}
	return s.err(true)
}

// upperTriangle adds up the coordinates at each place, checks that the matrix is
// skew, and returns its nonzeros above the diagonal.
func upperTriangle[T scalar](rows, cols []int32, values []T, single bool) (entries [][2]int32, upper []T, err error) {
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
	var s asymmetry[T]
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
		if s.see(int(i), int(j), above, below); !(s.largest <= math.MaxFloat64) {
			return nil, nil, fmt.Errorf("%w: the values for entry [%d,%d] overflow when added", pfaff.ErrNotFinite, i, j)
		}
		if i != j && above != 0 {
			entries, upper = append(entries, [2]int32{i, j}), append(upper, above)
		}
	}
	return entries, upper, s.err(single)
}
