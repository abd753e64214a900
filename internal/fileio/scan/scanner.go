package scan

import (
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

const (
	// MaxToken is the longest number or word, in bytes.
	MaxToken = 2048

	// MaxGap is the longest stretch of blanks and comments, in bytes.
	MaxGap = 16 << 20

	// window is how far the buffer reaches past the start of a token, unless
	// the input ends sooner.
	window = 2 * MaxToken
)

// Scanner splits text into tokens at white space. A comment runs from '#', '%',
// "//" or Markdown's fence to the end of its line. Lines may have any length.
//
// The first error sticks: later calls return zero values, so a parser need only
// check Err before it relies on one.
type Scanner struct {
	// OnComment, if not nil, hears the first MaxToken bytes of each comment.
	OnComment func(text []byte)

	// CommentLetter, if not 0, starts a comment at the start of a line, in either case.
	CommentLetter byte

	in          *Input
	buf         []byte // the bytes read; buf[pos:] is still to be scanned
	pos         int
	base        int64 // offset of buf[0] in the input
	eof         bool
	separator   rune
	line        int // of buf[pos]
	tokenLine   int // of the last token
	tabs        int // skipped since the start of the line
	numbers     Numbers
	err         error
	plainFrom   int64  // the offset before which PlainTerms does not try again
	next, spare []byte // the bytes after buf that have been read, and the room for them
	ahead       error  // what came after those
}

// NewScanner scans the result of [Input.Text].
func NewScanner(in *Input) *Scanner {
	return &Scanner{in: in, buf: make([]byte, 0, 2*bufferSize), line: 1}
}

// SeparateBy makes r part tokens as white space does. Between semicolons, a
// comma is always a decimal mark.
func (s *Scanner) SeparateBy(r rune) {
	if s.separator = r; r == ';' {
		s.numbers.ExpectCommas()
	}
}

// Err returns the first error.
func (s *Scanner) Err() error { return s.err }

// Line returns the line of the last token, from 1.
func (s *Scanner) Line() int { return max(1, s.tokenLine) }

// NextLine returns the line of the next token, once More has found one.
func (s *Scanner) NextLine() int { return s.line }

// Offset returns the number of bytes scanned.
func (s *Scanner) Offset() int64 { return s.base + int64(s.pos) }

// Failf records an error at the line of the last token, unless there is one.
func (s *Scanner) Failf(format string, args ...any) {
	s.Fail(fmt.Errorf("line %d: %w", s.Line(), fmt.Errorf(format, args...)))
}

// Fail records err as it is, unless there is an error already.
func (s *Scanner) Fail(err error) {
	if s.err == nil {
		s.err, s.buf, s.pos, s.eof = err, nil, 0, true
	}
}

// Reserve returns how many of count announced items, each of at least itemBytes
// in the file, it is safe to allocate before reading them. It fails if the file
// is known to be too short for them.
func (s *Scanner) Reserve(count, itemBytes int, items string) int {
	const blind = 1 << 12
	switch {
	case s.err != nil:
		return 0
	case s.in.Size < 0 || count <= blind:
		return min(count, blind)
	case int64(count) > (s.in.Size-s.Offset()+1)/int64(itemBytes):
		s.Failf("the file announces %d %s, but ends too soon to hold them", count, items)
		return 0
	}
	return count
}

// fill tops the buffer up to a window past pos.
func (s *Scanner) fill() {
	if s.eof || len(s.buf)-s.pos >= window {
		return
	}
	s.base += int64(s.pos)
	s.buf, s.pos = s.buf[:copy(s.buf, s.buf[s.pos:])], 0
	for idle := 0; len(s.buf) < window && !s.eof; idle++ {
		n, err := s.read(s.buf[len(s.buf):cap(s.buf)])
		s.buf = s.buf[:len(s.buf)+n]
		switch {
		case errors.Is(err, io.EOF):
			s.eof = true
		case err != nil:
			s.Fail(err)
		case idle > 2*window:
			s.Fail(io.ErrNoProgress)
		}
	}
}

// More skips blanks and comments, and tells whether a token follows.
func (s *Scanner) More() bool {
	start, comment := s.Offset(), false
	for {
		s.fill()
		if s.pos == len(s.buf) {
			return false
		}
		if s.Offset()-start > MaxGap {
			s.tokenLine = s.line
			s.Failf("blanks and comments run on past the limit of %d MiB", MaxGap>>20)
			return false
		}
		rest := s.buf[s.pos:]
		switch c := rest[0]; {
		case c == '\n' || c == '\r':
			if s.pos++; c == '\n' || len(rest) == 1 || rest[1] != '\n' {
				s.line++
			}
			comment, s.tabs = false, 0
		case comment:
			s.pos += lineLength(rest)
		case startsComment(rest) || c|0x20 == s.CommentLetter && s.line != s.tokenLine:
			comment = true
			s.hear(rest[:lineLength(rest[:min(len(rest), MaxToken)])])
		default:
			n := s.blankLength(rest)
			if n == 0 {
				return true
			}
			if s.pos += n; c == '\t' {
				s.tabs++
			}
		}
	}
}

// hear passes on a comment, unless it is a row whose first cell is a spreadsheet's error.
func (s *Scanner) hear(comment []byte) {
	if cell := FailedFormula(comment); cell != nil && len(cell) < len(trim(comment)) {
		s.Fail(FormulaError(s.line, cell))
	} else if s.OnComment != nil {
		s.OnComment(comment)
	}
}

func lineLength(b []byte) int {
	for i, c := range b {
		if c == '\n' || c == '\r' {
			return i
		}
	}
	return len(b)
}

func startsComment(b []byte) bool {
	return b[0] == '#' || b[0] == '%' || b[0] == '/' && len(b) > 1 && b[1] == '/' || b[0] == '`' && len(b) > 2 && string(b[:3]) == "```"
}

// blankLength returns the length of the separator that b starts with, or 0.
func (s *Scanner) blankLength(b []byte) int {
	r, n := rune(b[0]), 1
	if r >= utf8.RuneSelf {
		r, n = utf8.DecodeRune(b)
	}
	if IsBlank(r) || r == s.separator && r != 0 {
		return n
	}
	return 0
}

// IsBlank tells whether r is white space, an invisible mark or the end-of-file
// character of DOS.
func IsBlank(r rune) bool {
	return unicode.IsSpace(r) || r == 0x1a || r == 0xfeff || r == 0x200b
}

// Peek returns the next token, or nil at the end, without consuming it. The
// bytes are valid until the next call.
func (s *Scanner) Peek() []byte {
	if !s.More() {
		return nil
	}
	rest := s.buf[s.pos:]
	n := 1
	for n < len(rest) && n <= MaxToken && s.blankLength(rest[n:]) == 0 && rest[n] != '#' {
		n++
	}
	if n > MaxToken {
		s.tokenLine = s.line
		s.Failf("%s is longer than the limit of %d bytes for a number or word", Quote(rest[:n]), MaxToken)
		return nil
	}
	return rest[:n]
}

// Token consumes the next token. At the end of the input it fails, saying that
// what is missing.
func (s *Scanner) Token(what string) []byte {
	token := s.Peek()
	if token == nil {
		s.Failf("the file ends where %s should be", what)
		return nil
	}
	s.pos += len(token)
	s.tokenLine = s.line
	return token
}

// Entry reads a line of two indices and len(values) numbers, as edge lists and
// sparse matrices have.
func (s *Scanner) Entry(values []float64) (i, j int64) {
	previous := s.tokenLine
	i = s.Int("an index")
	line := s.tokenLine
	if line == previous {
		s.Failf("the line has too many numbers")
	}
	j = s.Int("an index")
	for k := range values {
		values[k] = s.Float("a value")
	}
	if s.tokenLine != line {
		s.Fail(fmt.Errorf("line %d: the line has fewer than %d numbers", line, 2+len(values)))
	}
	return i, j
}

// End fails if a token is left after the part of the file named by after, or if
// the meaning of its commas is still open.
func (s *Scanner) End(after string) {
	if s.More() {
		s.Failf("unexpected %s after %s", Quote(s.Token("")), after)
	}
	if err := s.numbers.Doubt(); err != nil {
		s.Fail(err)
	}
}

// start is the quick form of More, for a token that follows a few plain blanks
// and lies well inside the buffer. It returns nil in any other case.
func (s *Scanner) start() *[fastBytes]byte {
	buf, pos, line := s.buf, s.pos, s.line
	for end := min(pos+16, len(buf)-fastBytes); pos < end; pos++ {
		switch c := buf[pos]; {
		case c > ' ':
			s.pos, s.line = pos, line
			return (*[fastBytes]byte)(buf[pos:])
		case c == '\n':
			line++
		case c != ' ' && c != '\t' && (c != '\r' || buf[pos+1] != '\n'):
			return nil
		}
	}
	return nil
}

func plainBlank(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

// Int reads a whole number that is not negative.
func (s *Scanner) Int(what string) int64 {
	if b := s.start(); b != nil {
		if x, n := leadingDigits(b[:]); n > 0 && plainBlank(b[n]) {
			s.pos, s.tokenLine = s.pos+n, s.line
			return int64(x)
		}
	}
	token := s.Token(what)
	if token == nil {
		return 0
	}
	return s.Whole(token, what)
}

// Count is Int for a number with an upper limit.
func (s *Scanner) Count(what string, limit int) int {
	x := s.Int(what)
	if x > int64(limit) {
		s.Failf("%s is %d, over the limit of %d", what, x, limit)
		return 0
	}
	return int(x)
}

// Float reads a finite number.
func (s *Scanner) Float(what string) float64 {
	if b := s.start(); b != nil && !s.numbers.comma && s.numbers.Exact == nil {
		if x, n, point := fastFloat(b); n > 0 && plainBlank(b[n]) {
			s.pos, s.tokenLine = s.pos+n, s.line
			s.numbers.point = s.numbers.point || point
			return x
		}
	}
	token := s.Token(what)
	if token == nil {
		return 0
	}
	return s.Real(token, what)
}

// Quote shows the start of a token in a message.
func Quote(token []byte) string {
	const shown = 32
	if len(token) > shown {
		return fmt.Sprintf("%q...", token[:shown])
	}
	return fmt.Sprintf("%q", token)
}
