package model

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/planarz/planarz/internal/fileio/atomicfile"
	"github.com/planarz/planarz/internal/num/ising"
)

// WriteFile is [Write] to the named file, which is replaced wholly or not at
// all. A zero format is told from the extension, and a name that ends in ".gz"
// is compressed.
func WriteFile(ctx context.Context, path string, m *Model, format Format) error {
	if format == "" {
		if format = FormatOf(path); format == "" {
			return fmt.Errorf("cannot tell a format from the name %s: name the format, or end it in a dot and %s", path, formatNames)
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if !strings.EqualFold(filepath.Ext(path), ".gz") {
			return Write(ctx, w, m, format)
		}
		z := gzip.NewWriter(w)
		if err := Write(ctx, z, m, format); err != nil {
			return err
		}
		return z.Close()
	})
}

// Write writes m so that reading it back gives the same variables and the same
// weight to every state, up to rounding. If the format cannot hold m, it says why
// and writes nothing. The zero format is UAI.
func Write(ctx context.Context, w io.Writer, m *Model, format Format) error {
	format, err := ParseFormat(string(format))
	if err != nil {
		return err
	}
	if err := m.Validate(); err != nil {
		return err
	}
	out := &textWriter{ctx: ctx, w: w}
	switch format {
	case "", UAI:
		err = writeTables(out, m, UAI, writeUAI)
	case LG:
		out.logs = true
		err = writeTables(out, m, LG, writeUAI)
	case LibDAI:
		err = writeTables(out, m, LibDAI, writeLibDAI)
	default:
		err = writeEnergy(out, m, format)
	}
	if err != nil {
		return err
	}
	return out.flush()
}

func writeTables(w *textWriter, m *Model, format Format, write func(*textWriter, *Model, *tableList)) error {
	tables, err := newTableList(m, format, format == LibDAI)
	if err == nil {
		write(w, m, tables)
	}
	return err
}

// WriteEvidence writes evidence in the layout that has no count of cases.
func WriteEvidence(w io.Writer, evidence Evidence) error {
	for _, o := range evidence {
		if o.Var < 0 || o.State != 0 && o.State != 1 {
			return fmt.Errorf("evidence: variable %d in state %d is not a valid observation", o.Var, o.State)
		}
	}
	out := &textWriter{ctx: context.Background(), w: w}
	out.int(int64(len(evidence)))
	for _, o := range evidence {
		out.int(o.Var)
		out.int(int64(o.State))
	}
	out.line()
	return out.flush()
}

// WritePR writes a UAI result for the PR task. It takes ln Z, which may be −Inf,
// and writes log10 Z as the format asks.
func WritePR(w io.Writer, logZ float64) error {
	if math.IsNaN(logZ) || math.IsInf(logZ, 1) {
		return fmt.Errorf("ln Z is %v", logZ)
	}
	_, err := io.WriteString(w, "PR\n"+strings.ToLower(strconv.FormatFloat(logZ/math.Ln10, 'g', -1, 64))+"\n")
	return err
}

// WriteMAR writes a UAI result for the MAR task, given the probability of state
// 1 for each variable of m.
func WriteMAR(w io.Writer, m *Model, p1 []float64) error {
	if m == nil || len(p1) != m.NumVars {
		return fmt.Errorf("%d marginals do not match the model's variables", len(p1))
	}
	if v := slices.IndexFunc(p1, func(p float64) bool { return !(p >= 0 && p <= 1) }); v >= 0 {
		return fmt.Errorf("variable %d: the marginal %v is not a probability", v, p1[v])
	}
	out := &textWriter{ctx: context.Background(), w: w}
	out.text("MAR\n")
	out.int(int64(len(p1)))
	for v, p := range p1 {
		if m.hasOneState(int32(v)) {
			out.text(" 1 1")
			continue
		}
		out.int(2)
		out.float(1 - p)
		out.float(p)
	}
	out.line()
	return out.flush()
}

// WriteMPE writes a UAI result for the MPE task, given the state of each variable.
func WriteMPE(w io.Writer, state []uint8) error {
	if v := slices.IndexFunc(state, func(x uint8) bool { return x > 1 }); v >= 0 {
		return fmt.Errorf("variable %d has no state %d: the states are 0 and 1", v, state[v])
	}
	out := &textWriter{ctx: context.Background(), w: w}
	out.text("MPE\n")
	out.int(int64(len(state)))
	for _, x := range state {
		out.int(int64(x))
	}
	out.line()
	return out.flush()
}

// textWriter writes numbers with a blank between those on one line. The first
// error sticks.
type textWriter struct {
	ctx     context.Context
	w       io.Writer
	buf     []byte
	midLine bool
	plain   bool // whether to avoid exponents
	logs    bool // whether tables hold logarithms
	err     error
}

func (w *textWriter) flush() error {
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	if w.err == nil {
		_, w.err = w.w.Write(w.buf)
	}
	w.buf = w.buf[:0]
	return w.err
}

func (w *textWriter) separate() {
	if len(w.buf) >= 1<<18 {
		w.err = w.flush()
	}
	if w.midLine {
		w.buf = append(w.buf, ' ')
	}
	w.midLine = true
}

func (w *textWriter) text(s string) { w.buf = append(w.buf, s...) }

func (w *textWriter) int(x int64) {
	w.separate()
	w.buf = strconv.AppendInt(w.buf, x, 10)
}

// float writes the fewest digits that read back as x.
func (w *textWriter) float(x float64) {
	style := byte('g')
	if w.plain {
		style = 'f'
	}
	w.separate()
	w.buf = strconv.AppendFloat(w.buf, x, style, -1, 64)
}

// weight writes an entry of a table.
func (w *textWriter) weight(x float64) {
	switch {
	case !w.logs:
		w.float(x)
	case x == 0:
		w.separate()
		w.text("-inf")
	default:
		w.float(ising.Log(x))
	}
}

// line ends the line after the given numbers.
func (w *textWriter) line(last ...int64) {
	for _, x := range last {
		w.int(x)
	}
	w.buf, w.midLine = append(w.buf, '\n'), false
}
