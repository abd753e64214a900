package planarz

import (
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/model"
)

// ErrMemory is matched by every refusal of work that would not fit in memory.
// It is the same error as pfaff.ErrMemory.
var ErrMemory = mem.ErrLimit

// CheckMemory returns the error that LogZ would give for a model on l that
// cannot fit in memory, so that a caller need not build the model to learn it.
func CheckMemory(l model.Lattice, opts Options) error {
	s, err := newSolver(opts)
	if err != nil {
		return err
	}
	spins := float64(l.Rows) * float64(l.Cols)
	return s.checkMemory(size{vars: spins, links: 2 * spins, lattice: &l})
}

// size is what the memory of a computation depends on.
type size struct {
	vars, links float64
	fields      bool
	lattice     *model.Lattice
}

func sizeOf(m *model.Model) size {
	z := size{float64(m.NumVars), float64(len(m.Edges)), m.Fields != nil, m.Lattice}
	for _, f := range m.Factors {
		z.links += float64(len(f.Vars))
	}
	return z
}

// Bytes for each link, from the peak sizes of processes on large grids.
const (
	modelBytes     = 16
	bpBytes        = 48
	latticeBytes   = 72  // the matrix's structure and its weights
	embeddingBytes = 120 // the same, more, where the graph has to be drawn and cut
)

// fixedBytes is the memory of the method on a model, less that of the fronts or
// the junction tree's tables, which are checked when their sizes are known.
func (s *solver) fixedBytes(z size) float64 {
	perLink := float64(modelBytes)
	if z.fields && s.opts.Method != Exact {
		perLink += bpBytes
	}
	if s.usesPfaffian() {
		perLink += latticeBytes
		if z.lattice == nil || z.lattice.Periodic {
			perLink += embeddingBytes
		}
	}
	return 8*z.vars + perLink*z.links
}

func (s *solver) usesPfaffian() bool {
	m := s.opts.Method
	return m == Auto || m == Pfaffian || m == Pfaffian2 || m == Conditioning
}

// frontMargin is what the pools of small fronts hold, in bytes.
const frontMargin = 16 << 20

// checkMemory refuses only what surely does not fit, and then names a size with
// a margin for the fronts, which is enough for a square lattice.
func (s *solver) checkMemory(z size) error {
	need, margin := s.fixedBytes(z), 0.0
	if l := z.lattice; l != nil && s.usesPfaffian() {
		side := float64(min(l.Rows, l.Cols))
		values := 6 * side * side * float64(min(par.Threads(s.opts.Threads), 6))
		if l.Periodic {
			values *= 8
		}
		margin = 4*values + frontMargin
		if s.opts.DensePfaffian {
			values = z.links * z.links
		}
		need += 8 * values
	}
	if need > float64(s.opts.MaxMemory) {
		return mem.Errorf("a model of %.0f variables needs about %s of memory, and the limit is %s",
			z.vars, mem.Format(int64(min(need+margin, 1<<62))), mem.Format(s.opts.MaxMemory))
	}
	return nil
}

// spareMemory is what the limit leaves for fronts or tables.
func (s *solver) spareMemory(m *model.Model) int64 {
	return max(1, s.opts.MaxMemory-int64(s.fixedBytes(sizeOf(m))))
}
