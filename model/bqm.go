package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// maxJSON bounds the bytes of a BQM file, whose lists are held as text before they are parsed.
const maxJSON = 4 << 30

// bqmFile is what dimod's to_serializable gives.
type bqmFile struct {
	vartype                               string
	labels                                []json.RawMessage
	linear, biases, heads, tails          numberList
	offset, numVariables, numInteractions numberList
}

// numberList is a JSON number or a list of them. Unlike []float64, it refuses null, and what
// would be rounded to zero.
type numberList []float64

func (l *numberList) UnmarshalJSON(text []byte) error {
	*l = numberList{}
	if bytes.HasPrefix(text, []byte("[")) {
		if text = bytes.TrimSpace(text[1 : len(text)-1]); len(text) == 0 {
			return nil
		}
	}
	var numbers scan.Numbers
	for item := range bytes.SplitSeq(text, []byte(",")) {
		if item = bytes.TrimSpace(item); len(item) > 1 && item[0] == '"' && item[len(item)-1] == '"' {
			item = item[1 : len(item)-1]
		}
		x, err := numbers.Parse(item, 0)
		if err != nil {
			return fmt.Errorf("entry %d: %w", len(*l), err)
		}
		*l = append(*l, x)
	}
	return nil
}

func (f *bqmFile) decode(d *json.Decoder) error {
	fields := map[string]any{
		"variable_type": &f.vartype, "variable_labels": &f.labels, "linear_biases": &f.linear, "quadratic_biases": &f.biases,
		"quadratic_head": &f.heads, "quadratic_tail": &f.tails, "offset": &f.offset,
		"num_variables": &f.numVariables, "num_interactions": &f.numInteractions,
	}
	if start, err := d.Token(); err != nil || start != json.Delim('{') {
		return errors.Join(errors.New("expected the one object that dimod's to_serializable gives"), err)
	}
	seen := map[string]bool{}
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		key := strings.ToLower(fmt.Sprint(token))
		field, known := fields[key]
		if !known {
			field = new(json.RawMessage)
		} else if seen[key] {
			return fmt.Errorf("%s is given twice", key)
		} else {
			seen[key] = true
		}
		if err := d.Decode(field); err != nil {
			return fmt.Errorf("%s: %w", scan.Quote([]byte(key)), err)
		}
		if len(f.numVariables) > 0 && f.numVariables[0] > maxVars || len(f.numInteractions) > 0 && f.numInteractions[0] > maxTerms {
			return fmt.Errorf("%s is over the limit of %d variables and %d interactions", key, maxVars, maxTerms)
		}
	}
	if _, err := d.Token(); err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows the model")
	}
	for _, key := range []string{"variable_type", "linear_biases", "quadratic_biases", "quadratic_head", "quadratic_tail"} {
		if !seen[key] {
			return fmt.Errorf("%s is missing: of JSON, only what dimod's BinaryQuadraticModel.to_serializable gives is read", key)
		}
	}
	return nil
}

// check compares the lengths and indices.
func (f *bqmFile) check() error {
	n, terms := len(f.linear), len(f.biases)
	announces := func(count numberList, n int) bool { return count == nil || slices.Equal(count, numberList{float64(n)}) }
	switch {
	case f.labels != nil && len(f.labels) != n || !announces(f.numVariables, n):
		return fmt.Errorf("the %d linear_biases do not match variable_labels and num_variables", n)
	case len(f.heads) != terms || len(f.tails) != terms || !announces(f.numInteractions, terms):
		return fmt.Errorf("the %d quadratic_biases do not match quadratic_head, quadratic_tail and num_interactions", terms)
	case len(f.offset) > 1:
		return errors.New("the offset is not one number")
	}
	for e, u := range f.heads {
		if v := f.tails[e]; u == v || min(u, v) < 0 || max(u, v) >= float64(n) || u != math.Trunc(u) || v != math.Trunc(v) {
			return fmt.Errorf("interaction %d joins %v and %v, which are not the indices of two of the %d variables", e, u, v, n)
		}
	}
	return nil
}

// wholeLabels returns the labels if all are whole numbers from 0, and else the positions
// and the names.
func (f *bqmFile) wholeLabels() (_ []int64, names []string, _ error) {
	labels, whole := make([]int64, len(f.linear)), f.labels != nil
	for v, text := range f.labels {
		var err error
		if labels[v], err = strconv.ParseInt(string(text), 10, 64); err != nil || labels[v] < 0 {
			whole = false
		}
	}
	if !whole {
		for _, text := range f.labels {
			names = append(names, nameInJSON(text))
		}
	}
	slices.SortFunc(f.labels, func(a, b json.RawMessage) int { return bytes.Compare(a, b) })
	for v := range labels {
		if v > 0 && f.labels != nil && bytes.Equal(f.labels[v-1], f.labels[v]) {
			return nil, nil, fmt.Errorf("variable_labels has %s twice", scan.Quote(f.labels[v]))
		}
		if !whole {
			labels[v] = int64(v)
		}
	}
	return labels, names, nil
}

// nameInJSON returns a string without its quotes, and any other label on one line.
func nameInJSON(text []byte) string {
	var name string
	if text[0] == '"' && json.Unmarshal(text, &name) == nil {
		return name
	}
	var line bytes.Buffer
	_ = json.Compact(&line, text) // the decoder has accepted it
	return line.String()
}

func (r *reader) bqm() *Model {
	var f bqmFile
	text := &io.LimitedReader{R: r.Scanner, N: maxJSON}
	d := json.NewDecoder(text)
	err := f.decode(d)
	switch {
	case text.N == 0:
		err = fmt.Errorf("the JSON is longer than the limit of %d GiB", maxJSON>>30)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the JSON ends early: the file is truncated")
	case err != nil:
		err = fmt.Errorf("JSON, near byte %d: %w", d.InputOffset(), err)
	default:
		err = f.check()
	}
	var labels []int64
	if err == nil {
		labels, r.source.Names, err = f.wholeLabels()
	}
	if err != nil {
		r.Fail(err)
		return nil
	}
	var terms termList
	for v, h := range f.linear {
		terms.add(labels[v], labels[v], h)
	}
	for e, j := range f.biases {
		terms.add(labels[int(f.heads[e])], labels[int(f.tails[e])], j)
	}
	var b builder
	terms.build(r, &b)
	r.notes.declare([]byte(f.vartype))
	for _, x := range f.offset {
		r.notes.offset += x
	}
	return r.finishEnergy(&b, "")
}

// writeBQM writes a pairwise model whose edges are distinct.
func writeBQM(w *textWriter, m *Model) {
	w.text(fmt.Sprintf(`{"type": "BinaryQuadraticModel", "version": {"bqm_schema": "3.0.0"}, "use_bytes": false,
"index_type": "int32", "bias_type": "float64", "num_variables": %d, "num_interactions": %d,
"variable_type": "SPIN", "offset": %v, "info": {}`, m.NumVars, len(m.Edges), 0-m.Offset))
	list := func(key string, n int, item func(k int)) {
		w.text(",\n\"" + key + "\": [")
		w.midLine = false
		for k := 0; k < n && w.err == nil; k++ {
			if k > 0 {
				w.text(",")
			}
			item(k)
		}
		w.text("]")
	}
	list("variable_labels", m.NumVars, func(v int) { w.int(m.label(int32(v))) })
	list("linear_biases", m.NumVars, func(v int) { w.float(0 - m.field(v)) })
	list("quadratic_biases", len(m.Edges), func(e int) { w.float(0 - m.Couplings[e]) })
	list("quadratic_head", len(m.Edges), func(e int) { w.int(int64(m.Edges[e][0])) })
	list("quadratic_tail", len(m.Edges), func(e int) { w.int(int64(m.Edges[e][1])) })
	w.text("}\n")
}
