// Measure takes the timings of docs/performance.md, and rewrites that page's
// tables. `make measure` builds the programs that it times, and runs it.
//
//	measure [-only REGEXP] [-quick] [-page FILE] [-peer NAME=LIBRARY]... [-isingz PROGRAM]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/planarz/planarz/bench/internal/report"
	"github.com/planarz/planarz/internal/fileio/atomicfile"
	"github.com/planarz/planarz/internal/sys/version"
	"github.com/planarz/planarz/kernel"
)

// session is one run of the program.
type session struct {
	only    *regexp.Regexp // the rows to measure
	quick   bool
	page    string
	scratch string  // a folder
	r       float64 // R in seconds, once a row has needed it

	peers, peerNames []string // libraries with PFAPACK's interface
	isingZ           string
}

// row is one line of a table.
type row interface {
	fmt.Stringer
	measure(context.Context, *session) (cells []any, err error)
}

func main() {
	s := &session{only: regexp.MustCompile("")}
	flag.TextVar(s.only, "only", regexp.MustCompile(""), "measure the rows whose \"TABLE: ROW\" matches this `regexp`")
	flag.BoolVar(&s.quick, "quick", false, "shrink every case, to try the program out")
	flag.StringVar(&s.page, "page", "", "the `file` in which to replace each table that was measured whole")
	flag.Func("peer", "add a column for a library with PFAPACK's interface, as `NAME=LIBRARY`", s.addPeer)
	flag.StringVar(&s.isingZ, "isingz", "", "the `program` isingZ, to time beside planarz")
	flag.Parse()
	report.Main("measure", s.run)
}

func (s *session) run(ctx context.Context) (err error) {
	if s.scratch, err = os.MkdirTemp("", "measure"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(s.scratch) }()
	return errors.Join(
		fill(ctx, s, "dense", orders, append([]string{"Order", "OpenBLAS's kernel", "dpotrf, µs", "planarz, µs", "planarz"}, s.peerNames...)...),
		fill(ctx, s, "tori", tori, "Torus", "Seconds at planarz's own choice of bits", "Seconds", "isingZ, seconds", "Ratio"),
		fill(ctx, s, "scaling", families, "Graph", "N", "Exponent of flops", "Exponent of time", "Gflop at the largest", "Seconds at the largest"),
		fill(ctx, s, "commands", commands, "`planarz`", "Seconds", "In R", "MB", "Gain of two threads"))
}

// fill measures and prints the chosen rows of a table. Only a whole table goes
// into the page, so that its figures are all of one run.
func fill[R row](ctx context.Context, s *session, name string, rows []R, heading ...string) error {
	table := report.NewTable(heading...)
	chosen := slices.DeleteFunc(slices.Clone(rows), func(r R) bool { return !s.only.MatchString(name + ": " + r.String()) })
	if len(chosen) == 0 || ctx.Err() != nil {
		return nil
	}
	for _, r := range chosen {
		fmt.Fprintf(os.Stderr, "%s: %s\n", name, s.size(r.String()))
		cells, err := r.measure(ctx, s)
		if err != nil {
			return fmt.Errorf("%s: %s: %w", name, r, err)
		}
		table.Add(cells...)
	}
	text := fmt.Sprintf("%s\n%s (family %d, model %d), kernel `%s`, planarz %s, %s.",
		table, kernel.CPU(), cpuid.CPU.Family, cpuid.CPU.Model, kernel.Available()[0], version.String(), runtime.Version())
	if s.r > 0 {
		text += fmt.Sprintf(" R = %.3g s.", s.r)
	}
	fmt.Printf("\n%s\n\n", text)
	if s.page == "" || len(chosen) < len(rows) {
		return nil
	}
	return rewrite(s.page, name, text)
}

// rewrite replaces what stands between the markers of a table.
func rewrite(path, name, text string) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	begin, end := "<!-- begin "+name+" -->", "<!-- end "+name+" -->"
	before, rest, _ := strings.Cut(string(page), begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s lacks the markers %s and %s", path, begin, end)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s%s\n\n%s\n\n%s%s", before, begin, text, end, after)
		return err
	})
}

// output runs a program with more variables in its environment.
func output(ctx context.Context, env []string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return string(out), nil
}

var large = regexp.MustCompile(`\d{3,}`)

// size returns text, in quick mode with 16 for each number of three digits or more.
func (s *session) size(text string) string {
	if s.quick {
		return large.ReplaceAllString(text, "16")
	}
	return text
}
