package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// Version is the format of the lines that this build writes. New fields do not
// change it; a new meaning for an old field does.
const Version = 1

// maxLine bounds a line, so that a file of another kind is refused quickly.
const maxLine = 1 << 16

// Point is one combination of size, β and Θ, over whose seeds a sweep averages.
type Point struct {
	Rows  int     `json:"rows"`
	Cols  int     `json:"cols"`
	Beta  float64 `json:"beta"`
	Theta float64 `json:"theta"`
}

func (p Point) spins() float64 { return float64(p.Rows) * float64(p.Cols) }

func (p Point) String() string {
	return fmt.Sprintf("%dx%d,beta=%v,theta=%v", p.Rows, p.Cols, p.Beta, p.Theta)
}

// Settings are what all samples of one file must share to be comparable.
type Settings struct {
	Couplings string `json:"couplings"`
	Periodic  bool   `json:"periodic"`
	Method    string `json:"method"`
	// Flags spells out the solver's settings that differ from their defaults.
	Flags string `json:"flags,omitempty"`
}

func (s Settings) String() string {
	return strings.TrimSpace(fmt.Sprintf("--couplings=%s --periodic=%t --method=%s %s", s.Couplings, s.Periodic, s.Method, s.Flags))
}

// Sample is one line of a sweep's file. Each line stands alone, so files may be
// joined with cat and read by any tool for JSON lines.
type Sample struct {
	Version int `json:"version"`
	Point
	Seed uint64 `json:"seed"`
	Settings
	LogZ          *float64 `json:"log_z"` // nil if the method has no estimate
	Error         string   `json:"error,omitempty"`
	Exact         bool     `json:"exact"`
	Converged     bool     `json:"converged"`
	PrecisionBits int      `json:"precision_bits"`
	Seconds       float64  `json:"seconds"`
	Total         int      `json:"total"` // samples in the whole sweep, over all shards

	// The first release wrote none of these.
	ErrorEstimate  *float64 `json:"error_estimate"`
	MethodTaken    string   `json:"method_taken,omitempty"`
	Bond           *int     `json:"bond"`
	Generation     int      `json:"auto_generation,omitempty"`
	MissedAccuracy bool     `json:"missed_accuracy,omitempty"`
	Thermo         *Thermo  `json:"thermo,omitempty"`

	Boundaries *Boundaries `json:"boundaries,omitempty"`
}

// ending tells how a file ends.
type ending struct {
	size     int64 // the bytes before a torn last line
	openLine bool  // the last sample is whole but lacks its newline
}

// Read adds the samples of a file, passing over a last line that was cut short.
func (s *Set) Read(r io.Reader, name string) error {
	_, err := scan(r, name, s.add)
	return err
}

// ReadFile is Read on the named file.
func (s *Set) ReadFile(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(s.Read(f, path), f.Close())
}

func scan(r io.Reader, name string, visit func(*Sample) error) (ending, error) {
	var end ending
	in := bufio.NewReaderSize(r, maxLine)
	for number := 1; ; number++ {
		line, err := in.ReadSlice('\n')
		last := err == io.EOF
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			return end, fmt.Errorf("%s: line %d: not a sweep's sample: longer than %d bytes", name, number, maxLine)
		case err != nil && !last:
			return end, err
		case last && torn(line):
			return end, nil
		}
		sample, err := parse(line)
		if err == nil && sample != nil {
			err = visit(sample)
		}
		if err != nil {
			return end, fmt.Errorf("%s: line %d: %w", name, number, err)
		}
		end.size += int64(len(line))
		if last {
			end.openLine = true
			return end, nil
		}
	}
}

// torn reports whether tail is what an interrupted write leaves: the start of a
// sample, perhaps with the zeros of a block that never reached the disk. Any
// other text is somebody's data and must not be cut off.
func torn(tail []byte) bool {
	start := []byte(`{"version":`)
	text := bytes.TrimRight(tail, "\x00")
	switch {
	case bytes.HasPrefix(start, text):
		return true
	case !bytes.HasPrefix(text, start):
		return false
	case json.Valid(text):
		return len(text) < len(tail)
	}
	return errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(new(any)), io.ErrUnexpectedEOF)
}

// parse returns nil for a blank line and for a summary.
func parse(line []byte) (*Sample, error) {
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF")))
	if len(line) == 0 {
		return nil, nil
	}
	var x struct {
		Sample
		// These hide the sample's own fields, in which 0 and a gap look alike.
		Beta   *float64        `json:"beta"`
		Theta  *float64        `json:"theta"`
		Seed   *uint64         `json:"seed"`
		Points json.RawMessage `json:"points"`
	}
	err := json.Unmarshal(line, &x)
	switch {
	case x.Version > Version:
		return nil, fmt.Errorf("format version %d is newer than this planarz, which reads up to %d", x.Version, Version)
	case err != nil:
		return nil, fmt.Errorf("not a sweep's sample: %w", err)
	case x.Version >= 1 && x.Points != nil:
		return nil, nil
	case x.Version < 1 || x.Rows < 1 || x.Cols < 1 || x.Beta == nil || x.Theta == nil || x.Seed == nil || (x.LogZ == nil) == (x.Error == ""):
		return nil, errors.New("not a sweep's sample: it needs version, rows, cols, beta, theta, seed, and log_z or error")
	case x.ErrorEstimate != nil && *x.ErrorEstimate < 0:
		return nil, errors.New("not a sweep's sample: its error_estimate is negative")
	}
	x.Point.Beta, x.Point.Theta, x.Sample.Seed = *x.Beta, *x.Theta, *x.Seed
	return &x.Sample, nil
}
