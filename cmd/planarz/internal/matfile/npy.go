package matfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/planarz/planarz/internal/fileio/scan"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 1 << 16
)

// npyHeader describes the array in a .npy file.
type npyHeader struct {
	decode    func(b []byte) float64 // reads one little-endian real number
	width     int                    // of that number, in bytes
	parts     int                    // real numbers in an entry: 1, or 2 if complex
	bigEndian bool
	fortran   bool
	shape     []int64
}

func readNPY(ctx context.Context, in *scan.Input) (*Matrix, error) {
	h, err := readNPYHeader(in)
	if err != nil {
		return nil, err
	}
	m, err := h.matrix()
	if err != nil {
		return nil, err
	}
	total, size := m.Count*m.N*m.N, h.width*h.parts
	truncated := fmt.Errorf("the file ends before the %d entries that its header announces", total)
	if in.Size >= 0 && int64(total)*int64(size) > in.Size {
		return nil, truncated
	}
	if err := checkMemory(total, 8*h.parts); err != nil {
		return nil, err
	}
	const chunk = 1 << 12
	if in.Size >= 0 {
		m.reserve(total, h.parts == 2)
	} else {
		m.reserve(min(total, chunk), h.parts == 2)
	}
	buf := make([]byte, chunk*size)
	for done := 0; done < total; done += chunk {
		data := buf[:min(chunk, total-done)*size]
		if err := readFull(in, data, truncated); err != nil {
			return nil, err
		}
		if min(total, done+chunk) > max(cap(m.Real), cap(m.Complex)) {
			m.grow(min(total, 4*done+chunk))
		}
		if err := h.appendEntries(m, data, done); err != nil {
			return nil, err
		}
	}
	if _, err := in.ReadByte(); err == nil {
		return nil, errors.New("more data follows the array: save several matrices as one three-dimensional array")
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if h.fortran {
		return m, m.fromColumnMajor(ctx)
	}
	return m, nil
}

// grow moves the values to slices with room for n.
func (m *Matrix) grow(n int) {
	old := *m
	m.reserve(n, m.Complex != nil)
	m.Real, m.Complex = append(m.Real, old.Real...), append(m.Complex, old.Complex...)
}

func readFull(r io.Reader, b []byte, truncated error) error {
	_, err := io.ReadFull(r, b)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return truncated
	}
	return err
}

// appendEntries decodes data, whose first entry is number first in the file.
func (h *npyHeader) appendEntries(m *Matrix, data []byte, first int) error {
	if h.bigEndian {
		for number := range slices.Chunk(data, h.width) {
			slices.Reverse(number)
		}
	}
	for k := first; len(data) > 0; k++ {
		re, im := h.decode(data), 0.0
		if h.parts == 2 {
			im = h.decode(data[h.width:])
		}
		if bad := re*0 + im*0; bad != 0 {
			return fmt.Errorf("entry %v is NaN or infinite: every entry must be finite", h.indexOf(k))
		}
		m.push(complex(re, im))
		data = data[h.parts*h.width:]
	}
	return nil
}

// indexOf returns the NumPy index of entry k of the file.
func (h *npyHeader) indexOf(k int) []int64 {
	index, rest := make([]int64, len(h.shape)), int64(k)
	for step := range h.shape {
		axis := len(h.shape) - 1 - step
		if h.fortran {
			axis = step
		}
		index[axis], rest = rest%h.shape[axis], rest/h.shape[axis]
	}
	return index
}

// matrix returns a Matrix of the header's shape, as yet without values.
func (h *npyHeader) matrix() (*Matrix, error) {
	shape := h.shape
	if len(shape) == 2 {
		shape = []int64{1, shape[0], shape[1]}
	}
	if len(shape) != 3 {
		return nil, fmt.Errorf("the array has shape %v: a square matrix has 2 dimensions and a batch has 3", h.shape)
	}
	count, n := shape[0], shape[1]
	if n != shape[2] {
		return nil, notSquare(n, shape[2])
	}
	const maxEmpty = 1 << 20 // no bytes back up a count of empty matrices
	if n > maxDenseOrder || count > maxEntries || count*n*n > maxEntries || n == 0 && count > maxEmpty {
		return nil, fmt.Errorf("the array of shape %v is too large: the limit is %d entries", h.shape, maxEntries)
	}
	return &Matrix{N: int(n), Count: int(count), Batch: len(h.shape) == 3}, nil
}

var (
	descrPattern   = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([^'"]*)['"]`)
	fortranPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
)

func readNPYHeader(r io.Reader) (*npyHeader, error) {
	truncated := errors.New("the file ends inside its .npy header")
	var start [12]byte
	if err := readFull(r, start[:10], truncated); err != nil {
		return nil, err
	}
	if string(start[:6]) != npyMagic {
		return nil, errors.New("the file does not start with the signature of .npy")
	}
	switch start[6] {
	case 1:
	case 2, 3:
		if err := readFull(r, start[10:], truncated); err != nil {
			return nil, err
		}
	default:
		return nil, fmt.Errorf("version %d of .npy is unknown", start[6])
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxNPYHeader {
		return nil, fmt.Errorf("the .npy header of %d bytes is over the limit of %d", length, maxNPYHeader)
	}
	text := make([]byte, length)
	if err := readFull(r, text, truncated); err != nil {
		return nil, err
	}
	return parseNPYHeader(string(text))
}

func parseNPYHeader(text string) (*npyHeader, error) {
	descr, order := descrPattern.FindStringSubmatch(text), fortranPattern.FindStringSubmatch(text)
	shape := shapePattern.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return nil, fmt.Errorf("the .npy header %s does not describe a plain array of numbers", scan.Quote([]byte(text)))
	}
	h := &npyHeader{parts: 1, bigEndian: descr[1] == ">", fortran: order[1] == "True"}
	for field := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		n, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("the dimension %s is too large", scan.Quote([]byte(field)))
		}
		h.shape = append(h.shape, n)
	}
	kind := descr[2]
	switch kind {
	case "c8":
		kind, h.parts = "f4", 2
	case "c16":
		kind, h.parts = "f8", 2
	case "f12", "f16", "c24", "c32":
		return nil, errors.New("the layout of long double depends on the machine that saved it: save as float64 or complex128")
	}
	if h.decode = decoders[kind]; h.decode == nil {
		return nil, fmt.Errorf("dtype %s is not an integer, float or complex type", scan.Quote([]byte(kind)))
	}
	h.width = int(kind[1] - '0')
	return h, nil
}

var le = binary.LittleEndian

var decoders = map[string]func(b []byte) float64{
	"b1": func(b []byte) float64 { return float64(min(b[0], 1)) },
	"u1": func(b []byte) float64 { return float64(b[0]) },
	"u2": func(b []byte) float64 { return float64(le.Uint16(b)) },
	"u4": func(b []byte) float64 { return float64(le.Uint32(b)) },
	"u8": func(b []byte) float64 { return float64(le.Uint64(b)) },
	"i1": func(b []byte) float64 { return float64(int8(b[0])) },
	"i2": func(b []byte) float64 { return float64(int16(le.Uint16(b))) },
	"i4": func(b []byte) float64 { return float64(int32(le.Uint32(b))) },
	"i8": func(b []byte) float64 { return float64(int64(le.Uint64(b))) },
	"f2": func(b []byte) float64 { return halfToFloat(le.Uint16(b)) },
	"f4": func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) },
	"f8": func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) },
}

// halfToFloat widens an IEEE 754 binary16. An infinity becomes NaN.
func halfToFloat(h uint16) float64 {
	sign, exp, fraction := 1-2*float64(h>>15), int(h>>10&31), float64(h&1023)
	switch exp {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exp-25)
}
