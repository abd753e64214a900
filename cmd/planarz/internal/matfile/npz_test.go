package matfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// npz packs arrays, each after its name.
func npz(namesAndArrays ...string) string {
	var file strings.Builder
	z := zip.NewWriter(&file)
	for pair := range slices.Chunk(namesAndArrays, 2) {
		w, err := z.Create(pair[0] + ".npy")
		if err == nil {
			_, err = io.WriteString(w, pair[1])
		}
		if err != nil {
			panic(err)
		}
	}
	if err := z.Close(); err != nil {
		panic(err)
	}
	return file.String()
}

func ints(values ...int32) string {
	return npy("<i4", "False", fmt.Sprintf("(%d,)", len(values)), values)
}

func sparse(format string, n int32, arrays ...string) string {
	return npz(append(arrays, "format", npy("|S3", "False", "()", []byte(format)), "shape", ints(n, n))...)
}

// declaring returns an archive whose array claims to expand to size bytes.
func declaring(size uint64) string {
	var file strings.Builder
	z := zip.NewWriter(&file)
	_, err := z.CreateRaw(&zip.FileHeader{Name: "a.npy", Method: zip.Deflate, UncompressedSize64: size})
	if err := errors.Join(err, z.Close()); err != nil {
		panic(err)
	}
	return file.String()
}

var soundArchives = []sample{
	{npz("arr_0", npy("<f8", "True", "(2, 2)", []float64{0, -1.5, 1.5, 0})), real2},
	{sparse("csr", 2, "data", ints(3, -3), "indices", ints(1, 0), "indptr", ints(0, 1, 2)), whole2},
	{sparse("csc", 2, "data", ints(-3, 3), "indices", ints(1, 0), "indptr", ints(0, 1, 2)), whole2},
	{sparse("coo", 2, "data", ints(1, -3, 2), "row", ints(0, 1, 0), "col", ints(1, 0, 1)), whole2},
	{sparse("coo", 2, "data", ints(-3, 3), "coords", npy("<i8", "False", "(2, 2)", []int64{1, 0, 0, 1})), whole2},
	{sparse("bsr", 2, "data", npy("<c8", "True", "(1, 2, 2)", []complex64{0, -1 + 2i, 1 - 2i, 0}), "indices", ints(0), "indptr", ints(0, 1)), complex2},
	{sparse("dia", 2, "data", npy("<f8", "False", "(2, 2)", []float64{math.NaN(), 1.5, -1.5, 9}), "offsets", ints(1, -1)), real2},
}

var faultyArchives = []refusal{
	{npz("first", ints(), "second", ints()), `["first" "second"]`},
	{npz("a", npy("|O", "False", "()", []byte{})), "save_npz"},
	{npz("a", npy("<f8", "False", "(9000, 9000)", []float64{})), "ends before"},
	{declaring(1 << 40), "limit of 2 GiB"},
	{sparse("lil", 2, "data", ints()), "none of"},
	{sparse("coo", 2, "data", ints(1), "row", ints(0)), `lacks the array "col"`},
	{sparse("coo", 2, "data", ints(1), "row", ints(0), "col", ints(2)), "entry 0 is 2"},
	{sparse("coo", 2, "data", ints(1), "row", ints(0), "col", ints(1, 1)), "shape [1]"},
	{sparse("coo", 4, "data", npy("<f8", "False", "(1000000000,)", []float64{})), "limit"},
	{sparse("coo", 2, "data", npy("<f8", "False", "(1,)", []float64{math.Inf(1)}), "row", ints(0), "col", ints(1)), "entry [0 1]"},
	{sparse("csr", 2, "data", ints(3, -3), "indices", ints(1, 0), "indptr", ints(0, 2, 1)), "must rise"},
	{sparse("csr", 1<<29, "data", ints()), "limits"},
	{npy("|i1", "False", "(65536, 8192, 1, 1)", []byte{}), "matrices"},
}

func TestOneTriangle(t *testing.T) {
	nan := math.NaN()
	const general = banner + "coordinate real general\n"
	for _, c := range []struct {
		file     string
		triangle Triangle
		want     []complex128
		warnings int
	}{
		{npy("<f8", "False", "(3, 3)", []float64{nan, 1, 2, nan, 7, 3, 8, nan, nan}), Upper, real3, 0},
		{"9 9 9\n-1 9 9\n-2 -3 9", Lower, real3, 0},
		{"0 1-2i\n0 0", Upper, complex2, 0},
		{general + "2 2 3\n1 2 7\n2 1 -3\n1 1 5\n", Lower, whole2, 0},
		{general + "2 2 1\n2 1 -3\n", Upper, make([]complex128, 4), 1},
		{"0 3\n0 0", Lower, make([]complex128, 4), 1},
	} {
		m, err := Read(t.Context(), strings.NewReader(c.file), Options{Triangle: c.triangle})
		if err != nil || !slices.Equal(entries(m), c.want) || len(m.Warnings) != c.warnings {
			t.Errorf("%q: got %+v, %v", c.file, m, err)
		}
	}
}

func TestCompleteAcrossTiles(t *testing.T) {
	const n = 37
	a := make([]float64, 2*n*n)
	for k := range a {
		a[k] = float64(k)
	}
	Complete(t.Context(), a, n, Lower)
	for k, x := range a {
		b, i, j := k/n/n, k/n%n, k%n
		if want := float64((b*n+max(i, j))*n + min(i, j)); i > j && x != want || i < j && x != -want || i == j && x != 0 {
			t.Fatalf("entry %d, %d of matrix %d is %v", i, j, b, x)
		}
	}
}

func TestBatchAxesInFortranOrder(t *testing.T) {
	var stored []int16 // entry [a, b, i, j] is its place in C's order
	for k := range int16(24) {
		a, b, i, j := k%2, k/2%3, k/6%2, k/12
		stored = append(stored, ((a*3+b)*2+i)*2+j)
	}
	m, err := Read(t.Context(), strings.NewReader(npy("<i2", "True", "(2, 3, 2, 2)", stored)), Options{})
	if err != nil || !slices.Equal(m.Shape, []int{2, 3}) || !slices.IsSorted(m.Real) || len(m.Real) != 24 {
		t.Errorf("got %+v, %v", m, err)
	}
}
