package main

import (
	"fmt"
	"math"
	"slices"
)

// quantile returns the value of f that a share q of the items do not exceed.
func quantile[T any](items []T, q float64, f func(T) float64) float64 {
	values := make([]float64, len(items))
	for k, item := range items {
		values[k] = f(item)
	}
	slices.Sort(values)
	return values[max(int(math.Ceil(q*float64(len(values))))-1, 0)]
}

// percent returns the share of the items for which f holds.
func percent[T any](items []T, f func(T) bool) string {
	return fmt.Sprintf("%.0f%%", 100*float64(len(filter(items, f)))/float64(len(items)))
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
