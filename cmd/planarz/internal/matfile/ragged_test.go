package matfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestTheRowsOfOneTriangle(t *testing.T) {
	for n := 3; n <= 6; n++ {
		for kind := range 8 {
			triangle, diagonal, unit := []Triangle{Lower, Upper}[kind&1], kind&2 != 0, []complex128{1, 1 + 2i}[kind>>2]
			text, want := "A title\n", make([]complex128, n*n)
			for i := range n {
				for j := range n {
					want[i*n+j] = complex(float64((j-i)*(i+j)), 0) * unit
					if z := want[i*n+j]; i == j && diagonal || i != j && i < j == (triangle == Upper) {
						text += strings.TrimSuffix(fmt.Sprintf("%g%+gi", real(z), imag(z)), "+0i") + " "
					}
				}
				text += "\n"
			}
			m, err := Read(t.Context(), strings.NewReader(text), Options{Triangle: triangle})
			if err != nil || !slices.Equal(entries(m), want) || len(m.Warnings) != n%2 {
				t.Fatalf("%q: got %+v, %v", text, m, err)
			}
			for _, other := range []Triangle{Both, Lower, Upper} {
				if _, err := Read(t.Context(), strings.NewReader(text), Options{Triangle: other}); other != triangle &&
					(err == nil || !strings.Contains(err.Error(), "--uplo "+string(triangle))) {
					t.Errorf("%q as %q: got %v", text, other, err)
				}
			}
		}
	}
}

func TestAnUpperTriangleWithLabelsOrBlanks(t *testing.T) {
	want := []complex128{0, 1, 2, 3, -1, 0, 4, 5, -2, -4, 0, 6, -3, -5, -6, 0}
	for _, text := range []string{
		"A = 1 2 3\n4 5\n6\n", "A = 0 1 2 3\n0 4 5\n0 6\n0\n", "a 1 2 3\nb 4 5\nc 6\n", "Run 1 of 3\n1 2 3\n4 5\n6\n",
		"0,1,2,3\n,0,4,5\n,,0,6\n,,,0\n", "1;2;3\n;4;5\n;;6\n", ",1,2,3\n,,4,5\n,,,6\n,,,\n", "0\t1\t2\t3\n\t0\t4\t5\n\t\t0\t6\n\t\t\t0\n",
		",0,1,2,3\n0,0,1,2,3\n1,0,0,4,5\n2,0,0,0,6\n3,0,0,0,0\n",
	} {
		if m, err := Read(t.Context(), strings.NewReader(text), Options{Triangle: Upper}); err != nil || !slices.Equal(entries(m), want) {
			t.Errorf("%q: got %+v, %v", text, m, err)
		}
	}
}

func TestRowsThatMakeNoTriangle(t *testing.T) {
	for text, triangle := range map[string]Triangle{
		"0\n1 0\n2 3\n": Lower, "0\n1 0\n2 3 4 0\n": Lower, "1 0\n2 3 0\n": Lower, "0\n1 0\n#N/A 3 0\n": Lower,
		"0 1 2\n0 3\n": Upper, "0 1\n0\n0\n": Upper, "0 1 2\n0 3\n0 4\n": Upper, "0 1 2\n-1 0 3\n0 4\n": Upper,
	} {
		if m, err := Read(t.Context(), strings.NewReader(text), Options{Triangle: triangle}); err == nil {
			t.Errorf("%q: got %+v", text, m)
		}
	}
}

func TestRepeatCounts(t *testing.T) {
	for text, want := range map[string][]complex128{
		" 2*0.0 1.5\n 2*0. -2.\n -1.5 1*2 0\n":     {0, 0, 1.5, 0, 0, -2, -1.5, 2, 0},
		"0., 2*.5\n-.5, 2*0\n-5*^-1, 2*0.E+0\n":    {0, .5, .5, -.5, 0, 0, -.5, 0, 0},
		"(0,0) 2*(1,2)\n-1-2*I 2*0\n(-1,-2) 2*0\n": {0, 1 + 2i, 1 + 2i, -1 - 2i, 0, 0, -1 - 2i, 0, 0},
		"0 2*3\n2*-3 0\n":                          nil, // products
		"0*1 1\n-1 0\n":                            nil,
		"999999999*0\n":                            nil,
		"50000*0\n":                                nil,
	} {
		m, err := Read(t.Context(), strings.NewReader(text), Options{})
		if (err != nil) != (want == nil) || err == nil && !slices.Equal(entries(m), want) {
			t.Errorf("%q: got %+v, %v", text, m, err)
		}
	}
}

func TestAPowerIsNoRepeatCount(t *testing.T) {
	for _, cell := range []string{"2*10^-3", "2*10**-3"} {
		_, err := Read(t.Context(), strings.NewReader("0 "+cell+"\n-1 0\n"), Options{})
		if err == nil || !strings.Contains(err.Error(), fmt.Sprintf("column 2: %q", cell)) {
			t.Errorf("%s: got %v", cell, err)
		}
	}
}

// Its banner would pass for a title, and its three rows for a matrix.
func TestMatrixMarketInColour(t *testing.T) {
	for _, banner := range []string{
		"\x1b[32m%%MatrixMarket matrix coordinate real general\x1b[0m",
		"%%\x1b[01;31m\x1b[KMatrixMarket\x1b[m\x1b[K matrix coordinate real general",
	} {
		_, err := Read(t.Context(), strings.NewReader(banner+"\n2 2 2\n1 2 1\n2 1 -1\n"), Options{Triangle: Upper})
		if err == nil || !strings.Contains(err.Error(), "colour codes") {
			t.Errorf("%q: got %v", banner, err)
		}
	}
}
