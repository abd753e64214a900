package sweep

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/planarz/planarz/internal/sys/par"
)

// Summary holds the disorder averages of a set of samples. It depends on the
// set alone, bit for bit, not on the order or the files in which they came.
type Summary struct {
	Version int `json:"version"`
	Settings
	Samples  int       `json:"samples"`
	Total    int       `json:"total"`
	Complete bool      `json:"complete"`
	Points   []Average `json:"points"`

	// Generations lists those of auto in the lines, also in the copies that lost.
	Generations []int `json:"auto_generations,omitempty"`

	Shard *Part `json:"shard,omitempty"` // set by a run, never by a merge
}

// Average summarises the seeds of one point. Failed samples are left out of the
// means; unconverged ones are in them.
type Average struct {
	Point
	Samples     int      `json:"samples"`
	Exact       int      `json:"exact"`
	Unconverged int      `json:"unconverged"`
	Failed      int      `json:"failed"`
	LogZ        Estimate `json:"log_z"`
	LogZPerSpin Estimate `json:"log_z_per_spin"`

	// ErrorEstimate is the mean of the samples' own, and so bounds the bias of
	// LogZ.Mean. It is nil if any sample lacks one.
	ErrorEstimate  *float64       `json:"error_estimate"`
	Methods        map[string]int `json:"methods"` // how many samples each one answered
	MissedAccuracy int            `json:"missed_accuracy"`

	Thermo *ThermoAverage `json:"thermo,omitempty"`       // if the sweep asked for it
	Walls  *Walls         `json:"domain_walls,omitempty"` // likewise

	// Disputed counts samples whose copies disagree. That is a fact of the files and
	// not of the sweep, so it stays out of the JSON.
	Disputed int `json:"-"`
}

// Estimate is a mean and its standard error s/√n. Each is nil without the one
// or two values that it needs.
type Estimate struct {
	Mean   *float64 `json:"mean"`
	StdErr *float64 `json:"stderr"`
}

// Summary averages the set, with points in order of size, β and Θ.
func (s *Set) Summary() Summary {
	keys := slices.SortedFunc(maps.Keys(s.samples), func(a, b key) int {
		if a.Point == b.Point {
			return cmp.Compare(a.seed, b.seed)
		}
		return cmp.Or(cmp.Compare(a.Rows, b.Rows), cmp.Compare(a.Cols, b.Cols), cmp.Compare(a.Beta, b.Beta), cmp.Compare(a.Theta, b.Theta))
	})
	sum := Summary{Version: Version, Settings: s.settings, Samples: len(keys),
		Total: max(s.total, len(keys)), Complete: len(keys) >= s.total, Points: []Average{}}
	sum.Generations = slices.Clone(s.generations)
	for len(keys) > 0 {
		n := 1
		for n < len(keys) && keys[n].Point == keys[0].Point {
			n++
		}
		sum.Points = append(sum.Points, s.average(keys[:n]))
		keys = keys[n:]
	}
	return sum
}

// average summarises the samples of one point.
func (s *Set) average(keys []key) Average {
	a := Average{Point: keys[0].Point, Samples: len(keys), Methods: map[string]int{}}
	var values, estimates []float64
	for _, k := range keys {
		o := s.samples[k]
		if o.disputed {
			a.Disputed++
		}
		switch {
		case o.failed():
			a.Failed++
			continue
		case o.exact:
			a.Exact++
		case !o.converged:
			a.Unconverged++
		}
		if o.missed {
			a.MissedAccuracy++
		}
		if !math.IsInf(o.estimate, 1) {
			estimates = append(estimates, o.estimate)
		}
		a.Methods[o.method]++
		values = append(values, o.logZ)
	}
	a.LogZ, a.LogZPerSpin = estimate(values, 1), estimate(values, a.spins())
	a.Thermo, a.Walls = s.averageThermo(keys), s.averageWalls(keys)
	if len(estimates) == a.Samples {
		a.ErrorEstimate = estimate(estimates, 1).Mean
	}
	return a
}

// estimate averages values/unit in two passes, since the spread of log Z is
// tiny beside its size.
func estimate(values []float64, unit float64) (e Estimate) {
	n := float64(len(values))
	if n == 0 {
		return e
	}
	var sum, squares par.Accumulator
	for _, x := range values {
		sum.Add(x)
	}
	mean := sum.Value() / n
	e.Mean = new(mean / unit)
	if n > 1 {
		for _, x := range values {
			squares.Add(float64((x - mean) * (x - mean))) // the conversion forbids a fused multiply-add
		}
		e.StdErr = new(math.Sqrt(squares.Value()/(n*(n-1))) / unit)
	}
	return e
}
