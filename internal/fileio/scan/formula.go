package scan

import (
	"fmt"
	"regexp"
)

// failedFormula matches #DIV/0!, #NAME?, #N/A and their translations, up to the next cell.
var failedFormula = regexp.MustCompile(`^(#(?:N/[AD]|NV|N/B|Н/Д|[¡¿]?[\p{Lu}/0]+[!?]))(?:[,;|\t\r\n]| +[-+.#\d]| *$| +[\r\n])`)

// FailedFormula returns the spreadsheet's error that text starts with, or nil. It looks like
// a comment, but stands for a number that is missing.
func FailedFormula(text []byte) []byte {
	if len(text) < 3 || text[0] != '#' || text[1] <= ' ' {
		return nil
	}
	if match := failedFormula.FindSubmatch(text[:min(len(text), MaxToken)]); match != nil {
		return match[1]
	}
	return nil
}

// FormulaError reports a result of [FailedFormula].
func FormulaError(line int, cell []byte) error {
	return fmt.Errorf("line %d: %s is a spreadsheet's error and not a number", line, Quote(cell))
}
