package dense

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/kernel"
)

func newWorker(t testing.TB, kind kernel.Kind) *Worker {
	t.Helper()
	w, err := NewWorker(kind)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// forKernels runs a test on each set of kernels, with the same random numbers.
func forKernels(t *testing.T, test func(t *testing.T, w *Worker, rng *rand.Rand)) {
	for _, kind := range kernel.Available() {
		t.Run(string(kind), func(t *testing.T) { test(t, newWorker(t, kind), rand.New(rand.NewPCG(1, 2))) })
	}
}

// guardCells follow a front, and must stay as they are.
const guardCells = 64

// newFront has NaN in its scratch, and entries that are not zero with the given
// probability.
func newFront(rng *rand.Rand, n, summed int, density float64) Front {
	f := Front{N: n, Summed: summed, Stride: StrideFor(n)}
	f.A = mem.Aligned[float64](n*f.Stride + guardCells)[:n*f.Stride]
	for i := range f.A {
		switch row := i % f.Stride; {
		case row >= n || row <= i/f.Stride:
			f.A[i] = math.NaN()
		case rng.Float64() < density:
			f.A[i] = rng.NormFloat64()
		}
	}
	return f
}

func (f Front) clone() Front {
	a := mem.Aligned[float64](len(f.A) + guardCells)[:len(f.A)]
	copy(a, f.A)
	f.A, f.Perm = a, slices.Clone(f.Perm)
	return f
}

func (f Front) at(i, j int) float64 {
	if i < j {
		return -f.A[j+i*f.Stride]
	}
	return f.A[i+j*f.Stride]
}

// replay is the unblocked elimination of the first done variables of f, put in
// the order perm, without pivoting.
func replay(f Front, perm []int32, done int) (Front, scaled.Real) {
	g, product := f.clone(), scaled.One()
	from := func(i int) int {
		if i < len(perm) {
			return int(perm[i])
		}
		return i
	}
	for j := range f.N {
		for i := j + 1; i < f.N; i++ {
			g.A[i+j*g.Stride] = f.at(from(i), from(j))
			if from(i) < from(j) {
				product = product.Neg()
			}
		}
	}
	for k := 0; k < done; k += 2 {
		x, y := g.A[k*g.Stride:], g.A[(k+1)*g.Stride:]
		product = product.Mul(scaled.Of(-x[k+1]))
		for j := k + 2; j < f.N; j++ {
			for i := j + 1; i < f.N; i++ {
				g.A[i+j*g.Stride] += (x[i]*y[j] - y[i]*x[j]) / x[k+1]
			}
		}
	}
	return g, product
}

// columnSizes returns the largest summed and the largest other entry of column
// j, from row first on.
func columnSizes(f Front, first, j int) (summed, other float64) {
	for i := first; i < f.N; i++ {
		switch x := math.Abs(f.at(i, j)); {
		case i == j:
		case i < f.Summed:
			summed = max(summed, x)
		default:
			other = max(other, x)
		}
	}
	return summed, other
}

func sameBits(a, b Front, first int) bool {
	for j := first; j < a.N; j++ {
		for i := j + 1; i < a.N; i++ {
			if a.at(i, j) != b.at(i, j) {
				return false
			}
		}
	}
	return true
}

// checkEliminate holds Eliminate to all that it promises.
func checkEliminate(ctx context.Context, w *Worker, f Front) error {
	kept, bare := f.clone(), f.clone()
	kept.Perm, kept.L, kept.LRows = make([]int32, f.Summed), make([]float64, f.Summed*f.N+8), f.N
	for i := range kept.Perm {
		kept.Perm[i] = int32(i)
	}
	out, err := w.Eliminate(ctx, &kept, 1)
	if err != nil {
		return err
	}
	if again, err := w.Eliminate(ctx, &bare, 3); err != nil || again != out || !sameBits(kept, bare, out.Done) {
		return errors.Join(err, errors.New("the digits depend on Perm or on the threads"))
	}
	if guard := kept.A[len(kept.A):cap(kept.A)]; slices.Max(guard) != 0 || slices.Min(guard) != 0 {
		return errors.New("wrote past the front")
	}
	restoreColumns(kept, out.Done)
	const slack = 1 + 1e-9
	largest := 0.0
	for k := 0; k < out.Done; k += 2 {
		pivot := math.Abs(kept.at(k+1, k))
		if summed, other := columnSizes(kept, k+1, k); pivot == 0 || pivot*slack < max(summed, f.Threshold*other) {
			return fmt.Errorf("pivot %d is %g beside %g and %g", k, pivot, summed, other)
		}
		largest = max(largest, pivot)
	}
	if largest != out.MaxPivot {
		return fmt.Errorf("MaxPivot is %g, want %g", out.MaxPivot, largest)
	}
	for j := out.Done; j < f.Summed; j++ {
		if summed, other := columnSizes(kept, out.Done, j); summed > f.Threshold*other*slack {
			return fmt.Errorf("variable %d was left with a pivot of %g beside %g", j, summed, other)
		}
	}
	want, product := replay(f, kept.Perm, out.Done)
	for j := range f.N {
		for i := j + 1; i < f.N; i++ {
			if x, y := kept.at(i, j), want.at(i, j); !(math.Abs(x-y) <= 1e-8*(1+math.Abs(y))) {
				return fmt.Errorf("entry (%d, %d) is %g, want %g", i, j, x, y)
			}
		}
	}
	// A pivot of a singular front may be all rounding.
	if smallestPivot(kept, out.Done) > 1e-6 &&
		(out.Product.Real().Sign() != product.Sign() || !(math.Abs(out.Product.LogAbs()-product.LogAbs()) < 1e-8)) {
		return fmt.Errorf("product is %v, want %v", out.Product, product)
	}
	return nil
}

// restoreColumns turns L back into the columns that each pair was eliminated from.
func restoreColumns(f Front, done int) {
	for k := 0; k < done; k += 2 {
		x, y, l := f.A[k*f.Stride:], f.A[(k+1)*f.Stride:], f.L[k*f.LRows:]
		for i := k + 2; i < f.N; i++ {
			x[i], y[i] = l[i+f.LRows]*x[k+1], -l[i]/l[k+1]
		}
	}
}

func smallestPivot(f Front, done int) float64 {
	least := math.Inf(1)
	for k := 0; k < done; k += 2 {
		least = min(least, math.Abs(f.at(k+1, k)))
	}
	return least
}

func TestEliminateAgainstUnblocked(t *testing.T) {
	shapes := [][2]int{{84, 16}, {97, 97}, {116, 51}, {164, 32}, {193, 9}, {201, 200}, {228, 130}, {620, 40}}
	for n := range 42 {
		for summed := range n + 1 {
			shapes = append(shapes, [2]int{n, summed})
		}
	}
	forKernels(t, func(t *testing.T, w *Worker, rng *rand.Rand) {
		for _, shape := range shapes {
			f := newFront(rng, shape[0], shape[1], 1)
			f.Threshold = []float64{0.02, 0.7, 1}[rng.IntN(3)]
			if err := checkEliminate(t.Context(), w, f); err != nil {
				t.Fatalf("%d of %d, threshold %v: %v", f.Summed, f.N, f.Threshold, err)
			}
		}
	})
}

func TestEliminateDelaysEmptyVariables(t *testing.T) {
	forKernels(t, func(t *testing.T, w *Worker, rng *rand.Rand) {
		for range 200 {
			n := 2 + rng.IntN(70)
			f := newFront(rng, n, rng.IntN(n+1), 0.7)
			f.Threshold = 0.02
			for range f.Summed / 3 {
				v := rng.IntN(f.Summed)
				for i := range f.Summed {
					f.A[max(i, v)+min(i, v)*f.Stride] = 0
				}
			}
			if err := checkEliminate(t.Context(), w, f); err != nil {
				t.Fatalf("%d of %d: %v", f.Summed, f.N, err)
			}
		}
	})
}

func TestEliminateDoesNotAllocate(t *testing.T) {
	w, rng := newWorker(t, kernel.Auto), rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{44, 24}, {700, 64}} {
		f := newFront(rng, shape[0], shape[1], 1)
		f.Perm = make([]int32, f.Summed)
		g := f.clone()
		if allocs := testing.AllocsPerRun(10, func() {
			copy(g.A, f.A)
			local := g
			if _, err := w.Eliminate(t.Context(), &local, 2); err != nil {
				t.Error(err)
			}
		}); allocs != 0 {
			t.Errorf("%v: %v allocations", shape, allocs)
		}
	}
}

func TestEliminateStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f := newFront(rand.New(rand.NewPCG(1, 2)), 40, 40, 1)
	if _, err := newWorker(t, kernel.Auto).Eliminate(ctx, &f, 1); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

// BenchmarkEliminate times the fronts of a dissected grid. The time includes
// copying the summed columns back in.
func BenchmarkEliminate(b *testing.B) {
	shapes := [][2]int{{16, 4}, {32, 4}, {44, 24}, {44, 8}, {60, 8}, {84, 16}, {116, 16}, {164, 32}, {228, 32},
		{324, 64}, {644, 128}, {1540, 512}, {6000, 2000}}
	for _, shape := range shapes {
		n, summed := shape[0], shape[1]
		b.Run(fmt.Sprintf("%dof%d", summed, n), func(b *testing.B) {
			w, rng := newWorker(b, kernel.Auto), rand.New(rand.NewPCG(1, 2))
			// Many fronts, so that the branch predictor does not learn their pivots.
			inputs := make([][]float64, 1+40000/(n*summed))
			var f Front
			for i := range inputs {
				f = newFront(rng, n, summed, 1)
				inputs[i] = slices.Clone(f.A[:summed*f.Stride])
			}
			f.Threshold = 0.02
			for i := 0; b.Loop(); i++ {
				copy(f.A, inputs[i%len(inputs)])
				if _, err := w.Eliminate(b.Context(), &f, 1); err != nil {
					b.Fatal(err)
				}
			}
			flops := (math.Pow(float64(n), 3) - math.Pow(float64(n-summed), 3)) / 3
			b.ReportMetric(flops*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
		})
	}
}
