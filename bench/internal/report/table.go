package report

import (
	"fmt"
	"math"
	"strings"
)

// Table is a Markdown table; its first row is the heading.
type Table struct{ Rows [][]string }

// NewTable returns a table that has only its heading.
func NewTable(heading ...string) *Table { return &Table{[][]string{heading}} }

// Add appends a row. A float64 gets two digits, and an infinite one is a failure.
func (t *Table) Add(cells ...any) {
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
	t.Rows = append(t.Rows, row)
}

func (t *Table) String() string {
	var b strings.Builder
	for k, row := range t.Rows {
		b.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if k == 0 {
			b.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return b.String()
}
