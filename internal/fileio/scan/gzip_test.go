package scan

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/klauspost/compress/gzip"
)

func TestGzipKeepsToItsLimit(t *testing.T) {
	const size = 32 << 20
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	if _, err := z.Write(make([]byte, size)); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	inflate := func(r io.Reader, allowance int64) (int64, error) {
		in, err := Open(t.Context(), r, allowance)
		if err != nil {
			return 0, err
		}
		return in.WriteTo(io.Discard)
	}
	if n, err := inflate(bytes.NewReader(packed.Bytes()), size); n != size || err != nil {
		t.Errorf("within the limit: %d bytes, %v", n, err)
	}
	if n, err := inflate(bytes.NewReader(packed.Bytes()), size/2); n > size/4 || !errors.Is(err, errGrowth) {
		t.Errorf("a file is refused early, but got %d bytes, %v", n, err)
	}
	if n, err := inflate(&packed, size/2); n > size/4 || !errors.Is(err, errGrowth) {
		t.Errorf("a stream is refused early, but got %d bytes, %v", n, err)
	}
}
