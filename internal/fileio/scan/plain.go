package scan

import (
	"bytes"
	"context"
	"slices"
	"strconv"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// Term is an entry with small indices and one value.
type Term struct {
	I, J  int32
	Value float64
}

const (
	// PlainBlock is the most bytes that one call of PlainTerms reads.
	PlainBlock = 4 << 20

	plainChunk = 128 << 10 // what one thread parses at a time
)

// PlainTerms is the quick form of Entry, for the lines ahead that hold two indices
// of at most eight digits, a plainly spelled number and nothing else. It reads a
// block of them on all processors. It never fails: it stops before any other line,
// and then leaves the rest of that block to Entry, so that no work is done twice.
func (s *Scanner) PlainTerms() (runs [][]Term) {
	if s.Offset() < s.plainFrom || !s.More() || s.line == s.tokenLine || s.numbers.comma || s.numbers.Exact != nil {
		return nil
	}
	s.readAhead()
	chunks := plainChunks(s.buf[s.pos:])
	_ = par.For(context.Background(), 0, 1+len(chunks), 1, func(k, _ int) { // it cannot end
		if k > 0 {
			chunks[k-1].parse(s.separator)
		} else if len(s.buf) == PlainBlock && par.Threads(0) > 1 {
			s.fetchNext()
		}
	})
	s.plainFrom = s.base + int64(len(s.buf))
	for _, c := range chunks {
		if len(c.terms) > 0 {
			runs = append(runs, c.terms)
			s.pos, s.line = s.pos+c.done, s.line+len(c.terms)
			s.tokenLine, s.numbers.point = s.line-1, s.numbers.point || c.point
		}
		if c.done < c.size {
			return runs
		}
		s.plainFrom = s.Offset()
	}
	return runs
}

// readAhead fills the buffer, which grows with what has been read. An error waits
// until the scanner comes to it.
func (s *Scanner) readAhead() {
	s.base += int64(s.pos)
	s.buf, s.pos = s.buf[:copy(s.buf, s.buf[s.pos:])], 0
	if size := int(min(2*s.base, PlainBlock)); size > cap(s.buf) {
		s.buf = append(make([]byte, 0, size), s.buf...)
	}
	n := copy(s.buf[len(s.buf):cap(s.buf)], s.next)
	s.buf, s.next = s.top(s.buf[:len(s.buf)+n]), s.next[n:]
}

// fetchNext reads the block after the buffer, while that is parsed.
func (s *Scanner) fetchNext() {
	if s.spare == nil {
		s.spare = mem.Make[byte](PlainBlock)
	}
	s.next = s.top(s.spare[:copy(s.spare, s.next)])
}

// top fills b to its capacity from the input, until that has an error.
func (s *Scanner) top(b []byte) []byte {
	for n := 1; n > 0 && len(b) < cap(b) && !s.eof && s.ahead == nil; {
		n, s.ahead = s.in.Read(b[len(b):cap(b)])
		b = b[:len(b)+n]
	}
	return b
}

// read is that of the input, after the bytes and the error that have been met ahead.
func (s *Scanner) read(p []byte) (int, error) {
	switch {
	case len(s.next) > 0:
		n := copy(p, s.next)
		s.next = s.next[n:]
		return n, nil
	case s.ahead != nil:
		return 0, s.ahead
	}
	return s.in.Read(p)
}

// chunk is some whole lines.
type chunk struct {
	text       []byte // goes on for at least fastBytes after them
	size, done int
	terms      []Term
	point      bool // whether one has a decimal point
}

func plainChunks(text []byte) (chunks []chunk) {
	var room []Term // for all the chunks, since small pages would cost as much as the parsing
	for len(text) > fastBytes {
		size := bytes.LastIndexByte(text[:min(plainChunk, len(text)-fastBytes)], '\n') + 1
		if size == 0 {
			break
		}
		if room == nil {
			room = mem.Make[Term](mostTerms(text))
		}
		lines := mostTerms(text[:size])
		chunks = append(chunks, chunk{text: text, size: size, terms: room[:0:lines]})
		text, room = text[size:], room[lines:]
	}
	return chunks
}

func mostTerms(text []byte) int {
	return min(bytes.Count(text, []byte("\n")), len(text)/len("0 1 2\n"))
}

// parse reads lines while they are plain.
func (c *chunk) parse(separator rune) {
	text, done, point := c.text, 0, false
	skip := func(at int) int {
		for text[at] == ' ' || text[at] == '\t' || rune(text[at]) == separator && separator != 0 {
			at++
		}
		return at
	}
	terms := c.terms
	for done < c.size {
		first := skip(done)
		i, ni := leadingDigits(text[first:])
		second := skip(first + ni)
		j, nj := leadingDigits(text[second:])
		third := skip(second + nj)
		if ni == 0 || nj == 0 || second == first+ni || third == second+nj {
			break
		}
		x, n, dotted := plainFloat((*[fastBytes]byte)(text[third:]))
		end := skip(third + n)
		if text[end] == '\r' {
			end++
		}
		if n == 0 || text[end] != '\n' {
			break
		}
		terms, done, point = append(terms, Term{int32(i), int32(j), x}), end+1, point || dotted
	}
	c.terms, c.done, c.point = terms, done, point
}

// plainFloat is fastFloat, and also settles long numbers and those close to a tie.
func plainFloat(b *[fastBytes]byte) (x float64, n int, point bool) {
	if x, n, point = fastFloat(b); n > 0 {
		return x, n, point
	}
	n = max(0, slices.IndexFunc(b[:], func(c byte) bool { return (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' }))
	x, err := strconv.ParseFloat(string(b[:n]), 64)
	if err != nil || x == 0 {
		return 0, 0, false
	}
	return x, n, slices.Contains(b[:n], '.')
}
