package matfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/fileio/scan"
)

// readNPY reads a dense matrix or batch from at most size bytes; −1 if that is unknown.
func readNPY(ctx context.Context, r io.Reader, size int64, exact *scan.Exact) (*Matrix, error) {
	h, err := readNPYHeader(r)
	if err != nil {
		return nil, err
	}
	if err := h.chooseDecoder(); err != nil {
		return nil, err
	}
	m := &Matrix{Format: npyFormat}
	if err := m.setShape(h.shape); err != nil {
		return nil, err
	}
	if err := h.keepExact(exact); err != nil {
		return nil, err
	}
	if err := h.readValues(ctx, m, r, size); err != nil {
		return nil, err
	}
	if h.fortran {
		return m, m.fromColumnMajor(ctx)
	}
	return m, nil
}

// readValues reads the array into m as it is stored, and then expects the end of r.
func (h *npyHeader) readValues(ctx context.Context, m *Matrix, r io.Reader, size int64) error {
	total, entrySize := product(h.shape), h.width*h.parts
	truncated := fmt.Errorf("the file ends before the %d entries that its header announces", total)
	if size >= 0 && int64(total)*int64(entrySize) > size {
		return truncated
	}
	if err := checkMemory(total, 8*h.parts); err != nil {
		return err
	}
	const chunk = 1 << 12
	if size >= 0 {
		m.reserve(total, h.parts == 2)
	} else {
		m.reserve(min(total, chunk), h.parts == 2)
	}
	m.Single = h.dtype == "f4" || h.dtype == "c8"
	buf := make([]byte, min(total, chunk)*entrySize)
	for done := 0; done < total; done += chunk {
		end := min(total, done+chunk)
		data := buf[:(end-done)*entrySize]
		if err := errors.Join(ctx.Err(), readFull(r, data, truncated)); err != nil {
			return err
		}
		if end > max(cap(m.Real), cap(m.Complex)) {
			m.grow(min(total, 4*done+chunk))
		}
		if m.Complex != nil {
			m.Complex = m.Complex[:end]
		} else {
			m.Real = m.Real[:end]
		}
		if finite := h.decodeInto(m.floats()[done*h.parts:], data); !finite {
			m.unchecked = true
		}
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); err == nil {
		return errors.New("more data follows the array: save several matrices as one three-dimensional array")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// decodeInto fills numbers from data, and tells whether all are finite.
func (h *npyHeader) decodeInto(numbers []float64, data []byte) (finite bool) {
	if h.bigEndian {
		for number := range slices.Chunk(data, h.width) {
			slices.Reverse(number)
		}
	}
	finite = true
	for k := range numbers {
		x := h.decode(data[k*h.width:])
		if numbers[k] = x; !(math.Abs(x) <= math.MaxFloat64) {
			finite = false
		}
	}
	return finite
}

func readFull(r io.Reader, b []byte, truncated error) error {
	_, err := io.ReadFull(r, b)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return truncated
	}
	return err
}
