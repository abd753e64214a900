package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
)

// printf writes to standard output, whose errors run reports.
func (a *app) printf(format string, args ...any) {
	a.meter.stop()
	_, _ = fmt.Fprintf(a.stdout, format, args...)
}

// notef writes a line to standard error, whose errors have nowhere to go.
func (a *app) notef(format string, args ...any) {
	a.meter.stop()
	_, _ = fmt.Fprintf(a.stderr, "planarz: "+format+"\n", args...)
}

func (a *app) warn(warnings ...string) {
	for _, w := range warnings {
		a.notef("warning: %s", w)
	}
}

func (a *app) printJSON(v any) error {
	a.meter.stop()
	enc := json.NewEncoder(a.stdout)
	enc.SetEscapeHTML(false)
	return enc.Encode(v)
}

// show prints a command's result: as JSON, or else by plain.
func (a *app) show(asJSON func() any, plain func()) error {
	if a.json {
		return a.printJSON(asJSON())
	}
	if !a.replaced {
		plain()
	}
	return nil
}

// table is rows of cells, printed in aligned columns.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (a *app) printTable(t table) {
	a.meter.stop()
	w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for _, row := range t {
		_, _ = fmt.Fprintln(w, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = w.Flush()
}

// writeFile replaces the file at path with what write produces, or leaves it as
// it was if write fails or ctx ends. The path "-" is standard output, and ""
// is an output that was not asked for.
func (a *app) writeFile(ctx context.Context, path string, write func(io.Writer) error) error {
	switch path {
	case "":
		return nil
	case "-":
		a.meter.stop()
		return write(contextWriter{ctx, a.stdout})
	}
	return atomicfile.Write(path, func(w io.Writer) error { return write(contextWriter{ctx, w}) })
}

type contextWriter struct {
	ctx context.Context
	w   io.Writer
}

func (c contextWriter) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

// finite returns x for a JSON field, or null in place of what JSON cannot hold.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// digits formats x for a person, with n significant digits.
func digits(x float64, n int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'g', n, 64)
}

// optional is digits for a value that may be missing.
func optional(x *float64, n int) string {
	if x == nil {
		return "-"
	}
	return digits(*x, n)
}

// full formats x for a program, with the fewest digits that read back as x.
func full(x float64) string { return digits(x, -1) }

func seconds(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

// checkOutput finds a mistyped output path before the work, not after it.
func checkOutput(path string) error {
	if path == "" || path == "-" {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a directory", path)
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// checkOutputs is checkOutput for a command's optional files. One of them may
// be standard output, and then takes the place of the plain report.
func (a *app) checkOutputs(paths ...string) error {
	for i, path := range paths {
		switch {
		case path == "-" && a.json:
			return usagef("--json and another output cannot both go to standard output")
		case path != "" && slices.Contains(paths[:i], path):
			return usagef("two outputs cannot both go to %s", path)
		}
		if err := checkOutput(path); err != nil {
			return err
		}
	}
	a.replaced = slices.Contains(paths, "-")
	return nil
}
