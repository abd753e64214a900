package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
)

// table is the contents of a CSV file.
type table struct {
	header []string
	rows   [][]string
}

// add appends a row. Numbers keep five digits, and NaN is an empty cell.
func (t *table) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		if x, ok := cell.(float64); !ok {
			row[i] = fmt.Sprint(cell)
		} else if !math.IsNaN(x) {
			row[i] = strconv.FormatFloat(x, 'g', 5, 64)
		}
	}
	t.rows = append(t.rows, row)
}

// where returns the rows that have value in the named column.
func (t table) where(column string, value any) table {
	i, want := slices.Index(t.header, column), fmt.Sprint(value)
	return table{t.header, slices.DeleteFunc(slices.Clone(t.rows), func(row []string) bool { return i < 0 || row[i] != want })}
}

// column returns the named column, with NaN for what is not a number.
func (t table) column(name string) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(t.rows))
	if i := slices.Index(t.header, name); i >= 0 {
		for k, row := range t.rows {
			if x, err := strconv.ParseFloat(row[i], 64); err == nil {
				values[k] = x
			}
		}
	}
	return values
}

// load reads a part's data. A missing file is an empty table.
func (s *study) load(part string) (table, error) {
	f, err := os.Open(filepath.Join(s.dir, part+".csv"))
	if errors.Is(err, fs.ErrNotExist) {
		return table{}, nil
	} else if err != nil {
		return table{}, err
	}
	defer func() { _ = f.Close() }()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		return table{}, fmt.Errorf("%s: %w", f.Name(), err)
	} else if len(rows) == 0 {
		return table{}, nil
	}
	return table{rows[0], rows[1:]}, nil
}

func (s *study) save(part string, t table) error {
	return atomicfile.Write(filepath.Join(s.dir, part+".csv"), func(w io.Writer) error {
		return csv.NewWriter(w).WriteAll(append([][]string{t.header}, t.rows...))
	})
}

// saveByMethod saves t, whose first column is the method, together with the rows
// already on disk for the methods that this run leaves alone.
func (s *study) saveByMethod(part string, t table) error {
	var old table
	if s.methods != nil {
		var err error
		if old, err = s.load(part); err != nil {
			return err
		}
		if old.header != nil && !slices.Equal(old.header, t.header) {
			return fmt.Errorf("%s.csv has other columns; run all methods", part)
		}
	}
	all := table{header: t.header}
	for _, m := range methods {
		from := old
		if s.methods == nil || slices.Contains(s.methods, m.name) {
			from = t
		}
		all.rows = append(all.rows, from.where("method", m.name).rows...)
	}
	return s.save(part, all)
}
