package model_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/planarz/planarz/model"
)

// longCOO returns lines enough for several blocks, with labels that are multiples of step.
func longCOO(step int, separator string) (lines []string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range 20000 {
		value := fmt.Sprintf([]string{"%v", "%.3f", "%.25e", "%.0f"}[k%4], rng.NormFloat64())
		lines = append(lines, fmt.Sprint(step*rng.IntN(300), separator, step*rng.IntN(300), separator, value))
	}
	return lines
}

// A comment keeps a line from the quick reader, and a huge label the file from the ranks.
func TestPlainTermsReadAsAnyOthers(t *testing.T) {
	for _, step := range []int{1, 3, 100000} {
		for _, c := range [][2]string{{" ", "\n"}, {", ", "\r\n"}, {"\t", " \n"}} {
			lines, opts := longCOO(step, c[0]), model.ReadOptions{Format: model.COO}
			lines[9000] += c[1]
			got := parse(t, strings.Join(lines, c[1]), opts)
			want := parse(t, strings.Join([]string{"9999999999", "9999999999", "0\n"}, c[0])+strings.Join(lines, " #\n"), opts)
			want.NumVars--
			want.Fields, want.Source.Labels = want.Fields[:want.NumVars], want.Source.Labels[:want.NumVars]
			if step == 1 {
				want.Source.Labels = nil
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("step %d, %q: the models differ", step, c)
			}
		}
	}
}

func TestAFaultAmongPlainTermsNamesItsLine(t *testing.T) {
	lines := longCOO(1, " ")
	for _, fault := range []string{"1 2", "1 2 3 4", "1 2 1e999", "1 2 1e-999", "1 -2 3", "1 2 3x", "1 2 0,5", "1 2 -"} {
		lines[15000] = fault
		_, err := model.Read(t.Context(), strings.NewReader(strings.Join(lines, "\n")), model.ReadOptions{})
		refuses(t, err, "line 15001: ")
	}
}
