//go:build !race

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/planarz/planarz/internal/sys/progress"
)

// TestAsTheCommand is the process that limited starts. With the argument "hoard"
// it takes memory without asking, or with "hoard at STAGE" once it has come that far.
func TestAsTheCommand(t *testing.T) {
	line := os.Getenv("PLANARZ_TEST_LINE")
	if line == "" {
		t.Skip("only for other tests")
	}
	if status, done := superviseUnderUlimit(); done {
		os.Exit(status)
	}
	hoard := func() {
		for all := [][]byte{}; ; {
			all = append(all, make([]byte, 64<<20<<len(all)))
		}
	}
	if line == "hoard" {
		hoard()
	}
	if args, method, ok := strings.Cut(line, " hoard at "); ok {
		ctx := progress.With(t.Context(), func(stage string, _ float64) {
			if stage == method {
				hoard()
			}
		})
		os.Exit(newApp(os.Stdin, os.Stdout, os.Stderr, os.Getenv).run(ctx, strings.Fields(args)))
	}
	os.Args = strings.Fields("planarz " + line)
	os.Exit(runProcess())
}

func limited(t *testing.T, ulimit, line string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", ulimit+` && exec "$0" -test.run=^TestAsTheCommand$`, self)
	cmd.Env = append(os.Environ(), "PLANARZ_TEST_LINE="+line, "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
	return cmd
}

func TestUlimitsRefuseWithoutAStackDump(t *testing.T) {
	for _, ulimit := range []string{"ulimit -v 1700000", "ulimit -d 300000"} {
		for _, line := range []string{"logz grid:4096", "marginals grid:4096 --max-memory 1TB", "sweep --sizes 4096", "convert grid:9000 -", "hoard"} {
			cmd := limited(t, ulimit, line)
			out, _ := cmd.CombinedOutput()
			if cmd.ProcessState.ExitCode() != exitFailure || bytes.Count(out, []byte("\n")) != 2 {
				t.Errorf("%s; %s: %v: %s", ulimit, line, cmd.ProcessState, out)
			}
			contains(t, string(out), "needs", "of memory", ulimit, "try ulimit")
		}
	}
}

func TestTheAdvisedUlimitSuffices(t *testing.T) {
	const line = "logz grid:900 --json"
	out, _ := limited(t, "ulimit -d 200000", line).CombinedOutput()
	advice := regexp.MustCompile(`try (ulimit -d \d+)`).FindSubmatch(out)
	if advice == nil {
		t.Fatalf("no advice in %q", out)
	}
	out, err := limited(t, string(advice[1]), line).CombinedOutput()
	if err != nil || !bytes.Contains(out, []byte(`"exact":true`)) {
		t.Errorf("%s: %v: %s", advice[1], err, out)
	}
}

func TestCompareKeepsItsRowsIfMemoryRunsOut(t *testing.T) {
	for _, c := range []struct {
		stage, failure string
		status         int
	}{{"trw", "out of memory", exitFailure}, {"none", "", 0}} {
		cmd := limited(t, "ulimit -d 300000", "compare grid:4,theta=0.1 --methods exact,bp,trw --json hoard at "+c.stage)
		var stderr strings.Builder
		cmd.Stderr = &stderr
		out, _ := cmd.Output()
		var got compareJSON
		if err := json.Unmarshal(out, &got); err != nil || len(got.Methods) != 3 || got.Methods[1].Error == nil || got.Methods[2].Failure != c.failure ||
			cmd.ProcessState.ExitCode() != c.status || strings.Contains(stderr.String(), "will: ") {
			t.Errorf("%+v: %v, %v: %s%s", c, cmd.ProcessState, err, out, &stderr)
		}
	}
}

func TestSignalsReachTheSupervisedCommand(t *testing.T) {
	for signal, want := range map[syscall.Signal]string{syscall.SIGINT: "interrupted", syscall.SIGKILL: ""} {
		cmd := limited(t, "ulimit -d 1000000", "sweep --sizes 64 --seeds 1-1000000")
		var stderr strings.Builder
		cmd.Stderr = &stderr
		pipe, err := cmd.StdoutPipe()
		if err != nil || cmd.Start() != nil {
			t.Fatal("cannot start", err)
		}
		stdout := bufio.NewReader(pipe)
		if _, err := stdout.ReadString('\n'); err != nil || cmd.Process.Signal(signal) != nil {
			t.Fatal("no sample", err)
		}
		rest, _ := io.ReadAll(stdout) // it ends when both processes have
		if cmd.Wait() == nil || bytes.Contains(rest, []byte("points")) {
			t.Errorf("%v: the sweep went on", signal)
		}
		contains(t, stderr.String(), want)
	}
}
