package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/model"
)

// marginals is a result together with the model that names its variables.
type marginals struct {
	answer
	of     *planarz.MarginalsResult
	model  *model.Model
	chosen []int // nil for all variables
}

type marginalsJSON struct {
	resultJSON
	Energy       *float64     `json:"energy"`
	Variables    []int64      `json:"variables,omitzero"`
	Names        []string     `json:"names,omitzero"`
	P1           []float64    `json:"p1"`
	Edges        [][2]int64   `json:"edges,omitzero"`
	Correlations []float64    `json:"correlations,omitzero"`
	Factors      []factorJSON `json:"factors,omitzero"`
}

type factorJSON struct {
	Variables   []int64   `json:"variables"`
	P           []float64 `json:"p"`
	Correlation *float64  `json:"correlation,omitempty"`
}

func (r marginals) name(v int) int64 { return nameOf(r.model, v) }

// variableAt returns the variable of P1[k].
func (r marginals) variableAt(k int) int {
	if r.chosen != nil {
		return r.chosen[k]
	}
	return k
}

func (r marginals) nameAt(k int) int64 { return r.name(r.variableAt(k)) }

// texts returns the file's text for the variable of each P1, or nil if it has only numbers.
func (r marginals) texts() []string {
	if r.model.Source == nil || r.model.Source.Names == nil {
		return nil
	}
	texts := make([]string, len(r.of.P1))
	for k := range texts {
		if names, v := r.model.Source.Names, r.variableAt(k); v < len(names) {
			texts[k] = names[v]
		}
	}
	return texts
}

// energy is nil where the method gives no marginals of factors.
func (r marginals) energy() *float64 {
	if r.Method == planarz.Conditioning {
		return nil
	}
	return finite(r.of.Energy)
}

// factors lists the tables of the model's file, without those of the evidence.
func (r marginals) factors() []factorJSON {
	list := []factorJSON{}
	if r.model.Source == nil {
		return list
	}
	for i, f := range r.model.Factors[:r.model.Source.NumTables] {
		p := r.of.Factors[i]
		out := factorJSON{Variables: []int64{}, P: p}
		for _, v := range f.Vars {
			out.Variables = append(out.Variables, r.name(int(v)))
		}
		if len(f.Vars) == 2 {
			out.Correlation = new(p[0] - p[1] - p[2] + p[3])
		}
		list = append(list, out)
	}
	return list
}

func (r marginals) json(withFactors bool) marginalsJSON {
	out := marginalsJSON{resultJSON: r.answer.json(), Energy: r.energy(), Names: r.texts(), P1: append([]float64{}, r.of.P1...)}
	if r.chosen != nil || labels(r.model) != nil {
		for k := range r.of.P1 {
			out.Variables = append(out.Variables, r.nameAt(k))
		}
	}
	if withFactors {
		out.Edges = make([][2]int64, len(r.model.Edges))
		for e, ends := range r.model.Edges {
			out.Edges[e] = [2]int64{r.name(int(ends[0])), r.name(int(ends[1]))}
		}
		out.Correlations, out.Factors = append([]float64{}, r.of.Correlations...), r.factors()
	}
	return out
}

// printMarginals uses columns of fixed width, since there may be millions of rows.
func (a *app) printMarginals(r marginals, withVariables, withFactors bool) {
	if texts := r.texts(); withVariables && texts != nil {
		a.printf("%-10s  %-16s  P(state 1)\n", "variable", "name")
		for k, p := range r.of.P1 {
			a.printf("%-10d  %-16s  %.10g\n", r.nameAt(k), texts[k], p)
		}
		a.printf("\n")
	} else if withVariables {
		a.printf("%-10s  P(state 1)\n", "variable")
		for k, p := range r.of.P1 {
			a.printf("%-10d  %.10g\n", r.nameAt(k), p)
		}
		a.printf("\n")
	}
	if withFactors && len(r.model.Edges) > 0 {
		a.printf("%-16s  correlation\n", "edge")
		for e, ends := range r.model.Edges {
			a.printf("%-16s  %.10g\n", fmt.Sprint(r.name(int(ends[0])), r.name(int(ends[1]))), r.of.Correlations[e])
		}
		a.printf("\n")
	}
	if withFactors && r.model.Source != nil && r.model.Source.NumTables > 0 {
		a.printf("%-8s  %-16s  marginal (the last variable varies fastest)\n", "factor", "variables")
		for i, f := range r.factors() {
			a.printf("%-8d  %-16s  %s\n", i, strings.Trim(fmt.Sprint(f.Variables), "[]"), strings.Trim(fmt.Sprintf("%.8g", f.P), "[]"))
		}
		a.printf("\n")
	}
	var extra table
	if e := r.energy(); e != nil {
		extra.add("energy", digits(*e, 12))
	}
	a.printAnswer(r.answer, extra...)
}

func (r marginals) writeCSV(w io.Writer) error {
	out, texts, row := csv.NewWriter(w), r.texts(), []string{"variable", "p1"}
	if texts != nil {
		row = append(row, "name")
	}
	_ = out.Write(row) // out keeps the first error
	for k, p := range r.of.P1 {
		if row[0], row[1] = strconv.FormatInt(r.nameAt(k), 10), full(p); texts != nil {
			row[2] = texts[k]
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}
