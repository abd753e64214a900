package model_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/model"
)

const someTerms = "0 0 0.5\n0 1 -1.25\n1 2 2\n"

// sameTerms compares two models, whatever their files were.
func sameTerms(a, b *model.Model) bool {
	x, y := *a, *b
	x.Source, y.Source = nil, nil
	return reflect.DeepEqual(x, y)
}

func TestEverySpellingOfTheVartypeIsHeard(t *testing.T) {
	opts := model.ReadOptions{Format: model.COO}
	binary, spin := parse(t, "# vartype=BINARY\n"+someTerms, opts), parse(t, someTerms, opts)
	for line, want := range map[string]*model.Model{
		"vartype=BINARY": binary, "% vartype=BINARY": binary, "// vartype: binary": binary, "# vartype BINARY": binary,
		"# BINARY": binary, "BINARY,,": binary, `# {"vartype": "BINARY"}`: binary,
		"# spin": spin, "# converted from binary": spin, "# binary tree": spin, "# offset=0,,": spin,
	} {
		if got := parse(t, line+"\n"+someTerms, opts); !sameTerms(got, want) {
			t.Errorf("below %q: got %+v, want %+v", line, got, want)
		}
	}
	_, err := model.Read(t.Context(), strings.NewReader("# vartype=BINARY\n2 1\n1 2 1\n"), model.ReadOptions{Format: model.Rudy})
	refuses(t, err, "holds spins")
}

func TestBetaScalesEveryTermOfTheEnergy(t *testing.T) {
	for _, text := range []string{"# offset=3\n" + someTerms, "# vartype=BINARY\n# offset=3\n" + someTerms, "3 2\n1 2 0.5\n3 3 2\n# offset=3\n"} {
		unit, scaled := parse(t, text, model.ReadOptions{}), parse(t, text, model.ReadOptions{Beta: new(-2.5)})
		for state := range uint64(8) {
			if got, want := brute.LogWeight(scaled, state), -2.5*brute.LogWeight(unit, state); !testkit.Near(got, want, 1e-13) {
				t.Errorf("%q: state %03b has the log-weight %v, want %v", text, state, got, want)
			}
		}
	}
}

func TestATermIsNeverTakenForAHeader(t *testing.T) {
	for _, line := range []string{`"3" "4" "1`, `"3,4,1"`, "O 1 0.5x", "3 4 x", "3 4 NaN"} {
		_, err := model.Read(t.Context(), strings.NewReader(line+"\n"+someTerms), model.ReadOptions{Format: model.COO})
		refuses(t, err, "line 1")
	}
	if got, want := parse(t, "i\tj\tbias\n"+someTerms, model.ReadOptions{}), parse(t, someTerms, model.ReadOptions{}); !sameTerms(got, want) {
		t.Errorf("below a header with tabs: got %+v, want %+v", got, want)
	}
}

func TestGzippedEvidenceMayGrowLittle(t *testing.T) {
	_, err := model.ReadEvidence(t.Context(), strings.NewReader(zipped(t, "200000000\n"+strings.Repeat("0 1\n", 1<<20))))
	refuses(t, err, "grows past")
}

func TestGzippedTermsMayGrowLittle(t *testing.T) {
	stream := zipped(t, strings.Repeat("0 1 1.00000000000000000\n", 1<<20))
	_, err := model.Read(t.Context(), strings.NewReader(stream), model.ReadOptions{Format: model.COO})
	refuses(t, err, "grows past the limit of 16 MiB")
}
