package matfile

import (
	"bytes"
	"regexp"
	"unicode/utf8"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// cursor is a place in the text of a literal.
type cursor struct {
	text      []byte
	pos, line int
}

// match returns the length of what a pattern matches at the current place, or 0.
func (l *cursor) match(pattern *regexp.Regexp) int {
	const reach = 128
	return len(pattern.Find(l.text[l.pos:min(len(l.text), l.pos+reach)]))
}

// advance passes one byte, or the end of a line.
func (l *cursor) advance() {
	c := l.text[l.pos]
	if l.pos++; c == '\r' && l.pos < len(l.text) && l.text[l.pos] == '\n' {
		l.pos++
	}
	if c == '\r' || c == '\n' {
		l.line++
	}
}

// skip passes blanks and comments, and ends of lines too if told. It returns
// the next byte: '\n' for any end of a line, and 0 at the end of the text.
func (l *cursor) skip(lines bool) byte {
	for l.pos < len(l.text) {
		rest := l.text[l.pos:]
		switch c := rest[0]; {
		case c == '\n' || c == '\r':
			if !lines {
				return '\n'
			}
			l.advance()
		case c == '#' || c == '%' || bytes.HasPrefix(rest, []byte("//")):
			l.pos += lineLength(rest)
		default:
			n := blankLength(rest)
			if n == 0 {
				return max(c, 1)
			}
			l.pos += n
		}
	}
	return 0
}

// word passes a number, or a part of one between blanks.
func (l *cursor) word() []byte {
	rest, n := l.text[l.pos:], 0
	for ; n < len(rest) && n <= scan.MaxToken; n++ {
		switch c := rest[n]; {
		case c > ',' && c < ';':
		case c == '(':
			n += max(1, groupLength(rest[n:])) - 1
		case c == ')' && n > 0 || bytes.IndexByte([]byte(",;[]{}#%"), c) >= 0 || blankLength(rest[n:]) > 0:
			l.pos += n
			return rest[:n]
		}
	}
	l.pos += n
	return rest[:n]
}

// blankLength returns the length of the blank that text starts with, or 0.
func blankLength(text []byte) int {
	if r, n := utf8.DecodeRune(text); scan.IsBlank(r) {
		return n
	}
	return 0
}
