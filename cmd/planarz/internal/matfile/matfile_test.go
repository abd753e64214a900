package matfile

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// entries lists the values of m row by row.
func entries(m *Matrix) []complex128 {
	values := slices.Clone(m.Complex)
	for _, x := range m.Real {
		values = append(values, complex(x, 0))
	}
	if !m.Sparse {
		return values
	}
	dense := make([]complex128, m.N*m.N)
	for k, z := range values {
		dense[int(m.Row[k])*m.N+int(m.Col[k])] += z
	}
	return dense
}

func npy(descr, fortran, shape string, data any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", descr, fortran, shape)
	var order binary.ByteOrder = le
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	file, err := binary.Append(append(le.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...), order, data)
	if err != nil {
		panic(err)
	}
	return string(file)
}

const banner = "%%MatrixMarket matrix "

var (
	real2    = []complex128{0, 1.5, -1.5, 0}
	whole2   = []complex128{0, 3, -3, 0}
	complex2 = []complex128{0, 1 - 2i, -1 + 2i, 0}
	real3    = []complex128{0, 1, 2, -1, 0, 3, -2, -3, 0}
)

type sample struct {
	file string
	want []complex128
}

type refusal struct{ file, message string }

var sound = slices.Concat(soundTexts, soundArchives, []sample{
	{"0 1.5\n-1.5 0", real2},
	{"# made today\r\n\r\n 0\t1.5 # first\r\n−1.5\t0\r\n\r\n", real2},
	{"0,1.5,\r-1.5,0,\r,,\r", real2},
	{"\ufeffsep=;\n0;1,500\n-1,500;0\n", real2},
	{"0 1,500\n-1,5 0\n", real2},
	{"0,\"1,5\"\n\"-1,5\",0\n", real2},
	{"Run 7\na,b\n0, 1.5\n-1.5, 0\n", real2},
	{",0,1\n0,0.0,1.5\n1,-1.5,0.0\n", real2},
	{"0,1\n0.0,1.5\n-1.5,0.0\n", real2},
	{"\"\",\"V1\",\"V2\"\n\"1\",0,1.5\n\"2\",-1.5,0\n", real2},
	{",a,b\nrow a,0,1.5\nrow b,-1.5,0\n", real2},
	{"[[ 0.   1.5]\n [-1.5  0. ]]\n", real2},
	{"{{0, 1.5},\n{-15*^-1, 0}}\n", real2},
	{"0 0.15D+01\n-.15d1 +0\n", real2},
	{"0 (1e+00-2e+00j)\n (-1+2j) (0+0j)\n", complex2},
	{"0,1 - 2i,\n-1+2i,0i\n", complex2},
	{"0 1 2\n-1 0 3\n-2 -3 0\n", real3},
	{banner + "coordinate integer skew-symmetric\n% note\n3 3 3\n2 1 -1\n3 1 -2\n3 2 -3\n", real3},
	{banner + "coordinate real skew-symmetric\n2 2 3\n1 2 1\n1 1 0\n1 2 .5\n", real2},
	{"%%matrixmarket MATRIX Coordinate Real General\n2 2 2\n1 2 1.5\n2 1 -1.5\n", real2},
	{banner + "coordinate complex skew-symmetric\n2 2 1\n2 1 -1 2\n", complex2},
	{banner + "array real skew-symmetric\n3 3\n-1\n-2\n-3\n", real3},
	{banner + "array real general\n2 2\n0\n-1.5\n1.5\n0\n", real2},
	{banner + "array complex skew-symmetric\n2 2\n-1 2\n", complex2},
	{banner + "array complex skew-symmetric\n2 2\n0 0\n-1 2\n0 0\n", complex2},
	{banner + "array real skew-symmetric\n3 3\n0 -1 -2 0 -3 0\n", real3},
	{banner + "array complex hermitian\n2 2\n1 0\n2 3\n4 0\n", []complex128{1, 2 - 3i, 2 + 3i, 4}},
	{npy("<f8", "False", "(2, 2)", []float64{0, 1.5, -1.5, 0}), real2},
	{npy(">f4", "True", "(2L, 2L)", []float32{0, -1.5, 1.5, 0}), real2},
	{npy("<f2", "False", "(2, 2)", []uint16{0, 0x3e00, 0xbe00, 1}), []complex128{0, 1.5, -1.5, 0x1p-24}},
	{npy("|i1", "False", "(2, 2)", []int8{0, 3, -3, 0}), whole2},
	{npy(">i2", "False", "(2, 2)", []int16{0, 3, -3, 0}), whole2},
	{npy("<i4", "False", "(2, 2)", []int32{0, 3, -3, 0}), whole2},
	{npy(">i8", "False", "(2, 2)", []int64{0, 3, -3, 0}), whole2},
	{npy(">c8", "False", "(2, 2)", []float32{0, 0, 1, -2, -1, 2, 0, 0}), complex2},
	{npy("<c16", "True", "(2, 2)", []float64{0, 0, -1, 2, 1, -2, 0, 0}), complex2},
	{npy("|u1", "True", "(2, 2, 2)", []uint8{0, 4, 2, 6, 1, 5, 3, 7}), []complex128{0, 1, 2, 3, 4, 5, 6, 7}},
})

var faulty = slices.Concat(faultyTexts, faultyArchives, []refusal{
	{"", "empty"},
	{"\n# nothing\n", "empty"},
	{"a b\nc d\n", "no row of numbers"},
	{"0 1 2\n-1 0 3\n", "2 rows and 3 columns"},
	{"0\n0\n0\n", "line 3: the matrix is not square"},
	{"0 1\n-1\n", "line 2: the row has 1 entries"},
	{"0 1x\n-1 0\n", `line 1: column 2: "1x" is not a number`},
	{"0,(1.5)\n1.5,0\n", `line 1: column 2: "(1.5)" is not a number`},
	{"a,b\n1.5-,0\n", `line 2: column 1: "1.5-" is not a number`},
	{"NA,1\n-1,0\n", `line 1: column 1: "NA" is not a number`},
	{"Run 7\n", `line 1: column 1: "Run" is not a number`},
	{"0 1\nx 0\n", `line 2: column 1: "x" is not a number`},
	{"0,1,2\n-1,,3\n", "line 2: column 2"},
	{"0 nan\nnan 0\n", "line 1: column 2: \"nan\" is not a finite"},
	{"0 1e-400\n0 0\n", "too small"},
	{"0 1,234\n-1,234 0\n", "line 1: \"1,234\" is ambiguous"},
	{"0;1.234\n-1,5;0\n", "line 2: column 1: \"-1,5\" is ambiguous"},
	{strings.Repeat("0 ", 50000), "limit"},
	{"PK\x03\x04....", "truncated"},
	{banner + "coordinate pattern general\n2 2 0\n", "pattern"},
	{banner + "coordinate real general\n2 3 0\n", "not square"},
	{banner + "coordinate real general\n2 2 1\n0 1 1\n", "line 3: entry (0, 1) is outside"},
	{banner + "coordinate real general\n2 2 2\n1 2\n2 1 1\n", "line 3: the line has fewer"},
	{banner + "coordinate real general\n2 2 2\n1 2 1 1\n2 1 1 1\n", "line 3: the line has too many"},
	{banner + "coordinate real general\n2 2 1\n1 2 1\n2 1 1\n", "line 4: unexpected"},
	{banner + "coordinate real general\n2 2 1000000000\n", "limit"},
	{banner + "coordinate real skew-symmetric\n2 2 2\n1 2 1\n2 1 -1\n", "both sides"},
	{banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "diagonal"},
	{banner + "array real skew-symmetric\n2 2\n0 1 2\n", "more entries"},
	{banner + "array real skew-symmetric\n2 2\n0 1\n", "more entries"},
	{banner + "array real general\n5000 5000\n1\n", "ends"},
	{npy("<f8", "False", "(5000, 5000)", []float64{1}), "ends"},
	{npy("<f8", "False", "(4294967296, 4294967296)", []float64{}), "limit"},
	{npy("<f8", "False", "(1, 1)", []float64{0, 0}), "more data"},
	{npy("<f8", "False", "(4,)", []float64{}), "dimensions"},
	{npy("<f8", "True", "(2, 2)", []float64{0, math.Inf(1), 0, 0}), "entry [1 0]"},
	{npy("|O", "False", "(1, 1)", []byte{}), "dtype"},
	{npy("<f16", "False", "(1, 1)", []byte{}), "long double"},
})

// sources returns the file as a reader of known size, as a slow stream and gzipped.
func sources(t *testing.T, file string) []io.Reader {
	t.Helper()
	var packed bytes.Buffer
	z, errLevel := gzip.NewWriterLevel(&packed, gzip.NoCompression)
	_, errWrite := io.WriteString(z, file)
	if err := errors.Join(errLevel, errWrite, z.Close()); err != nil {
		t.Fatal(err)
	}
	return []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file)), &packed}
}

func TestSoundFiles(t *testing.T) {
	for _, c := range sound {
		for _, r := range sources(t, c.file) {
			if m, err := Read(t.Context(), r, Options{}); err != nil {
				t.Errorf("%q: %v", c.file, err)
			} else if got := entries(m); !slices.Equal(got, c.want) || m.Count*m.N*m.N != len(got) {
				t.Errorf("%q: %d of order %d with %v, want %v", c.file, m.Count, m.N, got, c.want)
			}
		}
	}
}

func TestFaultyFilesAreRefusedCheaply(t *testing.T) {
	for _, c := range faulty {
		for _, r := range sources(t, c.file) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := Read(t.Context(), r, Options{})
			runtime.ReadMemStats(&after)
			if err == nil || !strings.Contains(err.Error(), c.message) {
				t.Errorf("%.80q: got %v, want %q", c.file, err, c.message)
			}
			if used := after.TotalAlloc - before.TotalAlloc; used > 16<<20 {
				t.Errorf("%.80q: allocated %d bytes", c.file, used)
			}
		}
	}
}

func TestFortranOrderAcrossTiles(t *testing.T) {
	for _, shape := range [][2]int{{1, 97}, {35, 19}} {
		count, n := shape[0], shape[1]
		stored := make([]int32, count*n*n)
		for k := range stored {
			b, i, j := k%count, k/count%n, k/count/n
			stored[k] = int32((b*n+i)*n + j)
		}
		for _, r := range sources(t, npy("<i4", "True", fmt.Sprintf("(%d, %d, %d)", count, n, n), stored)) {
			m, err := Read(t.Context(), r, Options{Format: "npy"})
			if err != nil || !m.IsBatch() || len(m.Real) != len(stored) {
				t.Fatalf("%v: %v", shape, err)
			}
			for k, x := range m.Real {
				if x != float64(k) {
					t.Fatalf("%v: entry %d is %v", shape, k, x)
				}
			}
		}
	}
}

func TestCoordinatesStaySparse(t *testing.T) {
	m, err := Read(t.Context(), strings.NewReader(banner+"coordinate real skew-symmetric\n9000000 9000000 1\n9000000 1 2\n"), Options{Format: "mtx"})
	if err != nil || !m.Sparse || len(m.Real) != 2 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, strings.NewReader("0"), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
