package scan

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
)

// compareFast checks fastFloat against strconv, and tells whether it took the text.
func compareFast(t *testing.T, text string) bool {
	t.Helper()
	var b [fastBytes]byte
	copy(b[:], text)
	got, n, _ := fastFloat(&b)
	if n == 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text[:n], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v, %v", text[:n], got, want, err)
	}
	return n == len(text)
}

func TestFastFloatRoundsCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	const trials = 20000
	taken := 0
	for range trials {
		x := rng.NormFloat64()
		if compareFast(t, strconv.FormatFloat(x, 'g', 17, 64)) {
			taken++
		}
		compareFast(t, strconv.FormatFloat(x*1e3, 'f', rng.IntN(40), 64))
		compareFast(t, strconv.FormatFloat(math.Float64frombits(rng.Uint64()), 'e', rng.IntN(21), 64))
		// The hard cases lie next to the midpoint of two floats.
		x = math.Ldexp(x, rng.IntN(200)-100)
		middle := new(big.Float).SetPrec(64).Add(big.NewFloat(x), big.NewFloat(math.Nextafter(x, 0)))
		compareFast(t, middle.SetMantExp(middle, -1).Text('e', 15+rng.IntN(4)))
	}
	if taken < trials*99/100 {
		t.Errorf("the fast path took only %d of %d numbers", taken, trials)
	}
}

func FuzzFastFloat(f *testing.F) {
	for _, seed := range []string{"-0", "1.", "0.99999999999999999", "9.007199254740993e15", "1e280", "1E-280", "1.8446744073709551615", "1e+"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { compareFast(t, text) })
}

// Tokens, comments and line ends must survive every position in the buffer.
func TestLongInputKeepsItsLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var file strings.Builder
	var lines []string
	for i := range 30000 {
		lines = append(lines, fmt.Sprintf("%d\t%v%s", i, float64(i)/7, []string{"", " ", "\u00a0", " # 1 2"}[rng.IntN(4)]))
		file.WriteString(lines[i] + []string{"\n", "\r\n", "\r"}[rng.IntN(3)])
	}
	open := func() *Input {
		in, err := Open(t.Context(), iotest.HalfReader(strings.NewReader(file.String())), 0)
		if err != nil {
			t.Fatal(err)
		}
		return in
	}
	s := NewScanner(open())
	for i := range lines {
		if n, x := s.Int("n"), s.Float("x"); n != int64(i) || x != float64(i)/7 || s.Line() != i+1 {
			t.Fatalf("line %d: read %v and %v on line %d, %v", i+1, n, x, s.Line(), s.Err())
		}
	}
	if s.End("all"); s.Err() != nil {
		t.Error(s.Err())
	}
	var got []string
	err := Lines(open(), func(_ int, text []byte) error { got = append(got, string(text)); return nil })
	if err != nil || !slices.Equal(got, lines) {
		t.Errorf("read %d of %d lines, %v", len(got), len(lines), err)
	}
}

func TestParseCount(t *testing.T) {
	for token, want := range map[string]int64{"+7": 7, "3.0": 3, "1.200000e+01": 12, "9223372036854775807": math.MaxInt64} {
		if got, err := parseCount([]byte(token)); got != want || err != nil {
			t.Errorf("%s: got %d, %v", token, got, err)
		}
	}
	for _, token := range []string{"1.000", "1,000", "2.5", "-1", "1e30", "0x10", "1_0", "9223372036854775808"} {
		if got, err := parseCount([]byte(token)); err == nil {
			t.Errorf("%s was read as %d", token, got)
		}
	}
}
