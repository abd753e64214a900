package matfile

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// benchmarkFiles returns a matrix of order n in each format.
func benchmarkFiles(n int) map[string]string {
	rng := rand.New(rand.NewPCG(1, 2))
	values, cols, starts := make([]float64, n*n), make([]int32, n*n), make([]int32, n+1)
	rows, row := make([]string, n), make([]string, n)
	var market strings.Builder
	fmt.Fprintf(&market, "%scoordinate real general\n%d %d %d\n", banner, n, n, n*n)
	for k := range values {
		i, j := k/n, k%n
		values[k], cols[k], starts[i+1] = rng.NormFloat64(), int32(j), int32(k+1)
		row[j] = strconv.FormatFloat(values[k], 'g', 17, 64)
		fmt.Fprintf(&market, "%d %d %s\n", i+1, j+1, row[j])
		if j == n-1 {
			rows[i] = strings.Join(row, ", ")
		}
	}
	dense := npy("<f8", "False", fmt.Sprintf("(%d, %d)", n, n), values)
	return map[string]string{
		"table": strings.Join(rows, "\n"), "pasted": "[[" + strings.Join(rows, "], [") + "]]", "mtx": market.String(),
		"npy": dense, "npz": npz("a", dense),
		"csr": sparse("csr", int32(n), "data", npy("<f8", "False", fmt.Sprintf("(%d,)", n*n), values), "indices", ints(cols...), "indptr", ints(starts...)),
	}
}

// BenchmarkRead reads a million entries and ten million. Reading is linear if
// the time for each is the same.
func BenchmarkRead(b *testing.B) {
	for _, n := range []int{1000, 3162} {
		files := benchmarkFiles(n)
		for _, format := range []string{"table", "pasted", "mtx", "npy", "npz", "csr"} {
			b.Run(fmt.Sprintf("%s/%d", format, n), func(b *testing.B) {
				for b.Loop() {
					if _, err := Read(b.Context(), strings.NewReader(files[format]), Options{}); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n*n), "ns/entry")
			})
		}
	}
}
