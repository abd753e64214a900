package model

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"testing"
	"testing/iotest"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// With a second thread, one block of a list is read while the last is parsed.
func TestAListOfManyBlocksIsReadInOrder(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	text, n := []byte("# vartype=SPIN\n"), 0
	for ; len(text) < 5*scan.PlainBlock; n++ {
		if text = fmt.Appendf(text, "%d %d %d.00000000000\n", n, n+1, n+1); n == 350_000 {
			text = append(text, "# a line that is not plain\n"...)
		}
	}
	m, err := Read(t.Context(), bytes.NewReader(text), ReadOptions{})
	if err != nil || len(m.Edges) != n || m.NumVars != n+1 {
		t.Fatalf("want %d edges, got %v", n, err)
	}
	for e, ends := range m.Edges {
		if ends != [2]int32{int32(e), int32(e + 1)} || m.Couplings[e] != -float64(e+1) {
			t.Fatalf("edge %d is %v with %v", e, ends, m.Couplings[e])
		}
	}
	broken := errors.New("the disk has gone")
	for _, end := range []int{3 * scan.PlainBlock, len(text) - 3, len(text)} {
		if _, err := Read(t.Context(), io.MultiReader(bytes.NewReader(text[:end]), iotest.ErrReader(broken)), ReadOptions{}); !errors.Is(err, broken) {
			t.Errorf("after %d bytes: got %v", end, err)
		}
	}
}
