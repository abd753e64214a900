package scan

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
)

// MaxLine is the longest line that Lines reads, in bytes.
const MaxLine = 16 << 20

// Lines calls visit on each line of the result of [Input.Text], numbered from 1,
// until it fails. A line ends in LF, CRLF or CR.
func Lines(in *Input, visit func(line int, text []byte) error) error {
	s := bufio.NewScanner(in)
	s.Buffer(make([]byte, bufferSize), MaxLine)
	searched := 0 // so that a long line is not searched again after each read
	s.Split(func(data []byte, last bool) (int, []byte, error) {
		n := searched + lineLength(data[searched:])
		if searched = n; len(data) == 0 || n+1 >= len(data) && !last {
			return 0, nil, nil
		}
		searched = 0
		if bytes.HasPrefix(data[n:], []byte("\r\n")) {
			return n + 2, data[:n], nil
		}
		return min(n+1, len(data)), data[:n], nil
	})
	line := 1
	for ; s.Scan() && s.Err() == nil; line++ {
		if err := visit(line, s.Bytes()); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
	if errors.Is(s.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", line, MaxLine>>20)
	}
	return s.Err()
}

// Separator returns what parts the cells of a line: ';', '|', ',' or, for white
// space, 0. In "0 1,5" white space does, and the comma is a decimal mark.
func Separator(line []byte) rune {
	for _, c := range []byte(";|") {
		if bytes.IndexByte(line, c) >= 0 {
			return rune(c)
		}
	}
	if bytes.IndexByte(line, ',') < 0 {
		return 0
	}
	words := 0
	for word := range bytes.FieldsFuncSeq(line, IsBlank) {
		words++
		// A sign that stands alone is the middle of a complex number, as in "0,1 - 2i".
		if word[0] == ',' || word[len(word)-1] == ',' || bytes.Count(word, []byte(",")) > 1 || string(word) == "+" || string(word) == "-" {
			return ','
		}
	}
	if words == 1 {
		return ','
	}
	return 0
}
