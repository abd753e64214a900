package planarz

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/engine/loops"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// ErrMemory is matched by every refusal of work that would not fit in memory.
// It is the same error as pfaff.ErrMemory.
var ErrMemory = mem.ErrLimit

// CheckMemory is CheckGrid for ln Z of a model on l without fields.
func CheckMemory(l model.Lattice, opts Options) error {
	if r := routeOf(cmp.Or(opts.Method, Auto), TaskLogZ); r == nil || r.tasks&both == 0 {
		opts.Method = BP
	} else if r.tasks == TaskMarginals {
		opts.Method = Pfaffian
	}
	return CheckGrid(model.Grid{Rows: l.Rows, Cols: l.Cols, Periodic: l.Periodic}, TaskLogZ, opts)
}

// CheckGrid returns the error that the task would give for a grid that cannot fit
// in memory, so that a caller need not build the model to learn it.
func CheckGrid(g model.Grid, task Task, opts Options) error {
	j, err := newJob(opts, task, nil)
	if err != nil {
		return err
	}
	spins := float64(g.Rows) * float64(g.Cols)
	return j.checkMemory(j.route, size{spins, 2 * spins, g.Theta != 0, &model.Lattice{Rows: g.Rows, Cols: g.Cols, Periodic: g.Periodic}})
}

// size is what the memory of a computation depends on.
type size struct {
	vars, links float64
	fields      bool
	lattice     *model.Lattice
}

func sizeOf(m *model.Model) size {
	return size{float64(m.NumVars), engine.Links(m), m.Fields != nil, m.Lattice}
}

// footprint is the memory of a method beyond the model's, in bytes for each link.
// The figures come from the peak sizes of processes on grids of side 512 and 1024.
type footprint struct {
	bp      float64 // if there are fields
	loops   float64 // the structure of the loop matrix, and its weights
	network float64 // the tensors, the drawing and the programs of a contraction
	working float64 // the least that a baseline holds, beside what it counts itself
	inverts bool    // it keeps the factor of that matrix
}

var (
	messages = footprint{bp: 44}
	oneSum   = footprint{bp: 28, loops: 42}
	tensors  = footprint{network: 190}
	pairSums = footprint{bp: 28, loops: 120, inverts: true}
)

const (
	modelBytes    = 16
	drawingBytes  = 45 // more, where the graph has to be drawn and cut
	marginalBytes = 40

	delayBytes = 1 << 20 // in all: delayed pivots can double a small front
)

// fixedBytes is the memory of a route, less that of the fronts or the junction
// tree's tables, which are checked when their sizes are known.
func (j *job) fixedBytes(r *route, z size) float64 {
	perLink := modelBytes + r.memory.loops + r.memory.network + r.memory.working
	if z.fields {
		perLink += r.memory.bp
	}
	if r.memory.loops > 0 && z.lattice == nil {
		perLink += drawingBytes
	} else if j.byTiles(r) {
		perLink -= loops.MatrixBytes
	}
	if j.task == TaskMarginals && !r.oneByOne {
		perLink += marginalBytes
	}
	return j.stateBytes(z) + perLink*z.links + 8*max(0, z.vars-z.links/1.9) // a lattice's variables are in its links' share
}

// byTiles tells whether r does without the plain matrix on a lattice that is warm enough.
func (j *job) byTiles(r *route) bool {
	return r.memory.loops > 0 && !r.memory.inverts && j.task == TaskLogZ
}

// stateBytes is the memory of the states that are wanted: two copies while they are
// put together, and a log weight for each.
func (j *job) stateBytes(z size) float64 { return float64(j.count) * (2*(z.vars+24) + 8) }

// frontBytes brackets the memory of the fronts or the frontiers in float64, before the
// graph is ordered.
func (j *job) frontBytes(r *route, z size) (least, most float64) {
	const pools = 8e6 // small fronts
	side := math.Sqrt(z.links / 2)
	switch l := z.lattice; {
	case r.memory.network > 0 && j.task == TaskMarginals:
		return 0, pools + 2e4*z.links // the first bonds, and every step of them
	case r.memory.network > 0:
		return 0, pools + 2e4*side
	case r.memory.loops == 0:
		return 0, 2 * r.memory.working * z.links
	case j.options.DensePfaffian && l != nil:
		least, most = 7*z.links*z.links, pools+12*z.links*z.links
	case j.options.DensePfaffian:
		most = pools + 100*z.links*z.links // splitting the spins adds legs
	case l == nil:
		most = 5 * (pools + 85*side*side)
	case l.Periodic:
		short, seams := float64(min(l.Rows, l.Cols)), float64(l.Rows)+float64(l.Cols)
		if !r.memory.inverts { // the longer seam of a long torus is in no front
			seams = min(seams, 4*short+32)
		}
		if least, most = 300*short*short, 2*(pools+85*seams*seams); j.byTiles(r) {
			least /= 3
		}
	default:
		short, long := float64(min(l.Rows, l.Cols)), float64(max(l.Rows, l.Cols))
		least, most = 40*short*short, pools+85*short*min(long, 4*short)
	}
	if most += loops.MatrixBytes * z.links; r.memory.inverts || j.task == TaskMarginals && !r.oneByOne {
		most = max(most*max(5, math.Log2(side)-1), 250*z.links)
	}
	return least, most
}

// checkMemory refuses only what surely does not fit, and then names enough.
func (j *job) checkMemory(r *route, z size) error {
	fixed := j.fixedBytes(r, z)
	if least, most := j.frontBytes(r, z); fixed+least >= float64(j.limit) {
		return &mem.LimitError{What: fmt.Sprintf("a model of %.0f variables", z.vars), Need: int64(min(fixed+most+1, 1<<62)), Limit: j.limit}
	}
	return nil
}

// refusal restates a method's want of memory for the whole job.
func (j *job) refusal(err error, r *route, m *model.Model) error {
	if e, ok := errors.AsType[*mem.LimitError](err); ok {
		z := sizeOf(m)
		if _, most := j.frontBytes(r, z); r.memory.inverts || r.memory.network > 0 { // there is more to come
			e.Need = max(e.Need, int64(min(most, 1<<61)))
		}
		e.Need, e.Limit = e.Need+delayBytes+int64(j.fixedBytes(r, z)), j.limit
		if !declined(err) {
			return e // a text that wraps it still has the old figures
		}
	}
	return err
}
