package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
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
	dtype     string                 // without the order of bytes
	decode    func(b []byte) float64 // reads one little-endian real number
	width     int                    // of that number, in bytes
	parts     int                    // real numbers in an entry: 1, or 2 if complex
	bigEndian bool
	fortran   bool
	shape     []int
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
	h := &npyHeader{dtype: descr[2], parts: 1, bigEndian: descr[1] == ">", fortran: order[1] == "True"}
	for field := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		n, err := strconv.Atoi(field)
		if err != nil {
			return nil, fmt.Errorf("the dimension %s is too large", scan.Quote([]byte(field)))
		}
		h.shape = append(h.shape, n)
	}
	if len(h.shape) > maxAxes {
		return nil, fmt.Errorf("the array has %d axes, over the limit of %d", len(h.shape), maxAxes)
	}
	return h, nil
}

// chooseDecoder fails unless the array holds numbers.
func (h *npyHeader) chooseDecoder() error {
	kind := h.dtype
	switch kind {
	case "O":
		return errors.New("the array has dtype object and is pickled: save numbers with numpy.save, and a sparse matrix with scipy.sparse.save_npz")
	case "c8":
		kind, h.parts = "f4", 2
	case "c16":
		kind, h.parts = "f8", 2
	case "f12", "f16", "c24", "c32":
		return errors.New("the layout of long double depends on the machine that saved it: save as float64 or complex128")
	}
	if h.decode = decoders[kind]; h.decode == nil {
		return fmt.Errorf("dtype %s is not an integer, float or complex type", scan.Quote([]byte(kind)))
	}
	h.width = int(kind[1] - '0')
	return nil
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
