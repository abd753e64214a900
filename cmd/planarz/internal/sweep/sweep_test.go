package sweep

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/internal/testkit"
)

// stored is the sweep of testdata/version1.jsonl.
func stored() *Spec {
	return &Spec{
		Sizes: [][2]int{{3, 3}, {4, 5}}, Betas: []float64{0.5}, Thetas: []float64{0, 0.1}, Seeds: []uint64{1, 2, 3},
		Settings: Settings{Couplings: "mixed", Method: "pfaffian"},
		Options:  planarz.Options{Method: planarz.Pfaffian, Threads: 2},
		Shard:    Whole,
	}
}

const storedSamples = 12

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return string(text)
}

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.jsonl")
	check(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// finish resumes the sweep in path, and checks that it has one line a sample.
func finish(t *testing.T, path string, spec *Spec) Summary {
	t.Helper()
	f, set, err := Resume(path, spec)
	check(t, err)
	check(t, errors.Join(Run(t.Context(), spec, set, f), f.Close()))
	var reread Set
	check(t, reread.ReadFile(path))
	if lines := strings.Count(content(t, path), "\n"); lines != set.Len() || !reflect.DeepEqual(reread.Summary(), set.Summary()) {
		t.Fatalf("%d lines do not hold the %d samples:\n%s", lines, set.Len(), content(t, path))
	}
	return set.Summary()
}

func TestResumeAfterAnyCut(t *testing.T) {
	path := fileWith(t, "")
	want := finish(t, path, stored())
	if want.Samples != storedSamples || !want.Complete {
		t.Fatalf("summary %+v", want)
	}
	whole := content(t, path)
	line := strings.Index(whole, "\n")
	for _, cut := range []int{1, 11, line - 1, line, line + 1, line + 5, len(whole) / 2, len(whole) - 1, len(whole)} {
		for _, zeros := range []string{"", "\x00\x00\x00"} {
			if got := finish(t, fileWith(t, whole[:cut]+zeros), stored()); !reflect.DeepEqual(got, want) {
				t.Errorf("cut at %d: summary %+v, want %+v", cut, got, want)
			}
		}
	}
}

// flakyDisk fills up once, in the middle of a write, and then has room again.
type flakyDisk struct {
	bytes.Buffer
	room int
}

var errFull = errors.New("no space left")

func (d *flakyDisk) Write(p []byte) (int, error) {
	if n := d.room - d.Len(); n < len(p) {
		d.room = math.MaxInt
		d.Buffer.Write(p[:n])
		return n, errFull
	}
	return d.Buffer.Write(p)
}

func TestResumeAfterFullDisk(t *testing.T) {
	want := finish(t, fileWith(t, ""), stored())
	disk := &flakyDisk{room: 500}
	if err := Run(t.Context(), stored(), new(Set), disk); !errors.Is(err, errFull) || disk.Len() != 500 {
		t.Fatalf("error %v after %d bytes", err, disk.Len())
	}
	if got := finish(t, fileWith(t, disk.String()), stored()); !reflect.DeepEqual(got, want) {
		t.Errorf("summary %+v, want %+v", got, want)
	}
}

func TestVersion1StillResumes(t *testing.T) {
	old := content(t, "testdata/version1.jsonl")
	path, spec := fileWith(t, old), stored()
	spec.Seeds = append(spec.Seeds, 4)
	if sum := finish(t, path, spec); sum.Samples != 16 || !strings.HasPrefix(content(t, path), old) {
		t.Errorf("summary %+v of:\n%s", sum, content(t, path))
	}

	// Copies of a sample must agree, so this checks that each line still means the same model.
	var fresh Set
	check(t, Run(t.Context(), stored(), &fresh, io.Discard))
	check(t, fresh.Read(strings.NewReader(old), "old"))
	if fresh.Len() != storedSamples {
		t.Errorf("%d distinct samples, want %d", fresh.Len(), storedSamples)
	}
}

// The file was written by commit 263f19d. Its samples took the exact Pfaffian, the
// junction tree, both orders of the loop series and the bound of weak fields.
func TestReleasedAutoSweepGoesOnByItsRoutes(t *testing.T) {
	old := content(t, "testdata/released-auto.jsonl")
	lines := slices.Collect(strings.Lines(old))
	spec := &Spec{
		Sizes: [][2]int{{6, 6}, {32, 32}}, Betas: []float64{0.5, 2.5}, Thetas: []float64{0, 1e-6, 0.1}, Seeds: []uint64{1, 2},
		Settings: Settings{Couplings: "mixed", Method: "auto"}, Options: planarz.Options{Method: planarz.Auto}, Shard: Whole,
	}
	path := fileWith(t, lines[0]+lines[len(lines)-1])
	if sum := finish(t, path, spec); !slices.Equal(sum.Generations, []int{classicAuto}) {
		t.Errorf("the generations are %v", sum.Generations)
	}

	// Copies of a sample must agree.
	var all Set
	check(t, all.Read(strings.NewReader(old+content(t, path)), "both"))
	if sum := all.Summary(); !sum.Complete || sum.Samples != len(lines) || !strings.HasPrefix(content(t, path), lines[0]) {
		t.Errorf("summary %+v of:\n%s", sum, content(t, path))
	}
}

func TestResumeRefusesALaterAuto(t *testing.T) {
	spec := stored()
	spec.Settings.Method = "auto"
	text := strings.ReplaceAll(content(t, "testdata/version1.jsonl"), `"pfaffian"`, `"auto","auto_generation":3`)
	if _, _, err := Resume(fileWith(t, text), spec); err == nil || !strings.Contains(err.Error(), "generation 3") {
		t.Errorf("error %v", err)
	}
}

func TestCopiesOfASample(t *testing.T) {
	const (
		now     = `"auto_generation":2,"method_taken":"contraction",`
		hurried = `"flags":"--time-limit=1s",`
	)
	for _, c := range []struct {
		worse, kept string // the copy that is kept has ln Z = 5
		refused     bool
		disputed    int
	}{
		{`"log_z":5.00000001`, `"log_z":5`, false, 0},
		{`"log_z":4`, `"log_z":5`, true, 0},
		{`"log_z":4`, `"auto_generation":1,"method_taken":"pfaffian","log_z":5`, true, 0},
		{`"log_z":4`, now + `"log_z":5,"error_estimate":0.1`, false, 1},
		{now + `"error":"negative"`, `"log_z":5`, false, 1},
		{now + `"log_z":4.75,"error_estimate":0.2`, now + `"log_z":5,"error_estimate":0.1`, false, 0},
		{now + `"log_z":4,"error_estimate":0.2`, now + `"log_z":5,"error_estimate":0.1`, true, 0},
		{hurried + now + `"log_z":4`, hurried + now + `"log_z":5,"error_estimate":0.1`, false, 1},
		{hurried + now + `"log_z":4,"exact":true`, hurried + now + `"log_z":5,"exact":true`, true, 0},
	} {
		for _, pair := range [][2]string{{c.worse, c.kept}, {c.kept, c.worse}} {
			const start = `{"version":1,"rows":1,"cols":2,"beta":0,"theta":0,"seed":1,"method":"auto",`
			var set Set
			err := set.Read(strings.NewReader(start+pair[0]+"}\n"+start+pair[1]+"}\n"), "lines")
			if (err != nil) != c.refused {
				t.Errorf("%s: error %v", pair, err)
			} else if p := set.Summary().Points[0]; err == nil && (*p.LogZ.Mean != 5 || p.Samples != 1 || p.Disputed != c.disputed) {
				t.Errorf("%s: mean %v in %+v", pair, *p.LogZ.Mean, p)
			}
		}
	}
}

func TestResumeLeavesOtherFilesAlone(t *testing.T) {
	old := content(t, "testdata/version1.jsonl")
	first, _, _ := strings.Cut(old, "\n")
	for text, message := range map[string]string{
		strings.ReplaceAll(old, "mixed", "pm"):                   "different settings",
		strings.ReplaceAll(old, `"beta":0.5`, `"beta":2`):        "not part of this sweep",
		strings.ReplaceAll(old, `"version":1`, `"version":2`):    "version 2 is newer",
		old + strings.Replace(first, `"log_z":`, `"log_z":1`, 1): "before",
		first[:40] + "\n" + old:                                  "line 1: not a sweep's sample",
		strings.ReplaceAll(old, "\n", "\r"):                      "line 1: not a sweep's sample",
		strings.ReplaceAll(old, `"beta":0.5`, `"beta":null`):     "it needs",
		"my notes":                     "not a sweep's sample",
		`{"version":1,"name":"other"}`: "not a sweep's sample",
		`{"version":1,"text":"` + strings.Repeat("x", maxLine) + `"`: "longer than",
	} {
		path := fileWith(t, text)
		if _, _, err := Resume(path, stored()); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("error %v, want %q", err, message)
		}
		if content(t, path) != text {
			t.Errorf("the file refused for %q has changed", message)
		}
	}
}

func TestOneWriterAtATime(t *testing.T) {
	path := fileWith(t, "")
	f, _, err := Resume(path, stored())
	check(t, err)
	if _, _, err := Resume(path, stored()); err == nil || !strings.Contains(err.Error(), "another sweep") {
		t.Errorf("a second writer got %v", err)
	}
	check(t, f.Close())
	finish(t, path, stored())
}

func TestSummaryLeavesOutFailures(t *testing.T) {
	var set Set
	check(t, set.Read(strings.NewReader(`
		{"version":1,"rows":1,"cols":2,"beta":0,"theta":0,"seed":1,"log_z":1000000001,"exact":true}
		{"version":1,"rows":1,"cols":2,"beta":0,"theta":0,"seed":2,"log_z":1000000003,"converged":false}
		{"version":1,"rows":1,"cols":2,"beta":0,"theta":0,"seed":3,"log_z":null,"error":"negative"}`), "lines"))
	want := []Average{{
		Point: Point{Rows: 1, Cols: 2}, Samples: 3, Exact: 1, Unconverged: 1, Failed: 1,
		LogZ: Estimate{new(1000000002.0), new(1.0)}, LogZPerSpin: Estimate{new(500000001.0), new(0.5)},
		Methods: map[string]int{unknownMethod: 2},
	}}
	if got := set.Summary().Points; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// The mean is no float64 here, so a sum of squares about zero would lose every digit.
func TestSummaryKeepsASmallSpreadOfLargeValues(t *testing.T) {
	e := estimate([]float64{1e9 + 1, 1e9 + 2, 1e9 + 4}, 1)
	if want := math.Sqrt(7) / 3; !testkit.Near(*e.StdErr, want, 1e-12) {
		t.Errorf("the standard error is %v, want %v", *e.StdErr, want)
	}
}

func TestSlurmShard(t *testing.T) {
	for _, tc := range []struct {
		id, count, first, last, step string
		want                         Shard // zero for a refusal
	}{
		{"", "", "", "", "", Whole},
		{"0", "4", "0", "3", "1", Shard{1, 4}},
		{"4", "4", "1", "4", "", Shard{4, 4}},
		{"20", "3", "10", "30", "10", Shard{2, 3}},
		{"2", "3", "1", "7", "1", Shard{}},
		{"2", "", "", "", "", Shard{}},
	} {
		env := map[string]string{"ID": tc.id, "COUNT": tc.count, "MIN": tc.first, "MAX": tc.last, "STEP": tc.step}
		got, err := SlurmShard(func(name string) string { return env[strings.TrimPrefix(name, "SLURM_ARRAY_TASK_")] })
		if got != tc.want || (err != nil) != (tc.want == Shard{}) {
			t.Errorf("%v: got %v, %v", tc, got, err)
		}
	}
}

func BenchmarkSweep64(b *testing.B) {
	spec := stored()
	spec.Sizes, spec.Betas, spec.Thetas, spec.Seeds, spec.Options.Threads = [][2]int{{64, 64}}, []float64{1}, []float64{0}, nil, 1
	for seed := range uint64(200) {
		spec.Seeds = append(spec.Seeds, seed)
	}
	for b.Loop() {
		if err := Run(b.Context(), spec, new(Set), io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}
