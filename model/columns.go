package model

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// columns says where in its row a term stands.
type columns struct {
	at    [3]int // the two variables and the value
	width int    // of a row; 0 if a term is the first three cells that are not empty
}

// role is what the name of a column says of it.
type role int

const (
	unknownRole  role = iota
	indexRole         // it numbers the rows
	variableRole      // an end of the edge
	letterRole        // j, v or w, which may be a variable or the value
	valueRole
)

var (
	unitOfName = regexp.MustCompile(`\s*[(\[].*|\s+(/|in\s).*`)
	roleNames  = [...]*regexp.Regexp{
		indexRole:  regexp.MustCompile(`^(|#|id|idx|index|key|no\.?|nr\.?|unnamed: \d+|(edge|bond|row)[ _]?(id|no\.?|number))$`),
		letterRole: regexp.MustCompile(`^[jvw]$`),
		variableRole: regexp.MustCompile(`^([iu]|[ijnsuv][ _]?[012]|(source|target|src|dst|tgt|from|to|head|tail|start|end|row|col|column|first|second)` +
			`([ _]?(id|node|site|spin|vertex))?|(node|site|spin|vertex|qubit|var|variable|index)[ _]?([012abijuv]|from|to)?)$`),
		valueRole: regexp.MustCompile(`^((edge|bond)[ _]?)?(weight|wt|value|val|bias|coupling|strength|coef|coeff|coefficient|interaction|` +
			`[jqw]_?\{?ij\}?|q)([ _](j|strength|constant|value))?$`),
	}
)

func roleOf(name []byte) role {
	name = bytes.ToLower(unitOfName.ReplaceAll(name, nil))
	for r := indexRole; r <= valueRole; r++ {
		if roleNames[r].Match(name) {
			return r
		}
	}
	return unknownRole
}

// known counts the cells that name a part of a term.
func (r row) known() int {
	if len(r) > maxColumns {
		return 0
	}
	return r.count(func(name []byte) bool { return roleOf(name) > indexRole })
}

// maxColumns bounds the cells of a header.
const maxColumns = 1 << 10

// with lists the columns that have one of the roles.
func (r row) with(roles ...role) (at []int) {
	for k, name := range r {
		if slices.Contains(roles, roleOf(name)) {
			at = append(at, k)
		}
	}
	return at
}

// column returns cell k of the first terms.
func (t *table) column(k int) (cells row) {
	for _, r := range t.data {
		if k < len(r) && len(r[k]) > 0 && !r.equal(t.header) {
			cells = append(cells, r[k])
		}
	}
	return cells
}

// names returns the header without its units.
func (t *table) names() row {
	names := t.header
	if t.separator == 0 { // a unit is a word of its own
		names = slices.DeleteFunc(slices.Clone(names), func(name []byte) bool { return len(name) > 0 && bytes.IndexAny(name, "([") == 0 })
	}
	return names
}

// lacksIndexName tells the header of R or pandas that has no cell above the index. Between commas,
// a cell too many may be the decimals of a value instead.
func (t *table) lacksIndexName(names row) bool {
	first, index := t.data[0].filled(), t.column(0)
	if len(names) == 0 || len(names[0]) == 0 || len(first) != len(names)+1 || !isNumber(first[len(names)]) {
		return false
	}
	slices.SortFunc(index, bytes.Compare)
	distinct := len(slices.CompactFunc(slices.Clone(index), bytes.Equal)) == len(index)
	return distinct && (t.separator != ',' || bytes.ContainsAny(bytes.Join(t.column(len(names)), nil), ".-"))
}

// valueColumn returns the column whose name makes it the value, or −1.
func (t *table) valueColumn(names row) int {
	values, letters, ends := names.with(valueRole), names.with(letterRole), names.with(variableRole)
	if len(values) == 0 && len(letters)+len(ends) == 3 {
		values = letters
	}
	for _, prefer := range []func(k int) bool{
		func(k int) bool { return 2*t.column(k).count(isWhole) < len(t.column(k)) },
		func(k int) bool { return len(ends) == 1 && names[k][0]&0x20 != names[ends[0]][0]&0x20 }, // as J differs from i and j
		func(k int) bool { return k == letters[len(letters)-1] && (len(ends) == 0 || k > ends[0]) },
	} {
		if len(values) < 2 || roleOf(names[values[0]]) != letterRole {
			break
		}
		if kept := slices.DeleteFunc(slices.Clone(values), func(k int) bool { return !prefer(k) }); len(kept) > 0 {
			values = kept
		}
	}
	if len(values) != 1 {
		return -1
	}
	return values[0]
}

// place finds the columns of a term by their names, or else by there being no others.
func (t *table) place(names row) (at [3]int, ok bool) {
	value := t.valueColumn(names)
	isValue := func(k int) bool { return k == value }
	ends := slices.DeleteFunc(names.with(variableRole, letterRole), isValue)
	others := slices.DeleteFunc(names.with(unknownRole), func(k int) bool { return t.column(k).count(isNumber) == 0 })
	switch {
	case value < 0 && len(ends) == 2 && len(others) == 1 && len(names.with(valueRole)) == 0:
		value = others[0]
	case value >= 0 && len(ends) > 2:
		ends = names.with(variableRole)
	case value >= 0 && len(ends) < 2:
		ends = append(ends, others...)
	case value < 0 && len(names) == 4 && roleOf(names[0]) == indexRole && names.known() == 0:
		ends, value = []int{1, 2}, 3
	}
	if value < 0 || len(ends) != 2 {
		return at, false
	}
	return [3]int{ends[0], ends[1], value}, true
}

// findColumns sets t.columns from the header.
func (r *reader) findColumns(t *table) {
	if len(t.data) == 0 {
		return
	}
	first, names := t.data[0].words(t.separator), t.names()
	if t.lacksIndexName(names) {
		if names = append(row{nil}, names...); t.column(len(names)-2).count(isNumber) > 0 && t.column(len(names)-1).count(isWhole) == len(t.data) {
			r.warnf("the header has a name too few, so the first column was taken for an index")
		}
	}
	at, ok := t.place(names)
	ok = ok && (t.separator != 0 || names.known() > 2) // else they may be the words of a title
	// Blanks and tabs may only align the names. Three cells in the usual order need none.
	aligned := t.separator != 0 && t.separator != '\t' || t.separator != 0 && len(names) == len(t.data[0]) && len(names) > 0 && len(names[1:].filled()) == len(names)-1
	usual := len(names.filled()) == 3 && len(first) <= 3 && at[2] > max(at[0], at[1]) && (at[2] == 2 || !aligned)
	switch shown := scan.Quote(bytes.Join(t.header.filled(), []byte(" "))); {
	case t.header == nil:
		if t.separator == ',' && first.isFrameHeader() && bytes.ContainsRune(bytes.Join(t.column(2), nil), '.') {
			r.warnf("the first row, 0,1,2, was read as a term: remove it if it is the header that pandas writes")
		}
	case ok && !usual && (t.separator != 0 || slices.Max(at[:]) < len(first)):
		t.columns = columns{at, len(names)}
		for k, name := range names {
			if cells := t.column(k); !slices.Contains(at[:], k) && (roleOf(name) != indexRole || k > 0 && len(name) == 0) && 2*cells.count(isNumber) > len(cells) {
				r.warnf("the column %s holds numbers and was left out: the values are those of %s", scan.Quote(name), scan.Quote(names[at[2]]))
			}
		}
	case !ok && (first.count(isNumber) > 3 || aligned && len(names) == 3 && roleOf(names[0]) == indexRole && len(names.with(variableRole)) == 2):
		r.Fail(fmt.Errorf("the header %s does not tell which columns hold the terms: name one each source, target and weight", shown))
	case len(first) > 2 && (!ok && (len(names) == 0 || roleOf(names[len(names)-1]) != valueRole) || ok && at[2] < max(at[0], at[1])) && t.column(2).count(isWhole) == len(t.column(2)):
		r.warnf("the header %s does not tell which column holds the values, so the third was taken: name them source, target and weight", shown)
	}
}
