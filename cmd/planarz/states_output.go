package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/planarz/planarz/internal/engine/reduce"
	"github.com/planarz/planarz/model"
)

// stateJSON is a list of numbers in JSON, where a []uint8 would be base64.
type stateJSON []uint8

func (s stateJSON) MarshalJSON() ([]byte, error) {
	return append(appendState([]byte{'['}, s, ","), ']'), nil
}

func appendState(text []byte, state []uint8, separator string) []byte {
	for v, x := range state {
		if v > 0 {
			text = append(text, separator...)
		}
		text = append(text, '0'+x)
	}
	return text
}

// printStates prints a line of digits for each state, under the file's labels if it has any.
func (a *app) printStates(m *model.Model, states ...[]uint8) {
	if labels := labels(m); labels != nil {
		a.printf("variables %s\n", strings.Trim(fmt.Sprint(labels), "[]"))
	}
	var line []byte
	for _, state := range states {
		line = appendState(line[:0], state, "")
		a.printf("%s\n", line)
	}
	a.printf("\n")
}

// stateWriter writes states that form an array of the given shape.
type stateWriter func(w io.Writer, states [][]uint8, shape ...int) error

// stateFormat tells the format of --out from its name. What it returns fits that format
// to a model, before the work is done.
func stateFormat(path string, count int) (func(context.Context, *model.Model) (stateWriter, error), error) {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case path == "":
		return nil, nil
	case extension == ".npy":
		return func(context.Context, *model.Model) (stateWriter, error) { return writeNPY, nil }, nil
	case extension == ".csv" || path == "-":
		return csvWriter, nil
	case extension != ".png":
		return nil, usagef("--out %s: the name must end in .npy, .csv or .png", path)
	case count > 1:
		return nil, usagef("--out %s: a picture holds one state, not %d", path, count)
	}
	return pictureWriter, nil
}

// writeNPY writes NumPy's format 1.0, with signed bytes so that 2·x − 1 gives the spins.
func writeNPY(w io.Writer, states [][]uint8, shape ...int) error {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	header := "{'descr': '|i1', 'fortran_order': False, 'shape': ("
	for _, side := range shape {
		header += fmt.Sprintf("%d, ", side)
	}
	header += ")}"
	header += strings.Repeat(" ", alignment-1-(len(magic)+2+len(header))%alignment) + "\n"
	out := bufio.NewWriter(w) // keeps the first error for Flush
	_, _ = out.Write(append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...))
	for _, state := range states {
		_, _ = out.Write(state)
	}
	return out.Flush()
}

// csvWriter writes a row for each state, under the names of the variables.
func csvWriter(_ context.Context, m *model.Model) (stateWriter, error) {
	return func(w io.Writer, states [][]uint8, _ ...int) error {
		out, separator := bufio.NewWriter(w), ""
		for v := range m.NumVars {
			_, _ = fmt.Fprintf(out, "%s%d", separator, nameOf(m, v))
			separator = ","
		}
		_ = out.WriteByte('\n')
		for _, state := range states {
			_, _ = out.Write(append(appendState(out.AvailableBuffer(), state, ","), '\n'))
		}
		return out.Flush()
	}, nil
}

// pictureWriter draws a state of a grid that is numbered row by row, or of a whole one
// in any order.
func pictureWriter(ctx context.Context, m *model.Model) (stateWriter, error) {
	cols, places := gridColumns(m), []int32(nil)
	if cols == 0 {
		graph := &model.Model{NumVars: m.NumVars}
		for u, v := range pairs(m) {
			graph.Edges, graph.Couplings = append(graph.Edges, [2]int32{int32(u), int32(v)}), append(graph.Couplings, 1)
		}
		r, err := reduce.Simplify(ctx, graph, 1)
		if err != nil {
			return nil, err
		} else if r.Model.Lattice == nil {
			return nil, errors.New("a picture needs a square grid that is numbered row by row, or else is whole and has 256 variables or more")
		}
		cols, places = r.Model.Lattice.Cols, r.Var
	}
	return func(w io.Writer, states [][]uint8, _ ...int) error {
		p1 := make([]float64, m.NumVars)
		for v, x := range states[0] {
			p1[reduce.Renamed(places, int32(v))] = float64(x)
		}
		return writePNG(w, p1, cols)
	}, nil
}
