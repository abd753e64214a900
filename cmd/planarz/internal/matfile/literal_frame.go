package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// What may stand round the brackets of a literal. Anything else might change
// its value, as a factor or a transposition does.
var (
	opening = regexp.MustCompile(`[\[{][\s\[{]*(?:[-+−.(\d#%]|(?:I|im)\b|(?:np|numpy)\.|(?:complex|array)\(|$)`)
	tuples  = regexp.MustCompile(`^\(.*,.*\), ?\(.*,`)
	counter = regexp.MustCompile(`^\s*(In|Out) ?\[\d+\]`)
	prefix  = regexp.MustCompile(`^(.*[=:>])?\s*((\w+\.)*(array|asarray|Array|matrix|Matrix|mat|tensor|sparse)\(\s*)?` +
		`((Float|Int|Complex|Rational|Big|Any|Real)\w*(\{\w+\})?)?$`)
	operator = regexp.MustCompile(`([*@]\s*|(^|=)\s*-\s*|\w\()$`)
	suffix   = regexp.MustCompile(`^([\s,;)]|[#%].*|//\s*MatrixForm|// .*|` + "```|>>>?|julia>" +
		`|(dtype|device|requires_grad|grad_fn|shape)\s*=\s*(\([\d\s,]*\)|[\w.:'"<>]+))*`)
	singleType = regexp.MustCompile(`float32|complex64|Float32|ComplexF32`)

	errExpression = errors.New("is not evaluated: paste the matrix alone")
)

// findLiteral returns where the brackets of a whole matrix open, below any
// titles and comments, or −1 if a table comes first.
func findLiteral(head []byte) (int, error) {
	if !bytes.ContainsAny(head, "[{") {
		return -1, nil
	}
	for at := 0; at < len(head); {
		line, start := head[at:at+lineLength(head[at:])], at
		at += len(line) + 1
		skip := len(counter.Find(line))
		line, start = line[skip:], start+skip
		found := opening.FindIndex(line)
		if found == nil || bytes.ContainsAny(line[:found[0]], "#%") || bytes.HasPrefix(bytes.TrimSpace(line), []byte("//")) {
			if cells := bytes.Fields(trimLine(line)); len(cells) > 1 && isNumeric(cells[0]) && isNumeric(cells[1]) {
				break
			}
			continue
		}
		before, body := bytes.TrimLeftFunc(line[:found[0]], scan.IsBlank), line[found[0]+1:]
		// One row in brackets, or a range in a title, is not a whole matrix.
		if end := bytes.IndexAny(body, "]}"); end >= 0 && !bytes.ContainsAny(body[:end], "[{;") && !tuples.Match(body[:end]) {
			continue
		}
		if above := bytes.TrimSpace(head[:start]); len(before) == 0 && bytes.HasSuffix(above, []byte("(")) {
			before = above[bytes.LastIndexAny(above, "\r\n")+1:] // a call that opens on a line of its own
		}
		if prefix.Match(before) {
			return start + found[0], nil
		}
		if operator.Match(before) {
			return 0, fmt.Errorf("line %d: %s before the matrix %w", lineAt(head, start), scan.Quote(before), errExpression)
		}
	}
	return -1, nil
}

// readFrame checks what follows the literal text[start:end], and takes its type from either side.
func (m *Matrix) readFrame(text []byte, start, end int) error {
	const longest = 1 << 16
	after := bytes.TrimFunc(text[end:], scan.IsBlank)
	frame := suffix.Find(after[:min(len(after), longest)])
	before := text[bytes.LastIndexAny(text[:start], "\r\n")+1 : start]
	m.Single = singleType.Match(before) || singleType.Match(frame)
	rest := after[len(frame):]
	if len(rest) == 0 {
		return nil
	}
	at := len(bytes.TrimRightFunc(text, scan.IsBlank)) - len(rest)
	line, quoted := lineAt(text, at), scan.Quote(rest[:lineLength(rest)])
	if line == lineAt(text, end) {
		return fmt.Errorf("line %d: %s after the matrix %w", line, quoted, errExpression)
	}
	return fmt.Errorf("line %d: unexpected %s after the matrix", line, quoted)
}

func lineLength(text []byte) int {
	if n := bytes.IndexAny(text, "\r\n"); n >= 0 {
		return n
	}
	return len(text)
}

// lineAt returns the line of text[at], from 1.
func lineAt(text []byte, at int) int {
	count := func(end string) int { return bytes.Count(text[:at], []byte(end)) }
	return 1 + count("\n") + count("\r") - count("\r\n")
}
