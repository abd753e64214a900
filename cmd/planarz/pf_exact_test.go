package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit"
)

func wordsAsNPY(dtype, shape string, words ...uint64) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, shape)
	data, _ := binary.Append(nil, binary.LittleEndian, words)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(data)
}

func TestPfExactReadsEveryDigit(t *testing.T) {
	const odd, banner = 1<<62 + 1, "%%MatrixMarket matrix "
	s, huge := newShell(t), strings.Repeat("7", 400)
	for _, c := range []struct{ input, flags, want string }{
		{"0 9007199254740993\n-9007199254740993 0", "", "9007199254740993"},
		{"0,1e23\n-100000000000000000000000.0,0", "", "1" + strings.Repeat("0", 23)},
		{"[[0, -" + huge + "], [" + huge + ", 0]]", "", "-" + huge},
		{"[0 3.0; -6/2 0]", "", "3"},
		{"0 4503599627370496\n0.5 7", "--uplo U", "4503599627370496"},
		{"0 1 2\n-1 0 3\n-2 -3 0", "", "0"},
		{banner + "coordinate integer skew-symmetric\n2 2 2\n2 1 9007199254740993\n2 1 -9007199254740992\n", "", "-1"},
		{banner + "array real skew-symmetric\n2 2\n9.007199254740993e15\n", "", "-9007199254740993"},
		{wordsAsNPY("<i8", "2, 2", 0, odd, 1<<64-odd, 0), "", "4611686018427387905"},
		{wordsAsNPY("<u8", "2, 2", 0, 0, 1<<64-1, 0), "--uplo L", "-18446744073709551615"},
		{wordsAsNPY("<f8", "2, 2", 0, math.Float64bits(0x1p70), 0, 0), "--uplo U", "1180591620717411303424"},
		{wordsAsNPY("<i8", "2, 2, 2", 0, odd, 0, 0, 0, 0, 0, 0), "--uplo U", "[4611686018427387905 0]"},
	} {
		s.stdin = c.input
		if got := fmt.Sprint(s.json("pf - --exact " + c.flags).get("value")); got != c.want {
			t.Errorf("%.60q: got %s, want %s", c.input, got, c.want)
		}
	}
	s.stdin = "0 -1e500\n1e500 0"
	if r := s.json("pf - --exact"); r.get("sign") != -1.0 || !testkit.Close(r.get("log_abs").(float64), 500*math.Ln10, 1e-15) {
		t.Errorf("−10⁵⁰⁰ gives %v", r.fields)
	}
}

func TestPfExactRefusals(t *testing.T) {
	s := newShell(t)
	for input, message := range map[string]string{
		"0 1.5\n-1.5 0":                           "entry [0,1] is 1.5",
		"0 1.00000000000000000001\n-1 0":          "entry [0,1] is a fraction",
		"0 9007199254740992\n-9007199254740993 0": "is -9007199254740993",
		"1 0\n0 0":                              "diagonal",
		"0 1+2j\n-1-2j 0":                       "entry [0,1] is complex",
		"[0 1e20/3; -1e20/3 0]":                 "1e20/3",
		"1.0e+03 *\n0 1\n-1 0":                  "drops digits",
		"0 1e999999999\n0 0":                    "exponent",
		"[[[0, 1], [-1, 0]], [[0, 1], [1, 0]]]": "matrix 1: ",
	} {
		s.stdin = input
		s.fails(exitFailure, "pf - --exact", message)
	}
	s.fails(exitUsage, "pf - --exact --precision 200", "exact")
}
