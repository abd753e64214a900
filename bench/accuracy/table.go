package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// table is a Markdown table; its first row is the heading.
type table struct{ rows [][]string }

func newTable(heading ...string) *table { return &table{[][]string{heading}} }

// add appends a row. A float64 gets two digits, and an infinite one is a failure.
func (t *table) add(cells ...any) {
	var row []string
	for _, cell := range cells {
		switch x, isFloat := cell.(float64); {
		case !isFloat:
			row = append(row, fmt.Sprint(cell))
		case math.IsInf(x, 0):
			row = append(row, "fails")
		case x != 0 && math.Abs(x) < 0.01:
			row = append(row, strings.Replace(fmt.Sprintf("%.1e", x), "e-0", "e-", 1))
		case math.Abs(x) < 9.95:
			row = append(row, fmt.Sprintf("%#.2g", x))
		default:
			row = append(row, fmt.Sprintf("%.0f", x))
		}
	}
	t.rows = append(t.rows, row)
}

func (t *table) String() string {
	var b strings.Builder
	for k, row := range t.rows {
		b.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if k == 0 {
			b.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return b.String()
}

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
