package model_test

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func refuses(tb testing.TB, err error, message string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), message) {
		tb.Errorf("got the error %v, want %q", err, message)
	}
}

func parse(tb testing.TB, file string, opts model.ReadOptions) *model.Model {
	tb.Helper()
	m, err := model.Read(tb.Context(), strings.NewReader(file), opts)
	check(tb, err)
	return m
}

func zipped(tb testing.TB, file string) string {
	tb.Helper()
	var packed strings.Builder
	z := gzip.NewWriter(&packed)
	_, err := io.WriteString(z, file)
	check(tb, errors.Join(err, z.Close()))
	return packed.String()
}

// widen spells ASCII text in UTF-16 or UTF-32, by the zero bytes around each letter.
func widen(mark, before, text, after string) string {
	return mark + before + strings.Join(strings.Split(text, ""), after+before) + after
}

// The joint table of every file here is known, so it checks the order of entries.
const (
	pairUAI = "MARKOV\n2\n2 2\n1\n2 1 0\n\n4\n1 3 2 4.0\n"
	pairFG  = "# one factor\n1\n\n2\n7 90\n2 2\n4\n0 1\n1 3\n3 4\n2 2\n"
)

var pairWeights = []float64{1, 3, 2, 4}

// Weights are indexed by the states, variable 0 in the lowest bit.
var soundFiles = []struct {
	file    string
	weights []float64
}{
	{pairUAI, pairWeights},
	{"\ufeffmarkov 2 2 2 1 2 1 0 4 1e0 +3. 0.2D1 .4E+01", pairWeights},
	{"# note\rBAYES # kind\r2\r2\t2\r1\r2 1 0#scope\r4\u00a01 3 2 4 // end\r\x1a", pairWeights},
	{widen("\xff\xfe", "", pairUAI, "\x00"), pairWeights},
	{widen("", "\x00", pairUAI, ""), pairWeights},
	{widen("\xff\xfe\x00\x00", "", pairUAI, "\x00\x00\x00"), pairWeights},
	{"MARKOV 2 2 2 1 3 1 0 1 8 1 9 3 9 9 2 9 4", pairWeights},
	{"MARKOV 2 2 2 2 2 0 0 0 4 2 9 9 3 1 5", []float64{10, 15, 10, 15}},
	{"MARKOV 3 1 2 1 1 2 0 1 2 2 3", []float64{2, 0, 3, 0, 0, 0, 0, 0}},
	{"MARKOV 2 2 2 2 2 0 1 1 0 4 1e300 1e-300 3e-300 1e-300 2 1e-300 1e300", []float64{1, 3, 0, 1}},
	{"MARKOV 1 2 2 1 0 1 0 2 4.9406564584124654e-324 1 2 1e308 1", []float64{4.9406564584124654e-16, 1}},
	{"MARKOV 0 0", []float64{1}},
	{pairFG, pairWeights},
	{"1\n2\n1 0\n2 2\n4\n0 1 1 2 2 3 3 4", pairWeights},
	{"2\n3\n5 9 2\n2 1 2\n1\n1 6\n0\n1\n0 2\n", []float64{0, 0, 12, 0, 0, 0, 0, 0}},
	{"# vartype=SPIN\n0 0 0.5\n1 0 2\n", exps(-1.5, 1.5, 2.5, -2.5)},
	{"i,j,bias\n4,4,0.5\n4,9,2\n", exps(-1.5, 1.5, 2.5, -2.5)},
	{"# vartype=SPIN\nu;v;bias\n4;4;0,500\n4;9;2\n", exps(-1.5, 1.5, 2.5, -2.5)},
	{"9, 4, 2\n4, 4, .5", exps(-1.5, 1.5, 2.5, -2.5)},
	{"0 0 0.5\n0 1 2\n# vartype=binary\n# offset=1\n", exps(-1, -1.5, -1, -3.5)},
	{"2 3\n1 2 1\n2 1 0.5\n2 2 1\n", exps(-2.5, 0.5, 0.5, -2.5)},
}

func exps(logs ...float64) []float64 {
	for i, l := range logs {
		logs[i] = math.Exp(l)
	}
	return logs
}

func TestReadGivesTheWeightsOfTheFile(t *testing.T) {
	for _, c := range soundFiles {
		for i, r := range []io.Reader{
			strings.NewReader(c.file),
			strings.NewReader(c.file + padding(c.file)),
			iotest.OneByteReader(strings.NewReader(c.file)),
			strings.NewReader(zipped(t, c.file)),
		} {
			m, err := model.Read(t.Context(), r, model.ReadOptions{KeepTables: i == 2})
			if err != nil || m.Validate() != nil || 1<<m.NumVars != len(c.weights) {
				t.Errorf("%q: got %+v, %v", c.file, m, err)
				continue
			}
			for state, want := range c.weights {
				if got := math.Exp(brute.LogWeight(m, uint64(state))); !testkit.Near(got, want, 1e-12*want) {
					t.Errorf("%q: state %b has weight %v, want %v", c.file, state, got, want)
				}
			}
		}
	}
}

// padding lengthens a UTF-8 file, since the scanner's fast path avoids the end.
func padding(file string) string {
	if strings.Contains(file, "\x00") {
		return ""
	}
	return strings.Repeat("\n", 100)
}

func TestSymmetricTablesGiveNoFields(t *testing.T) {
	m := parse(t, "MARKOV 2 2 2 3 2 0 1 2 1 0 1 1 4 0.3 0.7 0.7 0.3 4 1e300 1e-300 1e-300 1e300 2 0.1 0.1", model.ReadOptions{})
	if m.Fields != nil || m.Factors != nil || !testkit.Close(m.Couplings[1], 300*math.Ln10, 1e-12) {
		t.Errorf("got %+v", m)
	}
}

func TestKeepTablesAndLabels(t *testing.T) {
	m := parse(t, "2\n2 90 7 2 2 2 1 5 3 6\n2 8 7 1 2 1 0 4", model.ReadOptions{KeepTables: true})
	want := &model.Model{
		NumVars: 3,
		Factors: []model.Factor{
			{Vars: []int32{2, 0}, Table: []float64{0, 0, 5, 6}},
			{Vars: []int32{0}, Table: []float64{4, 0}},
			{Vars: []int32{1}, Table: []float64{1, 0}},
		},
		Source: &model.Source{Format: model.LibDAI, Labels: []int64{7, 8, 90}, OneState: []int32{1}, NumTables: 2},
	}
	if !reflect.DeepEqual(m, want) {
		t.Errorf("got %+v from %+v", m, m.Source)
	}
}

func TestBeta(t *testing.T) {
	for _, beta := range []float64{0, 0.5} {
		m := parse(t, "3 1\n1 2 3\n", model.ReadOptions{Beta: &beta})
		if got, want := brute.LogZ(m), math.Log(8*math.Cosh(3*beta)); !testkit.Close(got, want, 1e-12) {
			t.Errorf("β = %v: ln Z = %v, want %v", beta, got, want)
		}
		_, err := model.Read(t.Context(), strings.NewReader(pairUAI), model.ReadOptions{Beta: &beta})
		refuses(t, err, "holds weights")
	}
}

var faultyFiles = []struct{ file, message string }{
	{"", "empty"},
	{" # nothing\n", "empty"},
	{"MARKOW\n1\n", "cannot tell the format"},
	{"%%MatrixMarket matrix coordinate real general\n2 2 0\n", "Matrix Market"},
	{"MARKOV\n2\n2 3\n", "line 3: variable 1 has 3 states"},
	{"MARKOV\r\n2\r\n2 2\r\n1\r\n2 0 2\r\n", "line 5: factor 0: there is no variable 2"},
	{"MARKOV\n1\n2\n1\n1 -1\n", `line 5: expected a variable, but "-1" is negative`},
	{"MARKOV\n1\n2\n1\n1 0\n3\n1 1 1", "line 6: the table of factor 0 has 3 entries"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1\n", "line 7: the file ends"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 -2", "line 7: factor 0 has the negative entry"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 2x", `line 7: expected a table entry, but "2x" is not a number`},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 inf", "not a finite"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 1e400", "too large"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 1e-400", "too small"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 1,234", "line 7: \"1,234\" is ambiguous"},
	{"MARKOV\n1\n2\n1\n1 0\n2\n1 2\n2", "line 8: unexpected"},
	{"MARKOV 999999999999", "limit"},
	{"MARKOV 200000000 2", "ends"},
	{"MARKOV 1 2 500000000 1 0", "ends"},
	{"MARKOV 1 2 1 25", "limit"},
	{"MARKOV 1 2 1 24" + strings.Repeat(" 0", 24) + " 16777216 1", "ends"},
	{"MARKOV " + strings.Repeat("1", 5000), "limit"},
	{"1\n1\n0\n3", "variable 0 has 3 states"},
	{"2\n1 4 2 0\n1 4 1 0", "in an earlier one"},
	{"1\n1 0 2 1\n2 1", "line 3: factor 0 has no entry 2"},
	{"1\n1 0 2 2\n1 1\n1 2", "two values"},
	{"1\n24" + strings.Repeat(" 0", 24) + strings.Repeat(" 2", 24) + " 0", "limit"},
	{"1\n24" + strings.Repeat(" 0", 24) + strings.Repeat(" 2", 24) + " 16777216 0 1", "ends"},
	{"0 1 1\n1 2\n2 3 1\n", "line 2: the line has fewer"},
	{"0 1 1\n1 2 3 4\n", "line 2: the line has too many"},
	{"# vartype=SPIN\na b 1\n0 1 1\n", `line 3: the variable "0" is a number`},
	{"# vartype=INTEGER\n0 1 1\n", "SPIN or BINARY"},
	{"0 0 1e308\n0 0 1e308\n", "too large"},
	{"2 1\n3 1 1\n", "line 2: the edge joins 3 and 1"},
	{"2 500000000\n1 2 1\n", "ends"},
	{"2 1\n1 2 1\n1 2 1\n", "line 3: unexpected"},
}

func TestFaultyFilesAreRefusedCheaply(t *testing.T) {
	for _, c := range faultyFiles {
		for _, r := range []io.Reader{strings.NewReader(c.file), iotest.HalfReader(strings.NewReader(c.file + padding(c.file)))} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := model.Read(t.Context(), r, model.ReadOptions{})
			runtime.ReadMemStats(&after)
			refuses(t, err, c.message)
			if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
				t.Errorf("%.60q: allocated %d bytes", c.file, used)
			}
		}
	}
}

func TestDamagedGzip(t *testing.T) {
	whole := zipped(t, pairUAI)
	for file, message := range map[string]string{
		whole[:len(whole)-3]:              "truncated",
		whole[:len(whole)-8] + "12345678": "damaged",
	} {
		_, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{})
		refuses(t, err, message)
	}
}

// endless repeats a text for ever, and calls a hook on each read.
type endless struct {
	text   string
	at     int
	onRead func()
}

func (e *endless) Read(p []byte) (int, error) {
	if e.onRead != nil {
		e.onRead()
	}
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	for _, c := range []struct{ start, more, message string }{
		{"MARKOV", strings.Repeat(" ", 4096), "blanks and comments"},
		{"MARKOV #", strings.Repeat("x", 4096), "blanks and comments"},
		{zipped(t, "MARKOV 268435456"), zipped(t, strings.Repeat(strings.Repeat(" ", 15)+"2", 1<<16)), "gzip stream grows"},
	} {
		_, err := model.Read(t.Context(), io.MultiReader(strings.NewReader(c.start), &endless{text: c.more}), model.ReadOptions{})
		refuses(t, err, c.message)
	}
}

func TestReadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reads := 0
	_, err := model.Read(ctx, &endless{text: strings.Repeat("0 1 1\n", 1000), onRead: func() {
		if reads++; reads == 50 {
			cancel()
		}
	}}, model.ReadOptions{})
	if !errors.Is(err, context.Canceled) || reads != 50 {
		t.Errorf("got %v after %d reads", err, reads)
	}
}
