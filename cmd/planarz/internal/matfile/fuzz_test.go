package matfile

import (
	"archive/zip"
	"io"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// checkPromises checks that whatever is accepted keeps the promises of Matrix.
func checkPromises(t *testing.T, file string, opts Options) {
	t.Helper()
	m, err := Read(t.Context(), strings.NewReader(file), opts)
	if err != nil {
		return
	}
	want := m.Count * m.N * m.N
	if m.Sparse {
		want = len(m.Row)
	}
	values := entries(&Matrix{Real: m.Real, Complex: m.Complex})
	outside := func(i int32) bool { return i < 0 || int(i) >= m.N }
	if len(values) != want || slices.ContainsFunc(values, cmplx.IsInf) || slices.ContainsFunc(values, cmplx.IsNaN) ||
		m.Count != product(m.Shape) || len(m.Row) != len(m.Col) || slices.ContainsFunc(slices.Concat(m.Row, m.Col), outside) {
		t.Errorf("%q was accepted as %+v", file, m)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range sound {
		f.Add(c.file)
	}
	f.Fuzz(func(t *testing.T, file string) { checkPromises(t, file, Options{}) })
}

// mutate changes a byte, cuts a piece out, or puts in a piece of another file.
func mutate(rng *rand.Rand, file string) string {
	at := rng.IntN(len(file) + 1)
	rest := file[min(len(file), at+1):]
	switch other := sound[rng.IntN(len(sound))].file; rng.IntN(4) {
	case 0:
		return file[:at] + string([]byte{byte(rng.Uint32())}) + rest
	case 1:
		const marks = "0123456789-+.,;[](){}ij \n\x00\x01\xff"
		return file[:at] + marks[rng.IntN(len(marks)):][:1] + rest
	case 2:
		return file[:at] + rest[rng.IntN(len(rest)+1):]
	default:
		other = other[rng.IntN(len(other)):]
		return file[:at] + other[:min(len(other), 1+rng.IntN(8))] + file[at:]
	}
}

// unpack returns the names and arrays of an archive, as npz takes them, or nil for another file.
func unpack(t *testing.T, file string) (namesAndArrays []string) {
	t.Helper()
	z, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		return nil
	}
	for _, f := range z.File {
		r, err := f.Open()
		if err != nil {
			t.Fatal(err)
		}
		array, err := io.ReadAll(r)
		if err != nil {
			t.Fatal(err)
		}
		namesAndArrays = append(namesAndArrays, strings.TrimSuffix(f.Name, ".npy"), string(array))
	}
	return namesAndArrays
}

func TestMutatedFiles(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	for _, c := range sound {
		members := unpack(t, c.file)
		for trial := range 120 {
			file := mutate(rng, c.file)
			if trial%2 == 0 && members != nil { // inside the archive, where no checksum hides it
				changed, k := slices.Clone(members), 2*rng.IntN(len(members)/2)+1
				changed[k] = mutate(rng, changed[k])
				file = npz(changed...)
			} else if trial%2 == 0 {
				file = mutate(rng, file)
			}
			checkPromises(t, file, Options{Triangle: []Triangle{Both, Both, Upper}[trial%3]})
		}
	}
}
