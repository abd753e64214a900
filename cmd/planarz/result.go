package main

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/cmd/planarz/internal/sweep"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
)

// resultJSON is the part of the JSON that logz, series and marginals share.
type resultJSON struct {
	LogZ          *float64       `json:"log_z"`
	Sign          int            `json:"sign"`
	Method        planarz.Method `json:"method"`
	Exact         bool           `json:"exact"`
	ErrorEstimate *float64       `json:"error_estimate"`
	Bond          *int           `json:"bond"`
	LogZBP        *float64       `json:"log_z_bp"`
	BP            bpJSON         `json:"bp"`
	SecondOrder   *float64       `json:"second_order"`
	DroppedEdges  int            `json:"dropped_edges"`
	PrecisionBits int            `json:"precision_bits"`
	RoundingError *float64       `json:"rounding_error"`
	Format        model.Format   `json:"format,omitempty"`
	Warnings      []string       `json:"warnings"`
	Kernel        kernel.Kind    `json:"kernel"`
	Flops         float64        `json:"flops"`
	Seconds       secondsJSON    `json:"seconds"`
	Thermo        **sweep.Thermo `json:"thermo,omitempty"` // absent unless asked for, and then perhaps null
	Profile       *profileJSON   `json:"profile,omitempty"`

	Boundaries **sweep.Boundaries `json:"boundaries,omitempty"` // as Thermo
}

// bpJSON keeps its fields, as nulls, when BP did not run.
type bpJSON struct {
	Converged *bool    `json:"converged"`
	Residual  *float64 `json:"residual"`
	Sweeps    int      `json:"sweeps"`
}

type secondsJSON struct {
	Read   float64 `json:"read"`
	Embed  float64 `json:"embed"`
	BP     float64 `json:"bp"`
	Order  float64 `json:"order"`
	Factor float64 `json:"factor"`
	Total  float64 `json:"total"`
}

func secondsOf(read time.Duration, t planarz.Times, total time.Duration) secondsJSON {
	return secondsJSON{read.Seconds(), t.Embed.Seconds(), t.BP.Seconds(), t.Order.Seconds(), t.Factor.Seconds(), total.Seconds()}
}

// answer is a result with what only the command knows of its cost.
type answer struct {
	*planarz.Result
	origin      origin
	read, total time.Duration
	profiled    bool
	thermo      bool // it was asked for
	boundaries  bool // likewise
}

// conclude stops the clock for a result and prints its warnings.
func (a *app) conclude(r *planarz.Result, opts planarz.Options) answer {
	defer a.warn(r.Warnings...)
	return answer{r, a.origin, a.read, time.Since(a.start), opts.Profile, opts.Thermo, opts.Boundaries}
}

func (r answer) json() resultJSON {
	out := resultJSON{
		LogZ: finite(r.LogZ), Sign: r.Sign, Method: r.Method, Exact: r.Exact, ErrorEstimate: r.ErrorEstimate,
		DroppedEdges: r.DroppedEdges, PrecisionBits: r.PrecisionBits, RoundingError: finite(r.RoundingError),
		Format: r.origin.format, Warnings: append(append([]string{}, r.origin.warnings...), r.Warnings...), Kernel: r.Kernel, Flops: r.Flops,
		Seconds: secondsOf(r.read, r.Times, r.total),
	}
	if r.BP != nil {
		out.LogZBP, out.BP = finite(r.BP.LogZ), bpJSON{&r.BP.Converged, finite(r.BP.Residual), r.BP.Sweeps}
	}
	if r.Method == planarz.Pfaffian2 {
		out.SecondOrder = finite(r.SecondOrder)
	}
	if r.Bond > 0 {
		out.Bond = &r.Bond
	}
	if r.thermo {
		out.Thermo = new((*sweep.Thermo)(r.Thermo))
	}
	if r.boundaries {
		out.Boundaries = new(sweep.BoundariesOf(r.Boundaries))
	}
	if r.profiled {
		out.Profile = r.profile()
	}
	return out
}

const impossible = "Z = 0: no state has any weight, so the model or its evidence is impossible.\n"

// printAnswer prints the result for a person, with the extra rows before the time.
func (a *app) printAnswer(r answer, extra ...[]string) {
	var t table
	if r.Sign == 0 {
		a.printf(impossible)
	} else {
		t.add("ln Z", digits(r.LogZ, 15)+plusMinus(r.ErrorEstimate))
	}
	t = append(t, boundaryRows(r.Boundaries)...)
	t = append(t, thermoRows(r.Thermo)...)
	t.add("method", string(r.Method))
	t.add("exact", r.exactness())
	if r.BP != nil && r.Sign != 0 {
		t.add("BP", fmt.Sprintf("%s (%s)", digits(r.BP.LogZ, 15), convergence(r.BP)))
		if r.Method != planarz.BP {
			t.add("correction", digits(r.LogZ-r.BP.LogZ, 9))
		}
	}
	if r.Method == planarz.Pfaffian2 {
		t.add("second order", digits(r.SecondOrder, 6)+" (part of the correction)")
	}
	if r.Bond > 0 {
		t.add("bond", strconv.Itoa(r.Bond))
	}
	if r.DroppedEdges > 0 {
		t.add("dropped edges", strconv.Itoa(r.DroppedEdges))
	}
	if r.PrecisionBits > 53 {
		t.add("precision", fmt.Sprintf("%d bits", r.PrecisionBits))
	}
	t = append(append(t, extra...), r.origin.rows()...)
	t.add("time", fmt.Sprintf("%s (kernel %s)", seconds(r.total), r.Kernel))
	a.printTable(t)
	if r.profiled {
		a.printProfile(r.profile())
	}
}

// plusMinus formats an error estimate, rounded up to two digits.
func plusMinus(estimate *float64) string {
	if estimate == nil || *estimate == 0 {
		return ""
	}
	unit := math.Pow(10, math.Floor(math.Log10(*estimate))-1)
	return " ± " + digits(math.Ceil(*estimate/unit)*unit, 2)
}

func (r answer) exactness() string {
	switch {
	case r.Exact && r.RoundingError > 0:
		return "yes, up to rounding"
	case r.Exact:
		return "yes"
	case r.Method == planarz.Bound:
		return "no, a bound"
	case r.Method.IsUpperBound():
		return "no, an upper bound"
	}
	return "no, an estimate"
}

func convergence(bp *planarz.BPResult) string {
	switch {
	case !bp.Converged:
		return "not converged: residual " + digits(bp.Residual, 2)
	case bp.Sweeps > 1:
		return fmt.Sprintf("converged in %d sweeps", bp.Sweeps)
	}
	return "converged"
}
