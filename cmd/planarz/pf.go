package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/cmd/planarz/internal/matfile"
	"github.com/planarz/planarz/internal/pfaffian/sqrtdet"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

// pfFlags hold the command line of pf.
type pfFlags struct {
	read      matfile.Options
	pfaffian  string
	precision int
	sqrtDet   bool
}

// pfValue is sign · phase · exp(logAbs), with a phase of 1 for a real matrix and
// a sign of 0 or 1 for a complex one.
type pfValue struct {
	sign   int
	phase  complex128
	logAbs float64
	pfaff.Report
}

// pfAnswer holds the Pfaffians of a file.
type pfAnswer struct {
	values      []pfValue
	elimination string
	worst       pfaff.Report // the largest error and precision, and all the flops
	warnings    []string
	sqrtDet     *float64 // ½ ln |det|, if asked for
	exact       []string // every digit of each value, if asked for
}

// text writes Pfaffian k for a person.
func (r pfAnswer) text(k int) string {
	if r.exact != nil {
		return r.exact[k]
	}
	return r.values[k].String()
}

// noticeableError is the rounding error in a logarithm that deserves a warning.
const noticeableError = 1e-3

func summarize(values []pfValue, elimination string) pfAnswer {
	r := pfAnswer{values: values, elimination: elimination, warnings: []string{}}
	for _, v := range values {
		r.worst.RoundingError = max(r.worst.RoundingError, v.RoundingError)
		r.worst.PrecisionBits = max(r.worst.PrecisionBits, v.PrecisionBits)
		r.worst.Flops += v.Flops
	}
	if e := r.worst.RoundingError; math.IsInf(e, 0) {
		r.warnings = append(r.warnings, fmt.Sprintf("in %d bits not even the sign is certain: raise --precision", r.worst.PrecisionBits))
	} else if e > noticeableError {
		r.warnings = append(r.warnings, fmt.Sprintf("in %d bits ln |Pf| may be off by %.1g: raise --precision", r.worst.PrecisionBits, e))
	}
	return r
}

// pfJSON has a flat list in Value, Sign, LogAbs and Phase for a batch, and one value otherwise.
type pfJSON struct {
	Value         any         `json:"value,omitempty"`
	Sign          any         `json:"sign"`
	LogAbs        any         `json:"log_abs"`
	Phase         any         `json:"phase,omitempty"`
	LogSqrtDet    any         `json:"log_sqrt_det,omitempty"`
	Shape         []int       `json:"shape,omitempty"`
	Format        string      `json:"format"`
	Order         int         `json:"order"`
	Pfaffian      string      `json:"pfaffian"`
	PrecisionBits int         `json:"precision_bits"`
	RoundingError *float64    `json:"rounding_error"`
	Flops         float64     `json:"flops"`
	Warnings      []string    `json:"warnings"`
	Kernel        kernel.Kind `json:"kernel"`
	Seconds       struct {
		Read  float64 `json:"read"`
		Total float64 `json:"total"`
	} `json:"seconds"`
}

func (a *app) pfCommand() *cobra.Command {
	var f pfFlags
	cmd := &cobra.Command{
		Use:   "pf MATRIX",
		Short: "Compute the signed Pfaffian of a skew-symmetric matrix",
		Long: `Compute the Pfaffian of a real or complex skew-symmetric matrix, as a sign or phase
and the logarithm of its size.

MATRIX is a NumPy .npy or .npz file (more than two axes make a batch), a SciPy sparse
.npz, a Matrix Market file, a table of text, or a matrix pasted from Python, Julia,
MATLAB or Mathematica, gzipped or not; "-" is standard input. A sparse file is
eliminated as a sparse matrix. Where float64 would lose the answer, the work is
redone in more bits.`,
		Example: `  planarz pf matrix.npy
  planarz pf dimers.mtx.gz --json
  planarz pf integers.txt --exact
  planarz pf upper.npy --uplo U
  echo '[0 3; -3 0]' | planarz pf -`,
		Args: operands("MATRIX"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.pf(cmd.Context(), args[0], f) },
	}
	cmd.Flags().Var(value[string]{&f.read.Format, matfile.ParseFormat}, "format", "format of MATRIX, by `NAME`: npy, npz, mtx, txt (default: told from the file)")
	complete(cmd, "format", "npy", "npz", "mtx", "txt")
	cmd.Flags().Var(value[matfile.Triangle]{&f.read.Triangle, matfile.ParseTriangle}, "uplo", "read one `TRIANGLE` only: U above the diagonal, L below (default: both, which must agree)")
	complete(cmd, "uplo", "U", "L")
	pfaffianFlag(cmd, &f.pfaffian)
	precisionFlag(cmd.Flags(), &f.precision)
	cmd.Flags().BoolVar(&f.sqrtDet, "sqrt-det", false, "cross-check the size by the paper's way, the root of the determinant by LU")
	cmd.Flags().BoolVar(&f.read.Exact, "exact", false, "give the Pfaffian of a matrix of integers to the last digit")
	for _, other := range []string{"pfaffian", "precision", "sqrt-det"} {
		cmd.MarkFlagsMutuallyExclusive("exact", other)
	}
	return cmd
}

func (a *app) pf(ctx context.Context, source string, f pfFlags) error {
	m, err := readInput(a, source, func(r io.Reader) (*matfile.Matrix, error) { return matfile.Read(ctx, r, f.read) })
	if err != nil {
		return err
	}
	a.read = time.Since(a.start)
	if f.sqrtDet && (m.IsBatch() || m.Complex != nil) {
		return errors.New("--sqrt-det takes one real matrix")
	}
	r, err := a.pfAnswer(ctx, m, f)
	if errors.Is(err, pfaff.ErrNotSkew) {
		return fmt.Errorf("%w; if one triangle alone counts, name it with --uplo", err)
	} else if err != nil {
		return err
	}
	r.warnings = append(r.warnings, m.Warnings...)
	if f.sqrtDet {
		rows, err := denseValues(a, m, m.Real)
		if err != nil {
			return err
		}
		r.sqrtDet = new(sqrtdet.LogAbs(a.kernel, m.N, rows, m.N)) // last, as it overwrites the matrix
	}
	a.warn(r.warnings...)
	return a.show(func() any { return a.pfJSON(m, r) }, func() { a.printPfaffians(m, r) })
}

func (a *app) pfAnswer(ctx context.Context, m *matfile.Matrix, f pfFlags) (r pfAnswer, err error) {
	if f.pfaffian == "" && m.Sparse {
		f.pfaffian = "sparse"
	}
	var values []pfValue
	switch {
	case f.read.Exact:
		return a.exactPfaffians(ctx, m)
	case m.Complex != nil:
		values, err = pfaffians(ctx, a, m, m.Complex, f)
	default:
		values, err = pfaffians(ctx, a, m, m.Real, f)
	}
	return summarize(values, cmp.Or(f.pfaffian, "dense")), err
}

func (a *app) pfJSON(m *matfile.Matrix, r pfAnswer) pfJSON {
	out := pfJSON{
		Sign:   column(m, r, func(v pfValue) int { return v.sign }),
		LogAbs: column(m, r, func(v pfValue) *float64 { return finite(v.logAbs) }),
		Shape:  m.Shape, Format: m.Format, Order: m.N, Pfaffian: r.elimination, Warnings: r.warnings, Kernel: a.kernel,
		PrecisionBits: r.worst.PrecisionBits, RoundingError: finite(r.worst.RoundingError), Flops: r.worst.Flops,
	}
	switch {
	case r.exact != nil && m.IsBatch():
		out.Value = r.exact
	case r.exact != nil:
		out.Value = r.exact[0]
	case m.Complex != nil:
		out.Phase = column(m, r, func(v pfValue) [2]float64 { return [2]float64{real(v.phase), imag(v.phase)} })
	}
	if r.sqrtDet != nil {
		out.LogSqrtDet = finite(*r.sqrtDet)
	}
	out.Seconds.Read, out.Seconds.Total = a.read.Seconds(), time.Since(a.start).Seconds()
	return out
}

func column[T any](m *matfile.Matrix, r pfAnswer, field func(pfValue) T) any {
	if !m.IsBatch() {
		return field(r.values[0])
	}
	list := make([]T, len(r.values))
	for i, v := range r.values {
		list[i] = field(v)
	}
	return list
}

func (a *app) printPfaffians(m *matfile.Matrix, r pfAnswer) {
	name, direction := "sign", func(v pfValue) string { return strconv.Itoa(v.sign) }
	if m.Complex != nil && r.exact == nil {
		name, direction = "phase", func(v pfValue) string { return strconv.FormatComplex(v.phase, 'g', 15, 128) }
	}
	if m.IsBatch() {
		t := table{{"matrix", name, "ln |Pf|", "Pf"}}
		for i, v := range r.values {
			t.add(batchIndex(m, i), direction(v), digits(v.logAbs, 15), r.text(i))
		}
		a.printTable(t)
		a.notef("format %s, a batch of shape %v and order %d", m.Format, m.Shape, m.N)
		return
	}
	v := r.values[0]
	t := table{{"Pf", r.text(0)}, {name, direction(v)}, {"ln |Pf|", digits(v.logAbs, 15)}}
	if r.sqrtDet != nil {
		t.add("ln √|det|", digits(*r.sqrtDet, 15))
	}
	if v.PrecisionBits > 53 {
		t.add("precision", fmt.Sprintf("%d bits", v.PrecisionBits))
	}
	t.add("time", fmt.Sprintf("%s (format %s, order %d, %s, kernel %s)", seconds(time.Since(a.start)), m.Format, m.N, r.elimination, a.kernel))
	a.printTable(t)
}

// batchIndex names matrix k of a batch, as in 7 or 1,2.
func batchIndex(m *matfile.Matrix, k int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(matfile.Index(k, m.Shape)), "[]"), " ", ",")
}

// String writes the number itself, of any size, with the digits that its
// logarithm holds.
func (v pfValue) String() string {
	if v.sign == 0 {
		return "0"
	}
	n := 13 - int(math.Log10(max(1, math.Abs(v.logAbs))))
	logAbs, suffix := v.logAbs, ""
	if math.Abs(logAbs) > 600 {
		exponent := math.Floor(logAbs/math.Ln10 + math.Pow10(-n))
		logAbs, suffix = logAbs-exponent*math.Ln10, fmt.Sprintf("e%+.0f", exponent)
	}
	z := v.phase * complex(float64(v.sign)*math.Exp(logAbs), 0)
	if imag(z) == 0 {
		return digits(real(z), n) + suffix
	}
	return strconv.FormatComplex(z, 'g', n, 128) + suffix
}
