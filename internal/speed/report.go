package speed

import "slices"

// Report is what `planarz bench --json` prints.
type Report struct {
	CPU          string  `json:"cpu"`
	Threads      int     `json:"threads"`
	Peak         float64 `json:"peak_gflops,omitempty"` // of one core
	OpenBLASCore string  `json:"openblas_core,omitempty"`
	Results      []Row   `json:"results"`
}

// Row is one timing in a Report. A figure that does not apply is 0.
type Row struct {
	Op         string  `json:"op"`
	N          int     `json:"n"`
	Impl       string  `json:"impl"`
	Seconds    float64 `json:"seconds"`
	Rate       float64 `json:"gflops,omitempty"`
	PeakShare  float64 `json:"peak_share,omitempty"`
	TimesPotrf float64 `json:"times_potrf,omitempty"` // against the faster triangle
}

// Add appends timings that were taken on the given number of threads.
func (r *Report) Add(timings []Timing, threads int) {
	for _, t := range timings {
		row := Row{Op: t.Op, N: t.N, Impl: t.Impl, Seconds: t.Seconds, Rate: t.Rate()}
		if r.Peak > 0 {
			row.PeakShare = row.Rate / r.Peak / float64(threads)
		}
		for _, base := range timings {
			if base.Op == t.Op && base.N == t.N && slices.Contains(Cholesky, base.Impl) {
				row.TimesPotrf = max(row.TimesPotrf, t.Seconds/base.Seconds)
			}
		}
		r.Results = append(r.Results, row)
	}
}
