package model_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

// triangle has whole couplings, which could pass for variables.
const triangle = "1 2 3\n2 3 7\n1 3 5\n"

var triangleTables = []string{
	"name: glass 3\n\n" + triangle,
	"L = 16\nCouplings from spin glass\n" + triangle,
	"3\n" + triangle,
	"node 1 node 2 weight\n" + triangle,
	"i j J (meV)\n" + triangle,
	"1 2 3 first bond\n2 3 7\n1 3 5 # last\n",
	"1 2 {'weight': 3}\n2 3 {'colour': 'red', 'weight': np.float64(7.0)}\n1 3 {'weight': 5}\n",
	"(0, 0) (0, 1) 3\n(0, 1) (1, 1) 7\n(0, 0) (1, 1) 5\n",
	"# weight source target\n3 1 2\n7 2 3\n5 1 3\n",
	"   source  target  weight\n0       1       2       3\n1       2       3       7\n2       1       3       5\n",
	"weight,source,target\n3,1,2\n7,2,3\n5,1,3\n",
	"I,J,j\n1,2,3\n2,3,7\n1,3,5\n",
	"```\nsource,target,weight,\n1,2,3,0\n2,3,7,1\n1,3,5,2\n```\n",
	"source,target,weight\n0,1,2,3.0\n1,2,3,7.0\n2,1,3,5.0\n",
	"i\t\tj\tJ\n1\t2\t3\t\n2\t3\t7\t\n1\t3\t5\t\n",
	"J,i,j\n3,1,2\n7,2,3\n5,1,3\n",
	"From;Coupling [K];To\n1;3,000;2\n2;7,000;3\n1;5,000;3\n",
	"Run 3 of 12,,\n,,\ni,j,J\n-,-,meV\n1,2,3\n,,\n2,3,7\ni,j,J\n1,3,5\n",
	"sep=;\ni;j;J\n1;2;3\n2;3;7\n1;3;5",
	"\"i\",\"j\",\"J\"\r\n\"1\",\"2\",\"3,0\"\r\n\"2\",\"3\",\"7\"\r\n\"1\",\"3\",\"5\"\r\n",
	",source,target,weight\n0,1,2,3\n1,2,3,7\n2,1,3,5\n",
	"\tweight\tsource\ttarget\n0\t3\t1\t2\n1\t7\t2\t3\n2\t5\t1\t3\n",
	",0,1,2\n0,1,2,3\n1,2,3,7\n2,1,3,5\n",
	"note,i,j,J\nbond #1,1,2,3\n\"a \"\"long\"\",\n4,5,6\",2,3,7\n,1,3,5\n",
	"i\tnote\tj\tJ\n1\t\t2\t3\n2\tone; two\t3\t7\n1\t4\t3\t5\n",
	"source,target,weight\nanne,bob,3\nbob,cy,7\nanne,cy,5\n",
	"i,j,J,check\n1,2,3,#N/A\n2,3,7,#DIV/0!\n1,3,5,ok\n",
	"#NVT run\n#TODO!\n\t#WHY?\n1 2 3 #OK!\n2 3 7\n1 3 5\n",
	"1 2, 3\n2 3, 7\n1 3, 5\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want := &model.Model{NumVars: 3, Edges: [][2]int32{{0, 1}, {1, 2}, {0, 2}}, Couplings: []float64{-3, -7, -5}}
	for _, file := range triangleTables {
		for _, text := range []string{file, file + padding(file), strings.ReplaceAll(file, "\n", "\r")} {
			got, err := model.Read(t.Context(), strings.NewReader(text), model.ReadOptions{})
			if err != nil || !sameTerms(got, want) || got.Source.Format != model.COO {
				t.Errorf("%q: got %+v, %v", text, got, err)
			}
		}
	}
}

// A long table crosses the scanner's buffer in the middle of rows and quotes.
func TestLongTableReadsAsItsPlainForm(t *testing.T) {
	lines := longCOO(1, ",")
	got := parse(t, "note,i,j,J\n\"a,\nb\","+strings.Join(lines, "\n\"a,\nb\","), model.ReadOptions{})
	if !sameTerms(got, parse(t, strings.Join(lines, "\n"), model.ReadOptions{})) {
		t.Error("the models differ")
	}
}

const pairBQM = `{"variable_type": "BINARY", "variable_labels": [9, 4], "offset": 1, "info": {"a": [null]},
"linear_biases": [0, 0.5], "quadratic_head": [0], "quadratic_tail": [1], "quadratic_biases": [2]}`

// The energies are those of the states 00, 01, 10 and 11, variable 0 in the lowest bit.
var energyFiles = []struct {
	file     string
	opts     model.ReadOptions
	format   model.Format
	energies []float64
	warning  string // a part of the warnings, or empty for none
}{
	{"0 0 0.5\n0 1 2\n", model.ReadOptions{Format: model.COO}, model.COO, []float64{1.5, -1.5, -2.5, 2.5}, "--vartype"},
	{"0 0 0.5\n0 1 2\n", model.ReadOptions{Vartype: "BINARY"}, model.COO, []float64{0, 0.5, 0, 2.5}, ""},
	{"# vartype=SPIN\n0 1 2\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, ""},
	{"name: x\n\n1 2 2\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, "--convention"},
	{"name: x\n\n1 2 2\n# offset=1", model.ReadOptions{Convention: model.Physics}, model.COO, []float64{-1, 3, 3, -1}, ""},
	{"2\n2 2 3\n", model.ReadOptions{}, model.COO, []float64{-3, -3, 3, 3}, "1 of the 2 variables are in no term"},
	{"1\n5 8 2\n", model.ReadOptions{Convention: model.Dimod}, model.COO, []float64{2, -2, -2, 2}, ""},
	{"a,b,c\n1,2,2\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, "third was taken"},
	{"(-) (-) (meV)\n1 2 2\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, "third was taken"},
	{"i,j,J,h\n1,2,2,0.5\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, `"h" holds numbers`},
	{"i,j,J\n1,2,1\n2,1,1\n", model.ReadOptions{}, model.COO, []float64{2, -2, -2, 2}, "both directions"},
	{"c one\np qubo 0 9 1 1\nc 2 3 4\n3 3 0.5\nC two\n3 8 2\n", model.ReadOptions{}, model.QUBO, []float64{0, 0.5, 0, 2.5}, ""},
	{"2 2\n1 1 0.5\n1 2 2\n", model.ReadOptions{Format: model.BiqMac}, model.BiqMac, []float64{0, 0.5, 0, 4.5}, ""},
	{"2 2\n1 1 0.5\n1 2 2\n", model.ReadOptions{}, model.Rudy, []float64{2.5, -1.5, -1.5, 2.5}, "line 2: a term of one variable"},
	{"2 2\n1 1 0.5\n1 2 2\n", model.ReadOptions{Format: model.Rudy}, model.Rudy, []float64{2.5, -1.5, -1.5, 2.5}, ""},
	{"9 2\n3 3 0.5\n3 8 2\n", model.ReadOptions{Format: model.Qubist}, model.Qubist, []float64{1.5, -1.5, -2.5, 2.5}, ""},
	{"9 2\n0 0 0.5\n0 8 2\n", model.ReadOptions{}, model.Qubist, []float64{1.5, -1.5, -2.5, 2.5}, "counts from 0"},
	{"3 1\n1 3 2\n", model.ReadOptions{}, model.Rudy, []float64{2, -2, 2, -2, -2, 2, -2, 2}, "--format rudy, bq or qubist"},
	{"3 1\n1 3 1\n", model.ReadOptions{}, model.Rudy, []float64{1, -1, 1, -1, -1, 1, -1, 1}, "--format rudy or qubist"},
	{"3 2\n1 1 0.5\n1 3 2\n", model.ReadOptions{Format: model.Qubist}, model.Qubist, []float64{1.5, -1.5, -2.5, 2.5}, ""},
	{"2 1\n1 2 2\n", model.ReadOptions{}, model.Rudy, []float64{2, -2, -2, 2}, "--format rudy or bq"},
	{"2 2\n1 2 2\n2 1 2\n", model.ReadOptions{}, model.Rudy, []float64{4, -4, -4, 4}, "both directions"},
	{pairBQM, model.ReadOptions{}, model.BQM, []float64{1, 1.5, 1, 3.5}, ""},
	{strings.Replace(pairBQM, "9, 4", `[0, 1], "x"`, 1), model.ReadOptions{}, model.BQM, []float64{1, 1, 1.5, 3.5}, ""},
	{"MARKOV 2 2 2 1 2 1 0 4 1 -3 2 4000", model.ReadOptions{Format: model.LG}, model.LG, []float64{-1, 3, -2, -4000}, ""},
	{"MARKOV 2 2 2 1 2 1 0 4 1 -Inf 2 4000", model.ReadOptions{Format: model.LG}, model.LG, []float64{-1, math.Inf(1), -2, -4000}, ""},
	{"c one\nc 2\nMARKOV 1 2 1 1 0\nc table\n2 1 1\n", model.ReadOptions{}, model.UAI, []float64{0, 0}, ""},
	{"MARKOV 1 2 1 1 0 2 1 1\n1 0\n", model.ReadOptions{}, model.UAI, []float64{0, 0}, "line 2: what follows"},
	{"BAYES 1 2 1 1 0\n2 1 1\n", model.ReadOptions{}, model.UAI, []float64{0, 0}, "line 2: a row of the BAYES table 0 sums to 2"},
	{"BAYES 1 2 1 1 0 2 0.5 0.5\n", model.ReadOptions{}, model.UAI, []float64{math.Ln2, math.Ln2}, ""},
}

func TestEnergiesAndWarnings(t *testing.T) {
	for _, c := range energyFiles {
		m, err := model.Read(t.Context(), strings.NewReader(c.file), c.opts)
		if err != nil || 1<<m.NumVars != len(c.energies) || m.Source.Format != c.format {
			t.Errorf("%q: got %+v, %v", c.file, m, err)
			continue
		}
		for state, want := range c.energies {
			if got := -brute.LogWeight(m, uint64(state)); got != want && !testkit.Near(got, want, 1e-11) {
				t.Errorf("%q: state %02b has the energy %v, want %v", c.file, state, got, want)
			}
		}
		if got := strings.Join(m.Source.Warnings, "\n"); !strings.Contains(got, c.warning) || (got == "") != (c.warning == "") {
			t.Errorf("%q: got the warnings %q, want %q", c.file, got, c.warning)
		}
	}
}

// A list of two counts, without a diagonal, is doubted unless something speaks for rudy.
func TestRudyOrBiqMac(t *testing.T) {
	const matrix, gset = "3 3\n1 2 1\n2 3 -7\n1 3 1\n", "3 3\n1 2 1\n2 3 -1\n1 3 0\n"
	for _, c := range []struct {
		name, file string
		opts       model.ReadOptions
		doubted    bool
	}{
		{"gka", matrix, model.ReadOptions{}, true},
		{"gka.txt", matrix, model.ReadOptions{Beta: new(1.0 / 7)}, true},
		{"gka.dat", matrix, model.ReadOptions{Convention: model.Physics}, true},
		{"gka", "2 1\n2 1 0.25\n", model.ReadOptions{}, true},
		{"gka.rudy", matrix, model.ReadOptions{}, false},
		{"gka.sparse", matrix, model.ReadOptions{}, false},
		{"gka", matrix, model.ReadOptions{Format: model.Rudy}, false},
		{"gka", matrix, model.ReadOptions{Format: model.BiqMac}, false},
		{"gka", matrix, model.ReadOptions{Vartype: model.Spin}, false},
		{"gka", "# vartype=SPIN\n" + matrix, model.ReadOptions{}, false},
		{"gka", "3 0\n", model.ReadOptions{}, false},
		{"G1", gset, model.ReadOptions{}, false},
		{"G1", gset, model.ReadOptions{Beta: new(0.3), Convention: model.Physics}, false},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.file), 0o600); err != nil {
			t.Fatal(err)
		}
		m, err := model.ReadFile(t.Context(), path, c.opts)
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		if got := strings.Join(m.Source.Warnings, "\n"); (got != "") != c.doubted || c.doubted && !strings.Contains(got, "--format rudy or bq") {
			t.Errorf("%+v: got the warnings %q", c, got)
		}
	}
}

func TestLabelsOfLists(t *testing.T) {
	for file, want := range map[string][]int64{pairBQM: {4, 9}, "3\n1 3 1\n": {1, 2, 3}, "3\n0 2 1\n": nil} {
		if got := parse(t, file, model.ReadOptions{}).Source.Labels; !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, want %v", file, got, want)
		}
	}
}

func TestNamesOfVariables(t *testing.T) {
	for file, want := range map[string][]string{
		triangle: nil,
		pairBQM:  nil,
		"source,target,weight\nbob,anne,3\ncy,bob,7\n":        {"bob", "anne", "cy"},
		"(0, 1) (0, 0) 3\n":                                   {"(0, 1)", "(0, 0)"},
		strings.Replace(pairBQM, "9, 4", "[0,\n1], \"a\"", 1): {"[0,1]", "a"},
	} {
		if got := parse(t, file, model.ReadOptions{}).Source.Names; !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %q, want %q", file, got, want)
		}
	}
}

// Such a cell starts like a comment, and to pass over it would lose a term.
func TestFailedFormulasAreRefused(t *testing.T) {
	for file, place := range map[string]string{
		"i,j,J\n1,2,3\n#N/A,2,3\n":        `line 3: "#N/A"`,
		"i,j,J\n1,2,3\n2,3,#N/A\n":        `line 3: "#N/A"`,
		"J;i;j\n#NV;2;3\n3;1;2\n":         `line 2: "#NV"`,
		"J;i;j\n3;1;2\n#WERT!;2;3\n":      `line 3: "#WERT!"`,
		"J,i,j\r\n3,1,2\r\n1,2,#REF!\r\n": `line 3: "#REF!"`,
		"5,2,#DIV/0!\n1,2,1\n2,3,1\n":     `line 1: "#DIV/0!"`,
		"1 2 3\n2 #SPILL! 3\n":            `line 2: "#SPILL!"`,
		"1\t2\t3\n2\t3\t#¡VALOR!":         `line 2: "#¡VALOR!"`,
	} {
		_, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{})
		refuses(t, err, place+" is a spreadsheet's error")
		_, err = model.ReadGraph(t.Context(), strings.NewReader(file), "")
		refuses(t, err, place+" is a spreadsheet's error")
	}
}

func TestFaultyListsAreRefused(t *testing.T) {
	bqm := func(old, text string) string { return strings.Replace(pairBQM, old, text, 1) }
	for _, c := range []struct {
		file    string
		format  model.Format
		message string
	}{
		{"i,j,J\n1,2,\n2,3,1\n", "", "line 2: the line has fewer"},
		{"i,j,J\n1,2,0,5\n2,3,1,5\n", "", "line 2: the line has too many"},
		{",i,j,J\n0,1,2,0,5\n", "", "line 2: the line has too many"},
		{",i,j,J\n0,1,,3\n", "", "line 2: the line has fewer"},
		{",source,target\n0,1,2\n", "", "does not tell which columns"},
		{",source,target,weight\n0,1,2,\n", "", "line 2: the line has fewer"},
		{"i,j,J\n1,2,3\n1,2,5%\n", "", "line 3"},
		{"1 2 3\n1 2 3 e-5\n", "", "line 2"},
		{"i,j,J,note\n1,2,3,\"a\n2,3,4,b\n", "", "line 2: a quote is not closed"},
		{"i,j,weight,bias\n1,2,3,4\n", "", "does not tell which columns"},
		{"1 2 3\n1 2 3 " + strings.Repeat("x", 1<<17), "", "line 2: the row is longer than the limit"},
		{"2\n" + triangle, "", "the count 2"},
		{"200000000\n1 2 3\n", "", "limit"},
		{"9999999999\n1 2 3\n", "", "limit"},
		{"3 2\n0 1 1\n1 3 1\n", "", "from 0 to 3"},
		{"2 1\n0 1 1\n", model.Rudy, "line 2: the edge joins 0 and 1"},
		{"2 1\n1 3 1\n", model.Qubist, "line 2: the edge joins 1 and 3"},
		{"2 1\n0 2 1\n", model.Qubist, "from 0 to 2"},
		{"2 2\n1 2 1\n2 1 1\n", model.BiqMac, "both triangles"},
		{"200000000 1\n1 1 1\n", model.BiqMac, "limit"},
		{triangle, model.BiqMac, "starts with the numbers"},
		{"3 3\n" + triangle, model.QUBO, "--format bq"},
		{"p qubo 0 4 0 4\n" + triangle, "", "ends after 3 of the 4"},
		{"p qubo 0 4 0 9999999999\n", "", "limit"},
		{"MARKOV 1 2 1 1 0 2 0 -1", "", "format lg"},
		{"MARKOV 2 2 2 1 2 0 1 4 0 -1e30 -inf 0", model.LG, "limit"},
		{"MARKOV 2 2 2 1 1 0 2 1 1\n2 0.5 0.5", "", "line 2: unexpected"},
		{bqm("0.5", "null"), "", `"null" is not a number`},
		{bqm("[1]", "[2]"), "", "joins 0 and 2"},
		{bqm("9, 4", "4, 4"), "", "twice"},
		{bqm("9, 4", "4"), "", "do not match"},
		{bqm("BINARY", "INTEGER"), "", "SPIN or BINARY"},
		{bqm("variable_type", "type"), "", "variable_type is missing"},
		{bqm("{", `{"num_variables": 1e10,`), "", "limit"},
		{pairBQM[:60], "", "truncated"},
		{pairBQM + pairBQM, "", "more follows"},
	} {
		_, err := model.Read(t.Context(), strings.NewReader(c.file), model.ReadOptions{Format: c.format})
		refuses(t, err, c.message)
	}
}

func TestOptionsThatTheFileContradicts(t *testing.T) {
	for file, message := range map[string]string{"# vartype=SPIN\n0 1 1": "declares spin", "2 1\n1 2 1": "holds spins", pairUAI: "holds weights"} {
		_, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{Vartype: model.Binary})
		refuses(t, err, message)
	}
}

func TestSeveralCasesOfEvidenceAreRefused(t *testing.T) {
	for _, file := range []string{"2\n1 0 1\n0\n", "2\n0\n1 0 1", "2\n0\n0\n", "3\n0\n0\n1 4 1", "2\n1 0 1\n1 0 0\n", "4\n0\n2 0 1 1 1\n0\n0"} {
		_, err := model.ReadEvidence(t.Context(), strings.NewReader(file))
		refuses(t, err, "cases")
	}
}
