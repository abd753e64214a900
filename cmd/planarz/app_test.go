package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/planarz/planarz/internal/sys/progress"
	"github.com/planarz/planarz/internal/sys/version"
	"github.com/planarz/planarz/internal/testkit"
)

// shell runs the command in this process.
type shell struct {
	t     *testing.T
	ctx   context.Context
	stdin string
	env   map[string]string
}

// newShell also moves the test to an empty folder.
func newShell(t *testing.T) *shell {
	t.Chdir(t.TempDir())
	return &shell{t: t, ctx: t.Context()}
}

func (s *shell) exec(line string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	a := newApp(strings.NewReader(s.stdin), &out, &errs, func(name string) string { return s.env[name] })
	return a.run(s.ctx, strings.Fields(line)), out.String(), errs.String()
}

// ok returns the output of a command that must succeed.
func (s *shell) ok(line string) string {
	s.t.Helper()
	status, stdout, stderr := s.exec(line)
	if status != 0 {
		s.t.Fatalf("planarz %s: exit %d: %s", line, status, stderr)
	}
	return stdout
}

func (s *shell) fails(want int, line, message string) {
	s.t.Helper()
	if status, stdout, stderr := s.exec(line); status != want || stdout != "" || !strings.Contains(stderr, message) {
		s.t.Errorf("planarz %s: exit %d, output %q, message %q; want exit %d and %q", line, status, stdout, stderr, want, message)
	}
}

func (s *shell) write(name, text string) {
	s.t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shell) read(name string) string {
	s.t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(text)
}

// object is decoded JSON, so that tests see the field names that users see.
type object struct {
	t      *testing.T
	fields any
}

func (s *shell) json(line string) object {
	s.t.Helper()
	o := object{t: s.t}
	if err := json.Unmarshal([]byte(s.ok(line+" --json")), &o.fields); err != nil {
		s.t.Fatalf("planarz %s: %v", line, err)
	}
	return o
}

// get follows field names and list indices.
func (o object) get(path ...any) any {
	o.t.Helper()
	at := o.fields
	for _, step := range path {
		fields, _ := at.(map[string]any)
		list, _ := at.([]any)
		var found bool
		switch step := step.(type) {
		case string:
			at, found = fields[step]
		case int:
			if found = step < len(list); found {
				at = list[step]
			}
		}
		if !found {
			o.t.Fatalf("no field %v in %v", path, o.fields)
		}
	}
	return at
}

func (o object) is(want any, path ...any) {
	o.t.Helper()
	if got := o.get(path...); got != want {
		o.t.Errorf("%v is %v, want %v", path, got, want)
	}
}

func (o object) near(want, tolerance float64, path ...any) {
	o.t.Helper()
	if got, ok := o.get(path...).(float64); !ok || !testkit.Near(got, want, tolerance) {
		o.t.Errorf("%v is %v, want %v", path, o.get(path...), want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestBadUsage(t *testing.T) {
	s := newShell(t)
	for line, message := range map[string]string{
		"":                                     "Available Commands",
		"completion csh":                       "fish",
		"logs grid:3":                          "logz",
		"logz":                                 "MODEL is missing",
		"logz grid:3 more":                     `"more"`,
		"logz grid:3 --nonsense":               "--nonsense",
		"logz grid:3 --method best":            "pfaffian2",
		"logz grid:3 --kernel sse":             "avx512",
		"logz grid:3 --threads -1":             "--threads",
		"logz grid:3 --damping 1":              "below 1",
		"logz grid:3 --tolerance nan":          "positive",
		"logz grid:3 --max-memory lots":        "8GB",
		"logz grid:3 --beta 2":                 "beta=2",
		"logz grid:3 --pr - --json":            "standard output",
		"logz - --evidence -":                  "standard input",
		"logz model --format xml":              "rudy",
		"convert grid:3":                       "OUT is missing",
		"compare grid:3 --time-limit 0":        "positive",
		"compare grid:3 --methods bp,best":     `"best"`,
		"sweep":                                "--sizes",
		"sweep --sizes 4 --seeds 9-1":          "--seeds",
		"sweep --sizes 4 --seeds 0-9999999999": "limit",
		"sweep --sizes 4 --beta 1,inf":         "finite",
		"sweep --sizes 4 --shard 0/2":          "from 1 to N",
	} {
		s.fails(exitUsage, line, message)
	}
}

func TestInfoHelpAndCompletion(t *testing.T) {
	s := newShell(t)
	procs := runtime.GOMAXPROCS(0)
	info := s.json("info --kernel GO --threads 1 --max-memory 1.5GiB")
	info.is("go", "kernel")
	info.is(1.0, "threads")
	info.is(1.5*(1<<30), "max_memory")
	if got := runtime.GOMAXPROCS(0); got != procs {
		t.Errorf("GOMAXPROCS stays at %d, was %d", got, procs)
	}
	contains(t, s.ok("info"), "CPU", "kernel")
	contains(t, s.ok("--version"), "planarz version "+version.String())
	contains(t, s.ok("--help"), "exit")
	contains(t, s.ok("help sweep"), "--sizes")
	contains(t, s.ok("logz --help"), "Examples:", "grid:ROWS")
	contains(t, s.ok("completion bash"), "__start_planarz")
	contains(t, s.ok("__complete logz grid:3 --method p"), "pfaffian2")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailedOutputIsAnError(t *testing.T) {
	for _, line := range []string{"info", "--version", "logz grid:3 --json", "convert grid:40 -", "sweep --sizes 3"} {
		var stderr bytes.Buffer
		status := newApp(nil, fullDisk{}, &stderr, func(string) string { return "" }).run(t.Context(), strings.Fields(line))
		if status != exitFailure || !strings.Contains(stderr.String(), "no space left") {
			t.Errorf("planarz %s: exit %d, message %q", line, status, stderr.String())
		}
	}
}

func TestInterruption(t *testing.T) {
	s := newShell(t)
	s.write("out.uai", "precious")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.ctx = ctx
	s.fails(exitFailure, "logz grid:32", "interrupted")
	s.fails(exitFailure, "convert grid:32 out.uai", "interrupted")
	if got := s.read("out.uai"); got != "precious" {
		t.Errorf("the old file became %q", got)
	}
}

func TestGoProfiles(t *testing.T) {
	s := newShell(t)
	s.ok("logz grid:8 --cpuprofile cpu --memprofile heap --trace trace")
	const gzip = "\x1f\x8b"
	for name, magic := range map[string]string{"cpu": gzip, "heap": gzip, "trace": "go 1."} {
		if !strings.HasPrefix(s.read(name), magic) {
			t.Errorf("%s does not start with %q", name, magic)
		}
	}
	s.fails(exitFailure, "logz grid:8 --cpuprofile "+filepath.Join("missing", "cpu"), "cannot write")
}

// watcher is a terminal that tells when it has shown a text.
type watcher struct {
	text string
	seen func()
}

func (w watcher) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(w.text)) {
		w.seen()
	}
	return len(p), nil
}

func TestMeter(t *testing.T) {
	var quick bytes.Buffer
	ctx, m := startMeter(t.Context(), &quick, time.Hour)
	progress.Report(ctx, "factor", 0.5)
	if m.stop(); quick.Len() > 0 {
		t.Errorf("short work drew %q", quick.String())
	}

	seen := make(chan struct{})
	ctx, m = startMeter(t.Context(), watcher{"50%", sync.OnceFunc(func() { close(seen) })}, 0)
	defer m.stop()
	progress.Report(ctx, "factor", 0.5)
	select {
	case <-seen:
	case <-time.After(time.Minute):
		t.Error("long work drew no bar")
	}
}

func TestParseRanges(t *testing.T) {
	got, err := parseRanges("7, 2-4,3,18446744073709551614..18446744073709551615")
	if want := []uint64{7, 2, 3, 4, math.MaxUint64 - 1, math.MaxUint64}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	s := shell{t: t}
	docs := s.read("../../docs/cli.md") + s.read("../../docs/sweep.md")
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		contains(t, docs, cmd.CommandPath())
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(docs, "`--"+f.Name+"`") && !strings.Contains(docs, "`--"+f.Name+" ") {
				t.Errorf("%s --%s is not in the docs", cmd.CommandPath(), f.Name)
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newApp(nil, io.Discard, io.Discard, nil).rootCommand())
}
