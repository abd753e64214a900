package dense

import (
	"math"
	"math/bits"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
)

// Matrices are skew matrices of one order, stored as for [Pfaffian], that start
// N·Stride entries apart.
type Matrices struct {
	Data      []float64 // with the parts of a complex entry side by side
	Complex   bool
	N, Stride int
	Triangle  Triangle

	Whole      bool // the other triangle must match
	Transposed bool // the Pfaffians are to be those of the transposes
	Skip       bool // leave all open
	Estimate   bool // Chunk.Error will be called
}

// Chunk holds the Pfaffians of a few matrices, each as Re + i·Im.
type Chunk struct {
	micro.BatchResults
	Size, Log [micro.BatchChunk]float64 // |Pf| if it is complex, and ln |Pf|
	Count     int

	open    uint64 // a bit for each matrix that has no result
	probing bool   // the last chunk needed probes, so the next is likely to
	batch   micro.Batch
	work    []float64
}

// Open yields the matrices whose places in c mean nothing: those that are large, of odd
// order, of extreme size, ill-conditioned or faulty. They are for [Pfaffian].
func (c *Chunk) Open(yield func(k int) bool) {
	for rest := c.open; rest != 0 && yield(bits.TrailingZeros64(rest)); {
		rest &= rest - 1
	}
}

// Solved tells whether matrix k is not open.
func (c *Chunk) Solved(k int) bool { return c.open>>k&1 == 0 }

// Phase returns Pf/|Pf| of a complex matrix.
func (c *Chunk) Phase(k int) complex128 { return complex(c.Re[k]/c.Size[k], c.Im[k]/c.Size[k]) }

// Error returns a cautious estimate of the error in Log.
func (c *Chunk) Error(k int) float64 {
	n := float64(c.batch.Order)
	norm := max(math.Sqrt(c.Inverse[k]/probePairs), 1/c.Least[k])
	return 0x1p-53 * (48*math.Sqrt(2*c.Squares[k]/n)*norm + n + 2*math.Abs(c.Log[k]))
}

// smallProbes are those of a chunk, which need no scale.
var smallProbes = func() (probes [Probes * micro.BatchOrder]float64) {
	for k := range probes {
		probes[k] = ProbeValue(ProbeBits(int32(k/Probes)), k%Probes)
	}
	return probes
}()

// Small eliminates the next chunk of the matrices [lo, hi) side by side, one to a
// vector's lane. What becomes of a matrix depends on no other. The chunk lasts
// until the next call.
func (w *Worker) Small(m *Matrices, lo, hi int) *Chunk {
	c, n := &w.chunk, m.N
	c.Count = min(hi-lo, micro.BatchChunk)
	if c.open = 1<<c.Count - 1; m.Skip || n%2 == 1 || n == 0 || n > w.kernels.BatchUpTo {
		return c
	}
	parts, b := 1, &c.batch
	if m.Complex {
		parts = 2
	}
	b.Count, b.Order, b.Whole = c.Count, n, 0
	b.Down, b.Across, b.Next = parts, parts*m.Stride, parts*n*m.Stride
	last := (n - 1) * (b.Down + b.Across)
	b.First = lo * b.Next
	_ = m.Data[b.First+(c.Count-1)*b.Next+last+parts-1] // the kernels do not check
	if m.Triangle == Lower {                            // it is the upper one with the variables reversed
		b.First, b.Down, b.Across = b.First+last, -b.Down, -b.Across
	}
	if m.Whole {
		b.Whole = 1
	}
	probed := c.probing || m.Estimate
	if w.runChunk(m, probed); c.probing && !probed {
		w.runChunk(m, true)
	}
	if n%4 == 2 && (m.Triangle == Lower) != m.Transposed {
		for k := range c.Count {
			c.Re[k], c.Im[k] = 0-c.Re[k], 0-c.Im[k]
		}
	}
	return c
}

func (w *Worker) runChunk(m *Matrices, probed bool) {
	c, kernel, sizes := &w.chunk, w.kernels.Batch, &w.chunk.Re
	if c.batch.Probes = 0; probed {
		c.batch.Probes = Probes
	}
	if m.Complex {
		kernel, sizes = w.kernels.ComplexBatch, &c.Size
	} else {
		clear(c.Im[:c.Count])
	}
	mode := micro.FlushIf(m.N >= FlushOrder) // judge takes only ordinary sizes
	kernel(&c.BatchResults, m.Data, smallProbes[:], mem.Reserve(&c.work, micro.BatchWork), &c.batch)
	mode.Restore()
	if m.Complex {
		for k := range c.Count {
			c.Size[k] = math.Hypot(c.Re[k], c.Im[k])
		}
	}
	w.kernels.Log(c.Log[:c.Count], sizes[:c.Count])
	c.judge(sizes, probed)
}

// judge finds the results that cannot be trusted. With σ the root mean square of the
// singular values, the smallest of them is at least σ·|Pf|/σ^(n/2), but for a factor
// below 2. That clears most matrices for nothing, and the probes decide on the rest.
func (c *Chunk) judge(sizes *[micro.BatchChunk]float64, probed bool) {
	n := float64(c.batch.Order)
	limit := worstCondition(c.batch.Order)
	toMean := 2 / n
	leastShare, mostDefect := toMean/(limit*limit), skewTolerance*skewTolerance/(n*n)
	slope, slack, mostInverse := n/4*math.Ln2, (scaled.RoughLog2(limit)-2)*math.Ln2, probePairs/leastShare
	open, probing := uint64(0), false
	for k, squares := range c.Squares[:c.Count] {
		size, least := math.Abs(sizes[k]), c.Least[k]
		switch {
		case !(squares > 0x1p-500 && squares < 0x1p500 && size > 0x1p-1000 && size < 0x1p1000 &&
			least*least > leastShare*squares && c.Defect[k] <= mostDefect*squares):
			open |= 1 << k
		case c.Log[k]+slack < slope*scaled.RoughLog2(toMean*squares):
			if probing = true; !probed || !(c.Inverse[k]*squares < mostInverse) {
				open |= 1 << k
			}
		}
	}
	c.open, c.probing = open, probing
}
